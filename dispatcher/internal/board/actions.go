package board

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

// actionLimit is how long an operator waits to hear that the outcome is unknown.
const actionLimit = 20 * time.Second

// An order is what an operator filled in. Times and lengths are as typed.
type order struct {
	// ID makes it safe to send the order again.
	ID, Machine, Job string
	Attempt          int
	Alert            string
	// Repair is how long a breakdown is expected to last.
	Repair                  string
	Processing, Due, Family string
}

func (b *Board) act(w http.ResponseWriter, r *http.Request, v visitor) {
	var o order
	if err := readForm(w, r, &o); err != nil {
		reply(w, nil, err)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), actionLimit)
	defer cancel()
	action := r.PathValue("action")
	answer, err := b.do(ctx, action, o)
	if err == nil && action != "quote" {
		b.log.Info().Str("user", v.Name).Str("from", r.RemoteAddr).Str("action", action).
			Str("machine", o.Machine).Str("job", o.Job).Str("alert", o.Alert).Msg("done at the board")
	}
	b.feeds.stir(events.Token(o.Machine))
	reply(w, answer, err)
}

func (b *Board) do(ctx context.Context, action string, o order) (answer any, err error) {
	event := events.Event{ID: o.ID, Type: events.Disruption, Job: o.Job, Attempt: o.Attempt}
	switch action {
	case "start":
		return b.start(ctx, o)
	case "ack":
		return b.daemon.Ack(ctx, o.Machine, events.AckRequest{Alert: o.Alert})
	case "replan":
		status, err := b.daemon.Replan(ctx, o.Machine, events.ReplanRequest{})
		status.Jobs = nil
		return status, err
	case "quote":
		columns, err := b.columns(o)
		if err != nil {
			return nil, err
		}
		return b.daemon.Quote(ctx, o.Machine, events.QuoteRequest{Columns: columns})
	case "complete":
		event.Type = events.Completion
	case "release":
		event.Type = events.Release
	case "up", "abort":
		event.Kind = events.Kind(action)
	case "down":
		event.Kind = events.Down
		event.Until, err = b.repairedBy(ctx, o)
	case "add":
		event.Kind, event.Job = events.Add, strings.TrimSpace(o.Job)
		event.Columns, err = b.columns(o)
	default:
		err = fmt.Errorf("unknown action %.60q", action)
	}
	if err != nil {
		return nil, err
	}
	id, err := b.daemon.Apply(ctx, o.Machine, event)
	return events.Applied{ID: id}, err
}

// start claims a job, so that the daemon judges it by the menu of this moment and
// not by the one on the screen.
func (b *Board) start(ctx context.Context, o order) (events.Decision, error) {
	if o.Job == "" {
		return events.Decision{}, errors.New("expected the job to start")
	}
	decision, err := b.daemon.Next(ctx, o.Machine, events.NextRequest{ID: o.ID, Job: o.Job})
	if err == nil && decision.Action != events.ActionRun {
		err = events.Errorf(events.NotOnMenu, "%s was not started. %s", o.Job, decision.Explanation)
	}
	return decision, err
}

func (b *Board) columns(o order) (columns plan.Columns, err error) {
	columns.Family = strings.TrimSpace(o.Family)
	if columns.Processing, err = orders.ParseDuration(strings.TrimSpace(o.Processing)); err != nil {
		return columns, fmt.Errorf("work %.60q: %w", o.Processing, err)
	}
	if o.Due == "" {
		return columns, nil
	}
	if columns.Due, err = orders.ParseDate(o.Due, b.cfg.Timeline(o.Machine).Zone, b.cfg.DateOrder); err != nil {
		return columns, fmt.Errorf("due %.60q: %w", o.Due, err)
	}
	return columns, nil
}

// repairedBy counts from the machine's own present, by the clock on the wall.
func (b *Board) repairedBy(ctx context.Context, o order) (plan.Date, error) {
	text := strings.TrimSpace(o.Repair)
	if text == "" {
		return plan.Date{}, nil
	}
	if strings.Contains(text, ":") { // 14:30 is more likely a time of day than a length
		return plan.Date{}, fmt.Errorf("repair %.60q: expected a length, such as 45m or 2h", text)
	}
	timeline := calendar.Timeline{Unit: b.cfg.Unit}
	status, err := b.daemon.StatusPage(ctx, o.Machine, events.StatusRequest{Limit: 1})
	if err != nil {
		return plan.Date{}, err
	}
	if unit, err := time.ParseDuration(status.Unit); err == nil {
		timeline.Unit = unit
	}
	length, unread := orders.ParseDuration(text)
	ticks, unfit := timeline.Duration(length)
	if unread != nil || unfit != nil || ticks <= 0 {
		return plan.Date{}, fmt.Errorf("repair %.60q: expected a length, such as 45m or 2h", text)
	}
	if now, dated := status.At.Wall(); dated {
		timeline.Zero, timeline.Zone = now, now.Location()
		return timeline.Date(ticks), nil
	}
	now, _ := status.At.Plain()
	return plan.PlainDate(now + timeline.Units(ticks)), nil
}
