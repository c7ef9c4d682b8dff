package main

import (
	"bytes"
	"fmt"
	"os"

	"github.com/leeway-scheduling/leeway/plan/orders"
)

// saveCSV writes the file of --out, with each machine's jobs in one safe sequence.
func (s *shopPlan) saveCSV() error {
	if s.out == "" {
		return nil
	}
	export := orders.Export{Unit: s.cfg.UnitText(), DecimalComma: s.cfg.Decimal == "comma"}
	for _, m := range s.machines {
		for _, j := range m.solved.Witness {
			best, worst := m.Lateness(j)
			export.Jobs = append(export.Jobs, orders.PlannedJob{
				Machine: m.name, ID: m.Jobs[j].ID, Family: m.Jobs[j].Family, Attributes: m.Orders[j].Attributes,
				Release: m.ReleaseDate(j), Due: m.DueDate(j), Promise: m.promiseDate(j),
				EarliestEnd: m.EndDate(m.Best[j], m.BestEnds[j]), LatestEnd: m.EndDate(m.Worst[j], m.WorstEnds[j]),
				BestLateness: s.units(best), WorstLateness: s.units(worst), Zone: m.Timeline.Zone,
			})
		}
	}
	var file bytes.Buffer
	err := export.WriteCSV(&file)
	if err == nil {
		err = os.WriteFile(s.out, file.Bytes(), 0o666)
	}
	if err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	return nil
}
