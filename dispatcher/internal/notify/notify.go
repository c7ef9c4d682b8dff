// Package notify takes alerts to where people are: chat webhooks and Alertmanager.
//
// Each receiver reads the kept alerts at its own pace, behind a stored cursor that
// moves only after a delivery. So a delivery happens at least once, across restarts
// and failover, and a dead receiver delays nothing but itself.
package notify

import (
	"context"
	"errors"
	"time"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/events"
)

// A Source holds the alerts of the daemon's machines, and each receiver's place in them.
type Source interface {
	// Next waits for the first alert after a sequence.
	Next(ctx context.Context, after uint64) (seq uint64, alert events.Alert, err error)
	// Firing lists the alerts that are firing now.
	Firing(ctx context.Context) ([]events.Alert, error)
	SaveCursor(ctx context.Context, receiver string, seq uint64) error
}

// A Receiver is one place that alerts go to.
type Receiver struct {
	Name string
	// URL and Token may be secrets, and are never logged.
	URL, Token string
	// Alertmanager selects that API in place of a webhook.
	Alertmanager bool
	// Least is the lowest severity that is delivered.
	Least events.Severity
}

// Timing is how patient a delivery is.
type Timing struct {
	// A failed delivery is tried again after FirstRetry, doubling up to LastRetry.
	FirstRetry, LastRetry time.Duration
	// Refresh is how often Alertmanager hears again of what is firing.
	Refresh time.Duration
	// Calm is how long a flapping alert must stay resolved before a webhook hears so.
	Calm time.Duration
}

// DefaultTiming suits people.
var DefaultTiming = Timing{FirstRetry: 500 * time.Millisecond, LastRetry: time.Minute, Refresh: time.Minute, Calm: 10 * time.Minute}

// A channel knows what one kind of receiver should hear, and when. It changes its
// state only after a post has succeeded, so any call may be repeated.
type channel interface {
	take(ctx context.Context, seq uint64, alert events.Alert) error
	// wake returns when tick has something to do, or the zero time.
	wake() time.Time
	tick(ctx context.Context) error
	// settled returns the sequence, up to the one taken last, before which nothing is
	// being held back.
	settled(taken uint64) uint64
}

// Deliver sends a receiver the alerts after its cursor, until ctx ends.
func Deliver(ctx context.Context, source Source, r Receiver, cursor uint64, timing Timing, log zerolog.Logger) {
	p := newPoster(r)
	defer p.client.CloseIdleConnections()
	d := delivery{source: source, receiver: r, timing: timing, log: log.With().Str("receiver", r.Name).Logger(), taken: cursor, saved: cursor}
	if r.Alertmanager {
		d.channel = newAlertmanager(p, source, r.Least, timing.Refresh)
	} else {
		d.channel = newWebhook(p, timing.Calm)
	}
	for ctx.Err() == nil {
		d.retry(ctx, d.step)
	}
}

type delivery struct {
	source       Source
	receiver     Receiver
	channel      channel
	timing       Timing
	log          zerolog.Logger
	taken, saved uint64
}

func (d *delivery) step(ctx context.Context) error {
	if settled := d.channel.settled(d.taken); settled > d.saved {
		if err := d.source.SaveCursor(ctx, d.receiver.Name, settled); err != nil {
			return err
		}
		d.saved = settled
	}
	waiting := ctx
	if wake := d.channel.wake(); !wake.IsZero() {
		if !wake.After(time.Now()) {
			return d.channel.tick(ctx)
		}
		var cancel context.CancelFunc
		waiting, cancel = context.WithDeadline(ctx, wake)
		defer cancel()
	}
	seq, alert, err := d.source.Next(waiting, d.taken)
	switch {
	case err != nil && waiting.Err() != nil:
		return nil
	case err == nil && alert.Severity.AtLeast(d.receiver.Least):
		err = d.channel.take(ctx, seq, alert)
	}
	if errors.Is(err, errRefused) {
		d.log.Error().Err(err).Str("alert", alert.ID).Msg("dropped an alert that the receiver will never take")
	} else if err != nil {
		return err
	}
	d.taken = seq
	return nil
}

func (d *delivery) retry(ctx context.Context, try func(context.Context) error) {
	for delay := d.timing.FirstRetry; ; delay = min(2*delay, d.timing.LastRetry) {
		err := try(ctx)
		if err == nil || ctx.Err() != nil {
			return
		}
		d.log.Warn().Err(err).Stringer("retry_in", delay).Msg("cannot deliver alerts")
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return
		}
	}
}

// topic names what an alert is about, which stays the same when it fires anew.
func topic(alert events.Alert) string {
	return alert.Machine + " " + string(alert.Kind) + " " + subjectJob(alert)
}

// subjectJob is the job of an alert that fires for each job on its own.
func subjectJob(alert events.Alert) string {
	if (alert.Kind == events.ReleaseOverdue || alert.Kind == events.JobBlocked) && len(alert.Jobs) > 0 {
		return alert.Jobs[0].ID
	}
	return ""
}
