package sim

import (
	"context"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// live is a daemon as a [Dispatcher]. It holds each message back until its time has
// come, and notes the promises.
type live struct {
	Stage
	eventClock bool
	began      time.Time
	machines   map[string]*liveMachine
}

type liveMachine struct {
	line calendar.Timeline
	// daemonLine is the same, but under the wall clock even plain numbers have a zero.
	daemonLine calendar.Timeline
	// promises holds the first that each job was given.
	promises map[string]plan.Time
}

func (l *live) Load(ctx context.Context, machine string, request events.LoadRequest) (events.Loaded, error) {
	loaded, err := within(ctx, l.Timeout, l.Client.Load, machine, request)
	if err != nil {
		return loaded, err
	}
	l.machines[machine].promises = map[string]plan.Time{}
	return loaded, l.notePromises(ctx, machine)
}

func (l *live) Apply(ctx context.Context, machine string, event events.Event) (string, error) {
	if err := l.await(ctx, machine, event.At); err != nil {
		return "", err
	}
	id, err := within(ctx, l.Timeout, l.Client.Apply, machine, event)
	if err == nil && event.Kind == events.Add {
		err = l.notePromises(ctx, machine)
	}
	return id, err
}

func (l *live) Next(ctx context.Context, machine string, request events.NextRequest) (events.Decision, error) {
	if err := l.await(ctx, machine, request.At); err != nil {
		return events.Decision{}, err
	}
	for {
		decision, err := within(ctx, l.Timeout, l.Client.Next, machine, request)
		if err != nil {
			return decision, err
		}
		if decision.Reason != events.ReasonPlanning {
			return decision, l.inShopTime(machine, &decision.Until, &decision.Promise)
		}
		request.Completed = "" // the daemon itself pauses before it says so again
	}
}

func within[Request, Reply any](ctx context.Context, limit time.Duration,
	call func(context.Context, string, Request) (Reply, error), machine string, request Request,
) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return call(ctx, machine, request)
}

func (l *live) inShopTime(machine string, dates ...*plan.Date) error {
	for _, date := range dates {
		if date.IsZero() {
			continue
		}
		t, err := l.machines[machine].daemonLine.Time(*date)
		if err != nil {
			return err
		}
		*date = l.machines[machine].line.Date(t)
	}
	return nil
}

// await returns when the shop's time has reached a date.
func (l *live) await(ctx context.Context, machine string, date plan.Date) error {
	t, err := l.machines[machine].line.Time(date)
	if err != nil || l.eventClock && l.Speed == 0 {
		return err
	}
	var due time.Time
	if l.eventClock {
		const longest = float64(1 << 62)
		due = l.began.Add(time.Duration(min(float64(t)*float64(time.Millisecond)/l.Speed, longest)))
	} else {
		due = l.machines[machine].daemonLine.Wall(t)
	}
	select {
	case <-time.After(time.Until(due)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// planned returns the machine's status once no solve is pending.
func (l *live) planned(ctx context.Context, machine string) (events.Status, error) {
	for {
		if status, err := within(ctx, l.Timeout, l.Client.Status, machine, events.StatusRequest{}); err != nil || !status.Planning {
			return status, err
		}
	}
}

func (l *live) notePromises(ctx context.Context, machine string) error {
	status, err := l.planned(ctx, machine)
	if err != nil {
		return err
	}
	m := l.machines[machine]
	if !m.line.Dated() {
		m.daemonLine.Zero, _ = status.Zero.Wall()
	}
	for _, job := range status.Jobs {
		if _, made := m.promises[job.ID]; !made && !job.Promise.IsZero() {
			if m.promises[job.ID], err = m.daemonLine.Time(job.Promise); err != nil {
				return err
			}
		}
	}
	return nil
}

// close counts the machine's re-solves, and cancels its no-shows, whose alerts
// would fire for good.
func (l *live) close(ctx context.Context, machine string) (resolves int, err error) {
	status, err := l.planned(ctx, machine)
	for _, job := range status.Jobs {
		if err == nil && job.State != events.Done {
			_, err = within(ctx, l.Timeout, l.Client.Apply, machine, events.Event{Type: events.Disruption, Kind: events.Cancel, Job: job.ID})
		}
	}
	return max(status.Plan-1, 0), err
}
