package main

import (
	"context"
	"io"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// machinePlanJSON is a machine of plan --json, less the lists that are streamed.
type machinePlanJSON struct {
	Machine          string            `json:"machine"`
	WorkingTime      bool              `json:"working_time,omitzero"`
	Status           solver.Status     `json:"status"`
	Lmax             *float64          `json:"lmax"`
	LowerBound       *float64          `json:"lower_bound"`
	PromisedLateness *float64          `json:"promised_lateness"`
	TargetMet        bool              `json:"target_met"`
	MissedTarget     *missedTargetJSON `json:"missed_target,omitzero"`
	Log10Sequences   float64           `json:"log10_sequences"`
	Tradeoff         []tradeJSON       `json:"tradeoff,omitzero"`
}

type missedTargetJSON struct {
	Target      *float64        `json:"target"`
	Impossible  bool            `json:"impossible"`
	Explanation string          `json:"explanation"`
	Bottleneck  *bottleneckJSON `json:"bottleneck"`
}

type bottleneckJSON struct {
	Jobs       []string  `json:"jobs"`
	From       plan.Date `json:"from"`
	To         plan.Date `json:"to"`
	Work       *float64  `json:"work"`
	Lateness   *float64  `json:"lateness"`
	Overloaded bool      `json:"overloaded"`
}

type tradeJSON struct {
	Target         *float64 `json:"target"`
	Log10Sequences float64  `json:"log10_sequences"`
}

func (s *shopPlan) writeJSON(ctx context.Context, w io.Writer) error {
	out := s.beginJSON(w)
	for _, m := range s.machines {
		out.beginObject(s.machineJSON(m))
		s.writeJobsJSON(out, m.machineSet, func(b []byte, job int) []byte {
			return appendDate(append(b, `,"promise":`...), m.promiseDate(job))
		})
		if s.all {
			s.writeAdmissibleJSON(ctx, out, m)
		}
		s.writeSequencesJSON(ctx, out, m.machineSet)
		out.endObject()
	}
	return out.finish()
}

func (s *shopPlan) machineJSON(m machinePlan) machinePlanJSON {
	machine := machinePlanJSON{
		Machine: m.name, WorkingTime: m.Timeline.Calendar != nil, Status: m.solved.Status,
		Lmax: s.units(m.solved.Lmax), LowerBound: s.units(m.solved.LowerBound), PromisedLateness: s.units(m.solved.PromisedLateness),
		TargetMet: m.solved.TargetMet, MissedTarget: s.missedTargetJSON(m),
		Log10Sequences: thousandths(m.Log10Sequences()),
	}
	if s.tradeoff {
		machine.Tradeoff = make([]tradeJSON, len(m.trades))
		for i, trade := range m.trades {
			machine.Tradeoff[i] = tradeJSON{s.units(trade.Target), thousandths(trade.Log10Sequences)}
		}
	}
	return machine
}

func (s *shopPlan) missedTargetJSON(m machinePlan) *missedTargetJSON {
	if m.solved.TargetMet {
		return nil
	}
	target, _ := s.cfg.Target.Lateness()
	missed := &missedTargetJSON{Target: s.units(target), Impossible: s.outOfReach(m), Explanation: s.verdict(m) + ". " + s.evidence(m)}
	if b := m.obstacle; b != nil {
		from, to := m.obstacleDates()
		missed.Bottleneck = &bottleneckJSON{m.ids(b.Jobs), from, to, s.units(b.Work), s.units(b.Lateness), b.Overloaded}
	}
	return missed
}

func (s *shopPlan) writeAdmissibleJSON(ctx context.Context, out *jsonStream, m machinePlan) {
	out.beginList("admissible")
	for _, keys := range m.admissible {
		set := m.withKeys(keys)
		out.beginObject(struct {
			Log10Sequences float64 `json:"log10_sequences"`
		}{thousandths(set.Log10Sequences())})
		s.writeJobsJSON(out, set, func(b []byte, _ int) []byte { return b })
		s.writeSequencesJSON(ctx, out, set)
		out.endObject()
	}
	out.endList("admissible", m.allAdmissible)
}
