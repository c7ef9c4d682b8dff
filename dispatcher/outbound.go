package dispatcher

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/notify"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// alertsRecheck finds the alerts that no owner announced: those sent after a replay.
const alertsRecheck = 2 * time.Second

// An outlet is one receiver's view of the shop's alerts.
type outlet struct {
	*store.Receivers
	shop     *shop
	receiver notify.Receiver
	cursor   uint64
	news     chan struct{}
}

// openOutlets comes before the machines run, so that a new receiver hears their
// first alerts.
func (s *shop) openOutlets(ctx context.Context) error {
	if len(s.cfg.Receivers) == 0 {
		return nil
	}
	places, err := s.store.Receivers(ctx, s.cfg.Group.Name)
	if err != nil {
		return err
	}
	for _, r := range s.cfg.Receivers {
		o := &outlet{Receivers: places, shop: s, news: make(chan struct{}, 1)}
		o.receiver = notify.Receiver{Name: r.Name, Alertmanager: r.Kind == config.Alertmanager, Least: r.Least}
		if o.receiver.URL, o.receiver.Token, err = r.Read(); err != nil {
			return err
		}
		if o.cursor, err = places.Cursor(ctx, r.Name); err != nil {
			return err
		}
		s.outlets = append(s.outlets, o)
	}
	return nil
}

func (o *outlet) deliver(ctx context.Context) {
	notify.Deliver(ctx, o, o.receiver, o.cursor, notify.DefaultTiming, o.shop.log)
}

func (s *shop) announceAlerts() {
	for _, o := range s.outlets {
		select {
		case o.news <- struct{}{}:
		default:
		}
	}
}

func (o *outlet) Next(ctx context.Context, after uint64) (seq uint64, alert events.Alert, err error) {
	for {
		message, err := o.NextAlert(ctx, after)
		if err != nil {
			return 0, alert, err
		}
		if message != nil {
			if json.Unmarshal(message.Body, &alert) != nil || !o.shop.cfg.Group.Owns(alert.Machine) {
				alert = events.Alert{} // below every severity, so that the cursor moves past it
			}
			return message.Seq, alert, nil
		}
		select {
		case <-o.news:
		case <-time.After(alertsRecheck):
		case <-ctx.Done():
			return 0, alert, ctx.Err()
		}
	}
}

func (o *outlet) Firing(ctx context.Context) ([]events.Alert, error) {
	var firing []events.Alert
	for _, status := range o.shop.statuses(ctx) {
		firing = append(firing, status.Alerts...)
	}
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("listing the machines: %w", err)
	}
	return firing, nil
}

// statuses returns every machine's, waiting only briefly for one that is busy.
func (s *shop) statuses(ctx context.Context) []events.Status {
	ctx, cancel := context.WithTimeout(ctx, listPatience)
	defer cancel()
	return s.summaries(ctx, s.ownersAfter(""))
}
