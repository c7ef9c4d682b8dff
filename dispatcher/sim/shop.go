// Package sim is a simulated shop floor. A [Shop] holds the orders as the planner
// wrote them, and the truth that no dispatcher is told in advance: when material
// really arrives, how long work really takes, and what breaks. [Play] runs one
// controller for each machine against a [Dispatcher], on the events clock, so a
// shift takes only as long as its messages do. [Compare] sets Leeway beside other
// policies in memory, and [Rehearse] plays the same scenarios against a daemon.
package sim

import (
	"context"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A Shop is one scenario. Its times lie on Timeline, and it opens at time zero.
type Shop struct {
	Timeline calendar.Timeline
	Machines []Machine
}

// A Machine is the work of one machine, and what befalls it.
type Machine struct {
	Name string
	// Timeline, if set, stands in for the shop's: it has the same unit and zero, and
	// the machine's own calendar and uncertainty.
	Timeline *calendar.Timeline
	Jobs     []Job
	// Breakdowns must not overlap.
	Breakdowns []Breakdown
}

func (s Shop) timelineOf(m Machine) calendar.Timeline {
	if m.Timeline != nil {
		return *m.Timeline
	}
	return s.Timeline
}

// A Job is an order and its true values, which may lie outside its windows.
type Job struct {
	Order plan.Order
	// Placed is when the order comes in. At zero it is in the first load.
	Placed plan.Time
	// Arrival is when its material comes: plan.Never for a no-show. It is ignored
	// for a job that is on hand when it is placed.
	Arrival plan.Time
	// Processing leaves out the setup.
	Processing plan.Time
	// DueShift is the true due less the expected one.
	DueShift plan.Time
}

func (j Job) arrival(declared plan.Job) plan.Time {
	if declared.Release.Max <= j.Placed {
		return j.Placed
	}
	return max(j.Arrival, j.Placed)
}

func (j Job) due(declared plan.Job) plan.Time { return declared.Due.Expected + j.DueShift }

// A Breakdown stops a machine, and pauses the job on it.
type Breakdown struct {
	From, To plan.Time
	// Estimate is the end that is reported at the start, or zero for none.
	Estimate plan.Time
}

// A Dispatcher is what the controllers talk to. Each call takes effect before it
// returns, and Apply fails if the event is rejected.
type Dispatcher interface {
	Load(ctx context.Context, machine string, request events.LoadRequest) (events.Loaded, error)
	Apply(ctx context.Context, machine string, event events.Event) (id string, err error)
	Next(ctx context.Context, machine string, request events.NextRequest) (events.Decision, error)
}

// A Step is one exchange between a controller and the dispatcher. Exactly one of
// its pointers is set.
type Step struct {
	At      plan.Time
	Machine string
	// Loaded is the answer to the machine's first load.
	Loaded *events.Loaded
	// Event was reported and applied.
	Event *events.Event
	// Decision answers a request for the next job, which reported the job Completed, if any.
	Decision  *events.Decision
	Completed string
}

// A Run is a job as it really went.
type Run struct {
	Machine, Job, Family string
	Start, End           plan.Time
	// Due is the true due, or plan.Never.
	Due plan.Time
	// Promise is the one that stood when the job started, or plan.Never.
	Promise plan.Time
}
