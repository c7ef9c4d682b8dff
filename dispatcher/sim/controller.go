package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// beforeOpening is when a controller loads its orders, so that every machine has
// its plan before any starts work.
const beforeOpening plan.Time = -1

// A controller works one machine. It reports what happens, asks for work whenever
// the machine is free, and does as it is told.
type controller struct {
	name       string
	timeline   calendar.Timeline
	dispatcher Dispatcher
	jobs       map[string]placedJob

	// book is the first load, until it is sent.
	book events.Rows
	// happenings are those still to come, the earliest first.
	happenings []happening
	// askAt is when the running job ends, or a wait does, or plan.Never.
	askAt plan.Time
	// running is the last of runs, whose End is not known yet.
	running bool
	// downSince is plan.Never while the machine works.
	downSince plan.Time
	family    string
	runs      []Run
}

type placedJob struct {
	declared                 plan.Job
	arrival, processing, due plan.Time
}

type happening struct {
	at    plan.Time
	event events.Event
}

func newController(timeline calendar.Timeline, machine Machine, dispatcher Dispatcher) (*controller, error) {
	c := &controller{
		name: machine.Name, timeline: timeline, dispatcher: dispatcher,
		jobs: make(map[string]placedJob, len(machine.Jobs)), book: events.Rows{}, downSince: plan.Never,
	}
	for _, job := range machine.Jobs {
		if err := c.expect(job); err != nil {
			return nil, fmt.Errorf("job %s: %w", job.Order.ID, err)
		}
	}
	repaired := plan.Time(0)
	for _, breakdown := range slices.SortedFunc(slices.Values(machine.Breakdowns), func(a, b Breakdown) int { return cmp.Compare(a.From, b.From) }) {
		if breakdown.From < repaired || breakdown.To < breakdown.From || breakdown.To > plan.MaxTime {
			return nil, fmt.Errorf("the breakdown at %s must begin after the opening and any other, and then end", timeline.Moment(breakdown.From))
		}
		down := events.Event{Type: events.Disruption, Kind: events.Down}
		if breakdown.Estimate != 0 {
			down.Until = timeline.Date(breakdown.Estimate)
		}
		c.schedule(breakdown.From, down)
		c.schedule(breakdown.To, events.Event{Type: events.Disruption, Kind: events.Up})
		repaired = breakdown.To
	}
	slices.SortStableFunc(c.happenings, func(a, b happening) int { return cmp.Compare(a.at, b.at) })
	return c, nil
}

// expect notes how the job will be ordered and delivered.
func (c *controller) expect(job Job) error {
	declared, err := c.timeline.Job(job.Order, job.Placed)
	if err != nil {
		return err
	}
	if _, taken := c.jobs[declared.ID]; taken || job.Placed < 0 || job.Processing < 0 {
		return errors.New("expected an id of its own, and no negative time")
	}
	if job.Placed == 0 {
		c.book = append(c.book, job.Order)
	} else {
		c.schedule(job.Placed, events.Event{Type: events.Disruption, Kind: events.Add, Job: declared.ID, Columns: job.Order.Columns})
	}
	arrival := job.arrival(declared)
	if declared.Release.Max > job.Placed && arrival != plan.Never {
		c.schedule(arrival, events.Event{Type: events.Release, Job: declared.ID})
	}
	c.jobs[declared.ID] = placedJob{declared, arrival, job.Processing, job.due(declared)}
	return nil
}

func (c *controller) schedule(at plan.Time, event events.Event) {
	event.At = c.timeline.Date(at)
	c.happenings = append(c.happenings, happening{at, event})
}

// wake returns when the controller acts next, or plan.Never.
func (c *controller) wake() plan.Time {
	switch {
	case c.book != nil:
		return beforeOpening
	case c.reportsFirst():
		return c.happenings[0].at
	default:
		return c.askAt
	}
}

// reportsFirst lets the dispatcher hear all of a moment before it decides, except
// that a job which ends just as the machine breaks is done.
func (c *controller) reportsFirst() bool {
	if len(c.happenings) == 0 {
		return false
	}
	next := c.happenings[0]
	if c.running && next.event.Kind == events.Down {
		return next.at < c.askAt
	}
	return next.at <= c.askAt || c.downSince != plan.Never
}

func (c *controller) act(ctx context.Context) (Step, error) {
	switch {
	case c.book != nil:
		return c.load(ctx)
	case c.reportsFirst():
		return c.report(ctx)
	default:
		return c.ask(ctx)
	}
}

func (c *controller) load(ctx context.Context) (Step, error) {
	request := events.LoadRequest{At: c.timeline.Date(0), Unit: c.timeline.Unit.String(), Jobs: c.book}
	c.book = nil
	loaded, err := c.dispatcher.Load(ctx, c.name, request)
	return Step{Machine: c.name, Loaded: &loaded}, err
}

func (c *controller) report(ctx context.Context) (Step, error) {
	next := c.happenings[0]
	c.happenings = c.happenings[1:]
	switch next.event.Kind {
	case events.Down:
		c.downSince = next.at
	case events.Up:
		c.askAt += next.at - c.downSince
		c.downSince = plan.Never
	}
	if !c.running {
		c.askAt = next.at
	}
	_, err := c.dispatcher.Apply(ctx, c.name, next.event)
	return Step{At: next.at, Machine: c.name, Event: &next.event}, err
}

func (c *controller) ask(ctx context.Context) (Step, error) {
	step := Step{At: c.askAt, Machine: c.name}
	if c.running {
		run := &c.runs[len(c.runs)-1]
		run.End, step.Completed, c.running = step.At, run.Job, false
	}
	decision, err := c.dispatcher.Next(ctx, c.name, events.NextRequest{At: c.timeline.Date(step.At), Completed: step.Completed})
	if err != nil {
		return step, err
	}
	step.Decision = &decision
	if decision.Action == events.ActionRun {
		return step, c.start(step.At, decision)
	}
	if c.askAt, err = c.timeOrNever(decision.Until); err == nil && c.askAt <= step.At {
		err = fmt.Errorf("told to %s until %s, which has come", decision.Action, decision.Until)
	}
	return step, err
}

func (c *controller) start(now plan.Time, decision events.Decision) error {
	job, open := c.jobs[decision.Job]
	if !open {
		return fmt.Errorf("told to run %q, which is done or was never ordered", decision.Job)
	}
	if job.arrival > now {
		return fmt.Errorf("told to run %q, which has not arrived", decision.Job)
	}
	delete(c.jobs, decision.Job)
	promise, err := c.timeOrNever(decision.Promise)
	c.runs = append(c.runs, Run{Machine: c.name, Job: decision.Job, Family: job.declared.Family, Start: now, Due: job.due, Promise: promise})
	c.askAt = now + job.declared.SetupAfter(c.family) + job.processing
	c.running, c.family = true, job.declared.Family
	return err
}

func (c *controller) timeOrNever(date plan.Date) (plan.Time, error) {
	if date.IsZero() {
		return plan.Never, nil
	}
	return c.timeline.Time(date)
}
