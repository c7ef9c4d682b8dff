package sim

import (
	"math"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A Score is how a policy fared. Its figures are means over the scenarios of single
// machines, and its times are in units. A figure that does not exist is nil.
type Score struct {
	Policy Policy `json:"policy"`
	// The maximum lateness: its mean, its 95th percentile, and its mean above hindsight's.
	MeanLmax       *float64 `json:"mean_lmax"`
	P95Lmax        *float64 `json:"p95_lmax"`
	AboveHindsight *float64 `json:"above_hindsight"`
	// Tardiness is the sum of all lateness above zero.
	Tardiness      float64 `json:"total_tardiness"`
	LateJobs       float64 `json:"late_jobs"`
	PromisesMissed float64 `json:"promises_missed"`
	Resolves       float64 `json:"resolves"`
	// Changeovers counts the jobs that follow one of another family.
	Changeovers float64 `json:"changeovers"`
	// MenuSize is the mean over all starts, for a policy that has a menu.
	MenuSize *float64 `json:"menu_size"`
}

// An outcome is one machine's scenario under one policy.
type outcome struct {
	lmax, tardiness                 plan.Time
	jobs, late, missed, changeovers int
	resolves, menuEntries           int
}

func measure(runs []Run, promises map[string]plan.Time) outcome {
	o := outcome{lmax: maxLateness(runs), jobs: len(runs)}
	for i, run := range runs {
		if run.End > run.Due {
			o.late, o.tardiness = o.late+1, o.tardiness+run.End-run.Due
		}
		if promise, made := promises[run.Job]; made && run.End > promise {
			o.missed++
		}
		if i > 0 && run.Family != runs[i-1].Family {
			o.changeovers++
		}
	}
	return o
}

// score sums up a policy's outcomes, beside hindsight's in the same scenarios.
func score(policy Policy, line calendar.Timeline, outcomes, best []outcome) Score {
	mean := func(figure func(outcome) float64) (sum float64) {
		for _, o := range outcomes {
			sum += figure(o)
		}
		return sum / float64(max(len(outcomes), 1))
	}
	s := Score{
		Policy:         policy,
		Tardiness:      mean(func(o outcome) float64 { return line.Units(o.tardiness) }),
		LateJobs:       mean(func(o outcome) float64 { return float64(o.late) }),
		PromisesMissed: mean(func(o outcome) float64 { return float64(o.missed) }),
		Resolves:       mean(func(o outcome) float64 { return float64(o.resolves) }),
		Changeovers:    mean(func(o outcome) float64 { return float64(o.changeovers) }),
	}
	if entries := mean(func(o outcome) float64 { return float64(o.menuEntries) }); entries > 0 {
		s.MenuSize = new(entries / mean(func(o outcome) float64 { return float64(o.jobs) }))
	}

	var lmaxes []float64
	var sum, above float64
	for i, o := range outcomes {
		if o.lmax != -plan.Never {
			lmaxes = append(lmaxes, line.Units(o.lmax))
			sum, above = sum+line.Units(o.lmax), above+line.Units(o.lmax-best[i].lmax)
		}
	}
	if n := float64(len(lmaxes)); n > 0 {
		slices.Sort(lmaxes)
		s.MeanLmax, s.AboveHindsight, s.P95Lmax = new(sum/n), new(above/n), &lmaxes[int(math.Ceil(0.95*n))-1]
	}
	return s
}
