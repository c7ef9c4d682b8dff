package dispatcher

import (
	"context"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/solver"
)

// A solve that nobody waits for starts after some quiet, so that a burst of
// events makes one re-solve, but is not put off for ever.
const (
	quietTime   = 50 * time.Millisecond
	maxPostpone = time.Second
	// maxStale is how many solves in a row events may spoil, before they have to wait.
	maxStale = 3
)

// A planner is an owner's account of its machine's pending solve.
type planner struct {
	// holding keeps all input back until the plan is in. Under the events clock
	// that makes the outcome independent of how long a solve takes. Under either
	// clock it keeps a steady flow of events from starving the plan.
	holding bool
	stale   int // solves given up since the last plan

	ticket  machine.Ticket
	since   time.Time // when the solve became pending; zero if none is
	changed time.Time // when its ticket last changed
	startAt time.Time // zero unless it has yet to start
	failing backoff

	stop   context.CancelFunc // nil unless it has started
	solved chan *solution
	result *solution
}

type solveFunc func(context.Context, solver.Problem) (solver.Plan, error)

type solution struct {
	plan solver.Plan
	err  error
	jobs int
	took time.Duration
}

func (p *planner) cancel() {
	if p.stop != nil {
		p.stop()
	}
	p.stop, p.solved, p.result, p.since, p.startAt = nil, nil, nil, time.Time{}, time.Time{}
}

func (p *planner) spoil() {
	if p.stale++; p.stale >= maxStale {
		p.holding = true
	}
}

func (o *owner) holdForPlan() {
	if _, pending := o.machine.Pending(); pending && o.shop.settings.EventClock {
		o.planner.holding = true
	}
}

// schedule starts the pending solve when it is due, and stops a stale one.
func (o *owner) schedule(now time.Time) {
	p := &o.planner
	ticket, pending := o.machine.Pending()
	if !pending {
		p.cancel()
		p.holding, p.stale = false, 0
		return
	}
	if p.stop != nil {
		if ticket == p.ticket {
			return
		}
		p.cancel()
		p.spoil()
	}
	if p.since.IsZero() {
		p.since, p.changed = now, now
	}
	if ticket != p.ticket {
		p.ticket, p.changed = ticket, now
	}
	p.startAt = earliest(latest(p.changed, o.lastActive).Add(quietTime), p.since.Add(maxPostpone))
	if p.holding || len(o.waiting) > 0 && !o.behind {
		p.startAt = now
	}
	if p.startAt = latest(p.startAt, p.failing.until); !p.startAt.After(now) {
		o.startSolve()
	}
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// startSolve gives each solve its own channel, so that the result of a cancelled
// one, which may be a plan cut short, reaches nobody.
func (o *owner) startSolve() {
	ctx, stop := context.WithCancel(o.shop.ctx)
	problem, solved := o.machine.Problem(), make(chan *solution, 1)
	o.planner.stop, o.planner.solved, o.planner.startAt = stop, solved, time.Time{}
	o.shop.running.Go(func() {
		result := solution{jobs: len(problem.Jobs)}
		o.shop.lanes.run(ctx, func(ctx context.Context) {
			began := time.Now()
			result.err = contained(o.log, func() (err error) {
				result.plan, err = o.shop.solve(ctx, problem)
				return err
			})
			result.took = time.Since(began)
		})
		if ctx.Err() == nil {
			solved <- &result
		}
	})
}

// install hands the machine the plan that has come, if one has. That moves its
// time on, so it waits for the end of a backlog, as tick does.
func (o *owner) install(now time.Time) {
	p := &o.planner
	if p.result == nil && len(p.solved) > 0 {
		p.result = <-p.solved
	}
	result := p.result
	if result == nil || o.behind && !p.holding {
		return
	}
	p.cancel()
	if ticket, pending := o.machine.Pending(); !pending || ticket != p.ticket {
		p.spoil()
		return
	}
	if result.err != nil {
		o.log.Error().Err(result.err).Stringer("retry_in", p.failing.fail(now)).Msg("cannot plan")
		o.failEndlessWaits(events.Errorf(events.Unavailable, "the machine cannot be planned: %v", result.err))
		p.holding, p.stale = p.holding && o.shop.settings.EventClock, 0
		return
	}
	if o.behind && !o.heard.IsZero() && !o.machine.IsAhead(o.heard) {
		now = o.heard // no timer may overtake the events that were held back
	}
	if cause, isResolve := o.machine.PendingCause(); isResolve {
		o.shop.metrics.Resolved(o.token, cause)
	}
	o.shop.metrics.Solved(result.took)
	o.machine.Install(now, p.ticket, result.plan)
	p.holding, p.stale, p.failing = false, 0, backoff{}
	o.log.Info().Int("jobs", result.jobs).Stringer("took", result.took.Round(10*time.Microsecond)).Msg("planned")
}

// failEndlessWaits fails the calls that only a plan would end.
func (o *owner) failEndlessWaits(err error) {
	o.waiting = slices.DeleteFunc(o.waiting, func(c *call) bool {
		endless := o.planner.holding || c.err != nil && c.patientUntil.IsZero()
		if endless {
			c.finish(err)
		}
		return endless
	})
}
