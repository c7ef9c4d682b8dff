package main

import (
	"encoding/json"
	"io"
	"math"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// planJSON is the output of plan --json. A figure that does not exist is null.
type planJSON struct {
	Format   int               `json:"format"`
	Unit     string            `json:"unit"`
	Machines []machinePlanJSON `json:"machines"`
}

type machinePlanJSON struct {
	Machine          string        `json:"machine"`
	Status           solver.Status `json:"status"`
	Lmax             *float64      `json:"lmax"`
	LowerBound       *float64      `json:"lower_bound"`
	PromisedLateness *float64      `json:"promised_lateness"`
	TargetMet        bool          `json:"target_met"`
	Log10Sequences   float64       `json:"log10_sequences"`
	Jobs             []jobPlanJSON `json:"jobs"`
}

type jobPlanJSON struct {
	ID        string `json:"id"`
	Top       bool   `json:"top"`
	Structure struct {
		Release plan.Date `json:"release"`
		Due     plan.Date `json:"due"`
	} `json:"structure"`
	Promise       plan.Date         `json:"promise"`
	BestLateness  *float64          `json:"best_lateness"`
	WorstLateness *float64          `json:"worst_lateness"`
	Attributes    map[string]string `json:"attributes,omitempty"`
}

func (s *shopPlan) writeJSON(out io.Writer) error {
	document := planJSON{Format: 1, Unit: s.cfg.UnitText()}
	for _, m := range s.machines {
		document.Machines = append(document.Machines, s.machineJSON(m))
	}
	return json.NewEncoder(out).Encode(document)
}

func (s *shopPlan) machineJSON(m machinePlan) machinePlanJSON {
	units := func(length plan.Time) *float64 { return new(s.timeline.Units(length)) }
	machine := machinePlanJSON{
		Machine:        m.name,
		Status:         m.Status,
		TargetMet:      m.TargetMet,
		Log10Sequences: math.Round(m.structure.Log10Sequences()*1000) / 1000,
		Jobs:           make([]jobPlanJSON, len(m.jobs)),
	}
	if m.hasDues() {
		machine.Lmax, machine.LowerBound, machine.PromisedLateness = units(m.Lmax), units(m.LowerBound), units(m.PromisedLateness)
	}
	for j := range m.jobs {
		job := &machine.Jobs[j]
		job.ID, job.Top, job.Attributes = m.jobs[j].ID, m.structure.IsTop(j), m.orders[j].Attributes
		job.Structure.Release, job.Structure.Due = s.timeline.Date(m.Keys[j].Release), s.timeline.Date(m.Keys[j].Due)
		job.Promise = s.timeline.Date(m.Promises[j])
		if m.hasDue(j) {
			job.BestLateness = units(m.bestEnds[j] - m.bestCases[j].Due)
			job.WorstLateness = units(m.worstEnds[j] - m.worstCases[j].Due)
		}
	}
	return machine
}
