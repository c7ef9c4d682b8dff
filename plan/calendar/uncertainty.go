package calendar

import (
	"math"

	"github.com/leeway-scheduling/leeway/plan"
)

// Uncertainty supplies the windows that an order lacks. A window of the order's own,
// even at one end only, is left as it is, and so is a release that has passed.
type Uncertainty struct {
	Release, Processing, Due Spread
}

// A Spread is how far a value may lie below and above the one expected.
type Spread struct {
	Below, Above Margin
}

// A Margin is a length of working time, plus a percentage of a duration. Neither
// is negative.
type Margin struct {
	Length  plan.Time
	Percent float64
}

func (m Margin) of(duration plan.Time) plan.Time {
	return min(m.Length, plan.MaxDuration) + plan.Time(min(math.Round(float64(duration)*m.Percent/100), float64(plan.MaxDuration)))
}

func (s Spread) around(w plan.Window, duration, least, most plan.Time) plan.Window {
	w.Min, w.Max = max(w.Min-s.Below.of(duration), least), min(w.Max+s.Above.of(duration), most)
	return w
}

func (u Uncertainty) widen(job plan.Job, order plan.Columns, now plan.Time) plan.Job {
	if order.ReleaseMin.IsZero() && order.ReleaseMax.IsZero() && job.Release.Max > now {
		job.Release = u.Release.around(job.Release, 0, -plan.MaxTime, plan.MaxTime)
	}
	if order.ProcessingMin.IsZero() && order.ProcessingMax.IsZero() {
		job.Processing = u.Processing.around(job.Processing, job.Processing.Expected, 0, plan.MaxDuration)
	}
	if order.DueMin.IsZero() && order.DueMax.IsZero() && !order.Due.IsZero() {
		job.Due = u.Due.around(job.Due, 0, -plan.MaxTime, plan.MaxTime)
	}
	return job
}
