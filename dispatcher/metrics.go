package dispatcher

import (
	"context"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

// scrape tells the metrics of the machines, if this replica has them.
func (d *replica) scrape() ([]events.Status, bool) {
	if role := d.role.Load(); role.shop != nil {
		return role.shop.statuses(context.Background()), true
	}
	return nil, false
}

// timed records how long a decision takes to come.
func (s *shop) timed(answer func(events.Decision, error)) func(events.Decision, error) {
	asked := time.Now()
	return func(decision events.Decision, err error) {
		if err == nil {
			s.metrics.Decided(time.Since(asked))
		}
		answer(decision, err)
	}
}

func (o *owner) countRejected(n int) {
	switch {
	case n == 0:
	case o.machine.Exists():
		o.shop.metrics.Rejected(o.token, n)
	default:
		o.shop.metrics.Rejected("", n)
	}
}
