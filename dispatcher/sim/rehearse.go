package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

// A Stage is a running daemon, and how to play against it.
type Stage struct {
	Client *client.Client
	// Prefix begins the name of every machine that is played. The run's number and
	// the machine's own name follow.
	Prefix string
	// Speed is how many times faster than real time to play. Zero is as fast as the
	// daemon's clock allows: without a pause on the events clock, and else in real time.
	Speed float64
	// Timeout bounds the wait for each answer.
	Timeout time.Duration
	// Opened, if set, is told which clock the daemon has, just before the play.
	Opened func(eventClock bool)
}

// Rehearse plays the scenarios that [Compare] would, all at once, as controllers of
// new machines on a daemon. It refuses, before it sends anything, if one of them
// exists. The machines stay, with no open job unless the play ends early.
func Rehearse(ctx context.Context, book Shop, study Study, stage Stage) (Score, error) {
	shop, err := stage.cast(book, study)
	if err != nil {
		return Score{}, err
	}
	daemon, err := stage.open(ctx, shop)
	if err != nil {
		return Score{}, err
	}
	menus, started := map[string]int{}, study.counter(book, 1)
	runs, err := Play(ctx, shop, daemon, func(step Step) error {
		if d := step.Decision; d != nil && d.Action == events.ActionRun {
			menus[step.Machine] += d.MenuSize
			started()
		}
		return nil
	})
	if err != nil {
		return Score{}, err
	}
	worked := map[string][]Run{}
	for _, run := range runs {
		worked[run.Machine] = append(worked[run.Machine], run)
	}
	var own, best []outcome
	for _, m := range shop.Machines {
		resolves, err := daemon.close(ctx, m.Name)
		ideal, stopped := hindsight(ctx, shop.timelineOf(m), m)
		if err := cmp.Or(err, stopped); err != nil {
			return Score{}, fmt.Errorf("machine %s: %w", m.Name, err)
		}
		o := measure(worked[m.Name], daemon.machines[m.Name].promises)
		o.resolves, o.menuEntries = resolves, menus[m.Name]
		own, best = append(own, o), append(best, measure(ideal, nil))
	}
	return score(Daemon, shop.Timeline, own, best), nil
}

// cast draws every run, and then gives each of its machines a name of its own.
func (s Stage) cast(book Shop, study Study) (Shop, error) {
	shop := Shop{Timeline: book.Timeline}
	for run := range study.Runs {
		drawn, err := Draw(book, study.Trouble, study.Seed+uint64(run))
		if err != nil {
			return Shop{}, err
		}
		for _, m := range drawn.Machines {
			m.Name = events.Token(fmt.Sprintf("%s%d-%s", s.Prefix, run+1, m.Name))
			shop.Machines = append(shop.Machines, m)
		}
	}
	return shop, nil
}

// open makes sure that the daemon can play the shop, and that no real work is in the way.
func (s Stage) open(ctx context.Context, shop Shop) (*live, error) {
	daemon := &live{Stage: s, machines: map[string]*liveMachine{}}
	asking, cancel := context.WithTimeout(ctx, s.Timeout)
	defer cancel()
	var err error
	if daemon.eventClock, err = s.Client.OnEventClock(asking); err != nil {
		return nil, err
	}
	existing, err := s.Client.Machines(asking)
	if err != nil {
		return nil, err
	}
	for _, m := range shop.Machines {
		if err := events.CheckToken(m.Name); err != nil {
			return nil, err
		}
		if daemon.machines[m.Name] != nil {
			return nil, events.Errorf(events.BadRequest, "two machines would share the subject token %q: rename one", m.Name)
		}
		daemon.machines[m.Name] = &liveMachine{line: shop.timelineOf(m), daemonLine: shop.timelineOf(m)}
	}
	if i := slices.IndexFunc(existing, func(m events.Status) bool { return daemon.machines[m.Machine] != nil }); i >= 0 {
		return nil, events.Errorf(events.BadRequest, "the daemon has a machine %q already, and a simulation plays only new ones: choose another prefix", existing[i].Machine)
	}
	if err := daemon.checkClock(shop.Timeline.Zero); err != nil {
		return nil, events.Errorf(events.BadRequest, "the daemon is on the wall clock, but %s: serve with --clock events", err)
	}
	if s.Opened != nil {
		s.Opened(daemon.eventClock)
	}
	daemon.began = time.Now()
	return daemon, nil
}

func (l *live) checkClock(opening time.Time) error {
	switch {
	case l.eventClock:
		return nil
	case l.Speed != 0 && l.Speed != 1:
		return errors.New("any speed but real time needs the events clock")
	case !opening.IsZero() && time.Since(opening).Abs() > time.Minute:
		return errors.New("orders that open at another time than the present need the events clock")
	}
	return nil
}
