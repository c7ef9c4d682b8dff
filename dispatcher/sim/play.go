package sim

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// Play loads the shop's orders and works until nothing more will happen. It
// returns the jobs that were done, machine by machine in the order of their
// starts. The dispatcher must be on the events clock, and new to these machines.
//
// Observe, unless nil, is told of every step in the order of time, before the
// next is taken. An error from it ends the play.
func Play(ctx context.Context, shop Shop, dispatcher Dispatcher, observe func(Step) error) ([]Run, error) {
	if observe == nil {
		observe = func(Step) error { return nil }
	}
	controllers := make([]*controller, len(shop.Machines))
	for i, machine := range shop.Machines {
		c, err := newController(shop.timelineOf(machine), machine, dispatcher)
		if err != nil {
			return nil, fmt.Errorf("machine %s: %w", machine.Name, err)
		}
		controllers[i] = c
	}
	for len(controllers) > 0 {
		c := slices.MinFunc(controllers, inTurn)
		if c.wake() == plan.Never {
			break
		}
		step, err := c.act(ctx)
		if err != nil {
			return nil, fmt.Errorf("machine %s at %s: %w", c.name, c.timeline.Moment(step.At), err)
		}
		if err := cmp.Or(observe(step), ctx.Err()); err != nil {
			return nil, err
		}
	}
	var runs []Run
	for _, c := range controllers {
		runs = append(runs, c.runs...)
	}
	return runs, nil
}

// inTurn puts the earliest controller first. MinFunc leaves a tie to the first machine.
func inTurn(a, b *controller) int { return cmp.Compare(a.wake(), b.wake()) }
