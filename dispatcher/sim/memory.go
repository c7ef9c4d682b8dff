package sim

import (
	"context"
	"errors"
	"time"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// inMemory is the daemon's own machine, without NATS or a journal.
type inMemory struct {
	machine *machine.Machine
	plans   int
	// promises holds the first that each job was given.
	promises map[string]plan.Time
}

func newInMemory(name string, settings machine.Settings) *inMemory {
	settings.EventClock = true
	return &inMemory{machine: machine.New(events.Token(name), settings), promises: map[string]plan.Time{}}
}

func (m *inMemory) resolves() int { return max(m.plans-1, 0) }

func (m *inMemory) Load(ctx context.Context, _ string, request events.LoadRequest) (events.Loaded, error) {
	var loaded events.Loaded
	err := m.give(ctx, func() (err error) {
		loaded, err = m.machine.Load(time.Time{}, request)
		return err
	})
	return loaded, err
}

func (m *inMemory) Apply(ctx context.Context, _ string, event events.Event) (string, error) {
	return event.ID, m.give(ctx, func() error { return m.machine.Apply(time.Time{}, event) })
}

func (m *inMemory) Next(ctx context.Context, _ string, request events.NextRequest) (events.Decision, error) {
	var decision events.Decision
	err := m.give(ctx, func() (err error) {
		decision, err = m.machine.Next(time.Time{}, request, true)
		return err
	})
	return decision, err
}

func (m *inMemory) give(ctx context.Context, input func() error) error {
	defer m.machine.Commit()
	for {
		if err := input(); !errors.Is(err, machine.ErrNeedsPlan) {
			return err
		}
		ticket, _ := m.machine.Pending()
		problem := m.machine.Problem()
		solved, err := solver.Solve(ctx, problem)
		if err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
		m.machine.Install(time.Time{}, ticket, solved)
		m.plans++
		for j, job := range problem.Jobs {
			if !job.HasStanding {
				m.promises[job.ID] = solved.Promises[j]
			}
		}
	}
}
