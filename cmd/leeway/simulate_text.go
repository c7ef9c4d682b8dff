package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
)

// A simulationReport holds the scores, and what it takes to repeat them.
type simulationReport struct {
	Machines int           `json:"machines"`
	Jobs     int           `json:"jobs"`
	Runs     int           `json:"runs"`
	Seed     uint64        `json:"seed"`
	Unit     string        `json:"unit"`
	Trouble  troubleReport `json:"trouble"`
	Prefix   string        `json:"prefix,omitempty"`
	Policies []sim.Score   `json:"policies"`
}

type troubleReport struct {
	Overruns        float64 `json:"overruns"`
	NoShows         float64 `json:"no_shows"`
	Breakdowns      int     `json:"breakdowns"`
	BreakdownLength float64 `json:"breakdown_length"`
	RushOrders      int     `json:"rush_orders"`
}

func newSimulationReport(book sim.Shop, study sim.Study, cfg config.Config) simulationReport {
	t := study.Trouble
	report := simulationReport{
		Machines: len(book.Machines), Runs: study.Runs, Seed: study.Seed, Unit: cfg.UnitText(),
		Trouble: troubleReport{t.Overruns, t.NoShows, t.Breakdowns, book.Timeline.Units(t.BreakdownLength), t.RushOrders},
	}
	for _, machine := range book.Machines {
		report.Jobs += len(machine.Jobs)
	}
	return report
}

var policyNames = map[sim.Policy]string{
	sim.Daemon:          "The daemon",
	sim.Leeway:          "Leeway",
	sim.UniformPromises: "Leeway, uniform promises",
	sim.StrictMenu:      "Leeway, strict menu",
	sim.EarliestDue:     "Earliest due date",
	sim.FirstCome:       "First come, first served",
	sim.FixedSequence:   "Fixed optimal sequence",
	sim.ResolveAlways:   "Re-solve at every event",
	sim.Hindsight:       "Hindsight",
}

func writeSimulation(w io.Writer, report simulationReport) {
	fmt.Fprintf(w, "%s on %s, %s from seed %d.\n%s\n\n", counted(report.Jobs, "job"), counted(report.Machines, "machine"),
		counted(report.Runs, "run"), report.Seed, report.Trouble.sentence())
	const row = "%-24s %9s %9s %9s %10s %7s %8s %7s %7s %6s\n"
	fmt.Fprintf(w, row, "", "Mean", "95th pct", "Above", "Total", "Late", "Promises", "Re-", "Change-", "Menu")
	fmt.Fprintf(w, row, "", "Lmax", "Lmax", "hindsight", "tardiness", "jobs", "missed", "solves", "overs", "size")
	for _, s := range report.Policies {
		fmt.Fprintf(w, row, policyNames[s.Policy], meanCell(s.MeanLmax, 1), meanCell(s.P95Lmax, 1), meanCell(s.AboveHindsight, 1),
			meanCell(&s.Tardiness, 1), meanCell(&s.LateJobs, 2), meanCell(&s.PromisesMissed, 2), meanCell(&s.Resolves, 2),
			meanCell(&s.Changeovers, 1), meanCell(s.MenuSize, 1))
	}
	fmt.Fprintf(w, `
Figures are for one machine in one run, and times are in units of %s. Lmax is the lateness
of the latest job; below zero, all are early. Rules that promise nothing are held to Leeway's
promises. Hindsight knows the future, and has the least Lmax possible.
`, report.Unit)
}

// meanCell never rounds a figure that is not zero to zero.
func meanCell(figure *float64, decimals int) string {
	if figure == nil {
		return "-"
	}
	text := fmt.Sprintf("%.*f", decimals, *figure)
	if *figure > 0 && strings.Trim(text, "0.") == "" {
		return "<" + text[:len(text)-1] + "1"
	}
	return text
}

func (t troubleReport) sentence() string {
	var parts []string
	if t.Overruns > 0 {
		parts = append(parts, fmt.Sprintf("%.3g%% overruns", 100*t.Overruns))
	}
	if t.NoShows > 0 {
		parts = append(parts, fmt.Sprintf("%.3g%% no-shows", 100*t.NoShows))
	}
	if t.Breakdowns > 0 {
		parts = append(parts, fmt.Sprintf("%s of %s", counted(t.Breakdowns, "breakdown"), unitsText(t.BreakdownLength)))
	}
	if t.RushOrders > 0 {
		parts = append(parts, counted(t.RushOrders, "rush order"))
	}
	if len(parts) == 0 {
		return "Everything stays inside its window."
	}
	return "On each machine: " + strings.Join(parts, ", ") + "."
}
