package study

import (
	"context"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// A Trade is the freedom of the plan that promises due + Target to every job.
type Trade struct {
	Target         plan.Time
	Log10Sequences float64
}

// Tradeoff plans for rising targets, from the best lateness found. It leaves out
// a target that buys nothing, and stops early when ctx ends. Promises are uniform,
// since per-job promises spend no lateness on freedom.
func (m Machine) Tradeoff(ctx context.Context, r Request, best plan.Time, unit plan.Time) ([]Trade, error) {
	if best == -plan.Never {
		return nil, nil
	}
	r.Promising = solver.Uniform
	var trades []Trade
	for _, target := range m.targets(best, unit) {
		r.Target = solver.AtMost(target)
		p, err := m.Plan(ctx, r)
		if err != nil || ctx.Err() != nil {
			return trades, err
		}
		freedom := plan.NewStructure(p.Keys).Log10Sequences()
		if p.TargetMet && (len(trades) == 0 || freedom > trades[len(trades)-1].Log10Sequences) {
			trades = append(trades, Trade{target, freedom})
		}
	}
	return trades, nil
}

const doublings = 10

// targets doubles the distance from the best lateness, from about an eighth of a
// job on, until any sequence at all would do. Being on time is always among them.
func (m Machine) targets(best, unit plan.Time) []plan.Time {
	var work plan.Time
	lastRelease, firstDue := -plan.Never, plan.Never
	for _, task := range m.Worst {
		work, lastRelease, firstDue = work+task.Processing, max(lastRelease, task.Release), min(firstDue, task.Due)
	}
	meanJob := work / plan.Time(len(m.Worst))
	step := roundStep(meanJob/8, unit)
	if meanJob >= unit {
		step = max(step, unit)
	}
	targets := []plan.Time{best, max(best, 0)}
	for i, last := 0, best; i < doublings && last < lastRelease+work-firstDue; i++ {
		last = best + step<<i
		targets = append(targets, last)
	}
	slices.Sort(targets)
	return slices.Compact(targets)
}

// roundStep rounds a length down to 1, 2 or 5 times a power of ten of the unit.
func roundStep(length, unit plan.Time) plan.Time {
	for unit > length && unit >= 10 {
		unit /= 10
	}
	for unit*10 <= length {
		unit *= 10
	}
	for _, multiple := range []plan.Time{5, 2} {
		if multiple*unit <= length {
			return multiple * unit
		}
	}
	return unit
}
