package sim

import (
	"cmp"
	"context"
	"slices"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

// A baseline dispatches one machine by a rule. It hears all that Leeway hears, and
// gives up on an overdue release after the same grace.
type baseline struct {
	timeline calendar.Timeline
	grace    plan.Time
	// rule returns the job to run or to wait for, or nil if there is none.
	rule func(context.Context, *baseline) *listed

	now    plan.Time
	down   bool
	family string
	jobs   []*listed // those unstarted
	solves int
}

type listed struct {
	plan.Job
	ready   bool
	arrival plan.Time
}

func (b *baseline) resolves() int { return max(b.solves-1, 0) }

func (b *baseline) Load(_ context.Context, _ string, request events.LoadRequest) (events.Loaded, error) {
	for _, order := range request.Jobs {
		if err := b.add(order); err != nil {
			return events.Loaded{}, err
		}
	}
	return events.Loaded{Added: len(request.Jobs)}, nil
}

// add lists a job before the first that is due later.
func (b *baseline) add(order plan.Order) error {
	job, err := b.timeline.Job(order, b.now)
	at := len(b.jobs)
	if b.now > 0 {
		if later := slices.IndexFunc(b.jobs, func(j *listed) bool { return j.Due.Expected > job.Due.Expected }); later >= 0 {
			at = later
		}
	}
	b.jobs = slices.Insert(b.jobs, at, &listed{Job: job, ready: job.Release.Max <= b.now, arrival: b.now})
	return err
}

func (b *baseline) Apply(_ context.Context, _ string, event events.Event) (id string, err error) {
	if b.now, err = b.timeline.Time(event.At); err != nil {
		return "", err
	}
	switch {
	case event.Type == events.Release:
		j := b.jobs[slices.IndexFunc(b.jobs, func(j *listed) bool { return j.ID == event.Job })]
		j.ready, j.arrival = true, b.now
	case event.Kind == events.Add:
		err = b.add(plan.Order{ID: event.Job, Columns: event.Columns})
	default:
		b.down = event.Kind == events.Down
	}
	return event.ID, err
}

func (b *baseline) Next(ctx context.Context, _ string, request events.NextRequest) (_ events.Decision, err error) {
	if b.now, err = b.timeline.Time(request.At); err != nil || b.down {
		return events.Decision{Action: events.ActionDown}, err
	}
	switch j := b.rule(ctx, b); {
	case j == nil:
		return events.Decision{Action: events.ActionIdle}, nil
	case !j.ready:
		return events.Decision{Action: events.ActionWait, Job: j.ID, Until: b.timeline.Date(b.givesUp(j))}, nil
	default:
		b.jobs, b.family = slices.DeleteFunc(b.jobs, func(k *listed) bool { return k == j }), j.Family
		return events.Decision{Action: events.ActionRun, Job: j.ID, Claimed: true}, nil
	}
}

func (b *baseline) givesUp(j *listed) plan.Time { return j.Release.Max + max(b.grace, 1) }

func (b *baseline) counts(j *listed) bool { return j.ready || b.now < b.givesUp(j) }

func (b *baseline) firstReady(compare func(x, y *listed) int) *listed {
	var first *listed
	for _, j := range b.jobs {
		if j.ready && (first == nil || compare(j, first) < 0) {
			first = j
		}
	}
	return first
}

// compareDues settles a tie as a good foreman would: no changeover, then the shortest.
func (b *baseline) compareDues(x, y *listed) int {
	return cmp.Or(cmp.Compare(x.Due.Expected, y.Due.Expected), b.changeover(x)-b.changeover(y),
		cmp.Compare(x.Processing.Expected, y.Processing.Expected), cmp.Compare(x.ID, y.ID))
}

func (b *baseline) changeover(j *listed) int {
	if j.Family == b.family {
		return 0
	}
	return 1
}

func earliestDue(_ context.Context, b *baseline) *listed { return b.firstReady(b.compareDues) }

func firstCome(_ context.Context, b *baseline) *listed {
	return b.firstReady(func(x, y *listed) int { return cmp.Or(cmp.Compare(x.arrival, y.arrival), b.compareDues(x, y)) })
}

// fixedSequence follows the optimum of the expected values. It passes over a job
// that it has given up on, and fits rush orders in by their dues.
func fixedSequence(ctx context.Context, b *baseline) *listed {
	if b.solves == 0 {
		b.jobs = b.optimum(ctx, b.jobs)
	}
	if i := slices.IndexFunc(b.jobs, b.counts); i >= 0 {
		return b.jobs[i]
	}
	return nil
}

// resolveAlways finds a new optimum for every decision, on all that is known by then.
func resolveAlways(ctx context.Context, b *baseline) *listed {
	jobs := slices.DeleteFunc(slices.Clone(b.jobs), func(j *listed) bool { return !b.counts(j) })
	if len(jobs) == 0 {
		return nil
	}
	return b.optimum(ctx, jobs)[0]
}

func (b *baseline) optimum(ctx context.Context, jobs []*listed) []*listed {
	b.solves++
	tasks := make([]plan.Task, len(jobs))
	for i, j := range jobs {
		tasks[i] = plan.Task{Release: b.now, Processing: j.Processing.Expected + j.Setup, Due: j.Due.Expected}
		if !j.ready {
			tasks[i].Release = j.Release.ExpectedAfter(b.now)
		}
	}
	sequence := make([]*listed, len(jobs))
	for i, j := range solver.Optimum(ctx, tasks, 0).Sequence {
		sequence[i] = jobs[j]
	}
	return sequence
}
