package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/settings"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

// A Policy is a way to dispatch.
type Policy string

// The policies that [Compare] plays.
const (
	Leeway Policy = "leeway"
	// UniformPromises is Leeway under promise: uniform, whatever is configured.
	UniformPromises Policy = "uniform_promises"
	EarliestDue     Policy = "earliest_due"
	FirstCome       Policy = "first_come"
	FixedSequence   Policy = "fixed_sequence"
	StrictMenu      Policy = "strict_menu"
	ResolveAlways   Policy = "resolve_always"
	Hindsight       Policy = "hindsight"
)

// Daemon is the policy of the score that [Rehearse] returns.
const Daemon Policy = "daemon"

var policies = [...]Policy{Leeway, UniformPromises, EarliestDue, FirstCome, FixedSequence, StrictMenu, ResolveAlways, Hindsight}

// A Study is so many scenarios of each machine. Scenario i has the seed Seed + i.
type Study struct {
	Runs    int
	Seed    uint64
	Trouble Trouble
	// Progress, if set, hears of the share of the work that is done, from any goroutine.
	Progress func(share float64)
}

// maxScenarios bounds the memory that the outcomes take.
const maxScenarios = 200_000

// Check returns an error if the study cannot be played on the book.
func (s Study) Check(book Shop, cfg config.Config) error {
	switch most := max(maxScenarios/max(len(book.Machines), 1), 1); {
	case s.Runs < 1 || s.Runs > most:
		return fmt.Errorf("runs %d: expected 1 to %d", s.Runs, most)
	case s.Trouble.NoShows > 0 && cfg.Releases == config.Assumed:
		return errors.New("no-shows need releases: reported, or the machine would be told to run a job that never came")
	}
	return s.Trouble.check()
}

// DefaultRuns returns as many runs as take some seconds, from 1 to 200. The work of
// one grows with the square of a machine's jobs.
func DefaultRuns(book Shop) int {
	work := 1
	for _, m := range book.Machines {
		work += len(m.Jobs) * (len(m.Jobs) + 50)
	}
	return min(max(2_000_000/work, 1), 200)
}

// counter returns the function to call at each start, where every job is started so many times.
func (s Study) counter(book Shop, plays int) (started func()) {
	total, done := 0, new(atomic.Int64)
	for _, m := range book.Machines {
		total += (len(m.Jobs) + s.Trouble.RushOrders) * s.Runs * plays
	}
	return func() {
		if s.Progress != nil {
			s.Progress(float64(done.Add(1)) / float64(total))
		}
	}
}

// Compare plays the same scenarios of the book, as [Draw] makes them, under every
// policy. Leeway, UniformPromises and StrictMenu are the daemon's own machine, set up
// by cfg, and are held to the promises that they first made. The others are held to
// Leeway's.
func Compare(ctx context.Context, book Shop, cfg config.Config, study Study) ([]Score, error) {
	if err := study.Check(book, cfg); err != nil {
		return nil, err
	}
	started := study.counter(book, len(policies)-1)
	outcomes := make([][len(policies)]outcome, study.Runs*len(book.Machines))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < len(outcomes) && ctx.Err() == nil; i++ {
		group.Go(func() error {
			orders, seed := book.Machines[i%len(book.Machines)], study.Seed+uint64(i/len(book.Machines))
			scenario, err := drawMachine(book.timelineOf(orders), orders, study.Trouble, seed)
			if err == nil {
				outcomes[i], err = playAll(ctx, book.timelineOf(orders), scenario, settings.Of(cfg, orders.Name), started)
			}
			if err != nil {
				return fmt.Errorf("machine %s, seed %d: %w", orders.Name, seed, err)
			}
			return nil
		})
	}
	cancelled := ctx.Err()
	if err := group.Wait(); err != nil || cancelled != nil {
		return nil, cmp.Or(err, cancelled)
	}
	scores := make([]Score, len(policies))
	for p, policy := range policies {
		var own, best []outcome
		for _, all := range outcomes {
			own, best = append(own, all[p]), append(best, all[len(policies)-1])
		}
		scores[p] = score(policy, book.Timeline, own, best)
	}
	return scores, nil
}

// A contender dispatches one machine, and counts its re-solves.
type contender interface {
	Dispatcher
	resolves() int
}

func playAll(ctx context.Context, line calendar.Timeline, scenario Machine, setup machine.Settings, started func()) (all [len(policies)]outcome, err error) {
	setup.Zone, setup.Calendar, setup.Uncertainty = cmp.Or(line.Zone, setup.Zone), line.Calendar, line.Uncertainty
	leeway := newInMemory(scenario.Name, setup)
	uniform, strict := setup, setup
	uniform.Promising, strict.StrictMenu = solver.Uniform, true
	by := func(rule func(context.Context, *baseline) *listed) contender {
		return &baseline{timeline: line, grace: setup.Grace, rule: rule}
	}
	for p, c := range []contender{
		leeway, newInMemory(scenario.Name, uniform), by(earliestDue), by(firstCome), by(fixedSequence),
		newInMemory(scenario.Name, strict), by(resolveAlways),
	} {
		menus := 0
		runs, err := Play(ctx, Shop{line, []Machine{scenario}}, c, func(step Step) error {
			if d := step.Decision; d != nil && d.Action == events.ActionRun {
				menus += d.MenuSize
				started()
			}
			return nil
		})
		if err != nil {
			return all, fmt.Errorf("%s: %w", policies[p], err)
		}
		promiser := leeway
		if own, promises := c.(*inMemory); promises {
			promiser = own
		}
		all[p] = measure(runs, promiser.promises)
		all[p].resolves, all[p].menuEntries = c.resolves(), menus
	}
	runs, err := hindsight(ctx, line, scenario)
	all[len(policies)-1] = measure(runs, leeway.promises)
	return all, err
}
