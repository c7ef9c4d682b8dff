package calendar

import (
	"errors"
	"fmt"

	"github.com/leeway-scheduling/leeway/plan"
)

// Job places an order on the timeline. An order with no release is on hand at the
// given time, and one with no due is never due.
//
// The error joins a [*plan.ColumnError] for everything that is wrong.
func (l Timeline) Job(order plan.Order, onHand plan.Time) (plan.Job, error) {
	var faults faults
	if err := plan.CheckID(order.ID); err != nil {
		faults = append(faults, err)
	}
	if plainNumbers, wallTimes := order.Forms(); plainNumbers && wallTimes {
		faults.add("due", "", "expected the release and the due both as dates or both as plain numbers")
		return plan.Job{}, errors.Join(faults...)
	}
	job := plan.Job{
		ID:         order.ID,
		Family:     order.Family,
		Release:    window(&faults, "release", l.Time, order.ReleaseMin, order.Release, order.ReleaseMax, onHand),
		Processing: window(&faults, "processing", l.work, order.ProcessingMin, order.Processing, order.ProcessingMax, plan.Never),
		Due:        window(&faults, "due", l.Time, order.DueMin, order.Due, order.DueMax, plan.Never),
	}
	if job.Processing.Max == plan.Never {
		faults.add("processing", "", "expected how long the job takes")
	}
	job.Setup, _ = place(&faults, "setup", "", l.work, order.Setup)
	if len(faults) > 0 {
		return job, errors.Join(faults...)
	}
	return l.Uncertainty.widen(job, order.Columns, onHand), nil
}

// work is Duration for lengths that a machine can spend on a job.
func (l Timeline) work(d plan.Duration) (plan.Time, error) {
	length, err := l.Duration(d)
	if err != nil || length < 0 || length > plan.MaxDuration {
		return 0, fmt.Errorf("expected a duration from 0 to %d", plan.MaxDuration/l.unit())
	}
	return length, nil
}

type faults []error

func (f *faults) add(column, value, reason string) {
	*f = append(*f, &plan.ColumnError{Column: column, Value: value, Reason: reason})
}

// A written value is a plan.Date or a plan.Duration.
type written interface {
	IsZero() bool
	String() string
}

func place[V written](f *faults, column, suffix string, convert func(V) (plan.Time, error), value V) (t plan.Time, given bool) {
	if value.IsZero() {
		return 0, false
	}
	t, err := convert(value)
	if err != nil {
		f.add(column+suffix, value.String(), err.Error())
	}
	return t, true
}

// window completes the three columns of one value: a missing end is the expected
// value, and a missing expected value is the middle.
func window[V written](f *faults, column string, convert func(V) (plan.Time, error), low, expected, high V, otherwise plan.Time) plan.Window {
	faultsBefore := len(*f)
	minimum, hasMin := place(f, column, "_min", convert, low)
	middle, hasExpected := place(f, column, "", convert, expected)
	maximum, hasMax := place(f, column, "_max", convert, high)
	if hasExpected && !hasMin {
		minimum = middle
	}
	if hasExpected && !hasMax {
		maximum = middle
	}
	switch {
	case len(*f) > faultsBefore:
	case !hasExpected && !hasMin && !hasMax:
		return plan.Exactly(otherwise)
	case !hasExpected && !hasMax:
		f.add(column+"_min", low.String(), fmt.Sprintf("expected %s or %s_max beside it", column, column))
	case !hasExpected && !hasMin:
		f.add(column+"_max", high.String(), fmt.Sprintf("expected %s or %s_min beside it", column, column))
	case hasMin && hasMax && minimum > maximum:
		f.add(column+"_min", low.String(), fmt.Sprintf("expected at most %s_max, which is %s", column, high))
	case !hasExpected:
		middle = minimum + (maximum-minimum)/2
	case middle < minimum:
		f.add(column, expected.String(), fmt.Sprintf("expected at least %s_min, which is %s", column, low))
	case middle > maximum:
		f.add(column, expected.String(), fmt.Sprintf("expected at most %s_max, which is %s", column, high))
	}
	return plan.Window{Min: minimum, Expected: middle, Max: maximum}
}
