package dispatcher

import (
	"context"
	"encoding/json"
	"time"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// commit journals the step, and only then sends its messages and its replies.
func (o *owner) commit(ctx context.Context) error {
	change, outbox := o.machine.Commit()
	if change != nil || o.cursor != o.journal.Cursor() || len(outbox.Alerts) > 0 || o.renewing {
		if err := o.journal.Append(ctx, store.Record{Cursor: o.cursor, Change: change, Alerts: outbox.Alerts}); err != nil {
			return err
		}
	} else if len(o.served) > 0 {
		if err := o.journal.CheckFence(ctx); err != nil {
			return err
		}
	}
	// The step stands even if its alerts fail: they go out after the replay.
	err := o.journal.SendAlerts(ctx)
	if len(outbox.Alerts) > 0 {
		o.shop.announceAlerts()
	}
	o.countRejected(len(outbox.Rejected))
	publishAll(o, events.TopicApplied, outbox.Applied)
	publishAll(o, events.TopicRejected, outbox.Rejected)
	publishAll(o, events.TopicDispatch, withAnswers(outbox.Decisions, o.served))
	if o.renewing {
		o.snapshot(ctx)
	}
	for len(o.served) > 0 {
		c := o.served[0]
		o.served = o.served[1:]
		c.finish(c.err)
	}
	o.served = nil
	if change != nil {
		o.logChange(change)
	}
	if o.journal.WantsSnapshot() {
		o.snapshot(ctx)
	}
	return err
}

// snapshot must follow a commit. If it fails, only the next start is slower.
func (o *owner) snapshot(ctx context.Context) {
	o.renewing = false
	if err := o.journal.Snapshot(ctx, o.machine.Snapshot()); err != nil && ctx.Err() == nil {
		o.log.Warn().Err(err).Msg("cannot take a snapshot")
	}
}

func publishAll[M any](o *owner, topic events.Topic, messages []M) {
	for _, message := range messages {
		publish(o.shop, topic.Subject(o.token), message)
	}
}

// publish sends a message that no stream keeps.
func publish[M any](s *shop, subject string, message M) {
	body, err := json.Marshal(message)
	if err == nil {
		err = s.store.Conn().Publish(subject, body)
	}
	if err != nil {
		s.log.Warn().Err(err).Str("subject", subject).Msg("cannot publish")
	}
}

// summarize renews the summary, but seldom enough to stay off the claim path.
func (o *owner) summarize(now time.Time) {
	if !o.machine.Exists() {
		return
	}
	_, planning := o.machine.Pending()
	if last := o.summary.Load(); last == nil || last.Planning != planning || now.Sub(o.summarized) > time.Second {
		summary := o.machine.Summary()
		if o.summary.Swap(&summary) == nil {
			o.shop.welcome(o)
			o.warnIfNoTopic()
		}
		o.summarized = now
	}
}

// logChange puts users' text in fields, where the logger quotes it.
func (o *owner) logChange(change *machine.Change) {
	for _, entry := range change.History {
		switch {
		case entry.Event != nil:
			o.log.Debug().Str("type", string(entry.Type)).Str("kind", string(entry.Event.Kind)).Str("job", entry.Event.Job).Msg("event")
		case entry.Rejected != nil:
			r := entry.Rejected
			o.log.Warn().Str("id", r.ID).Str("subject", r.Subject).Str("error", r.Error).Msg("rejected an event")
		case entry.Loaded != nil:
			l := entry.Loaded
			o.log.Info().Int("added", l.Added).Int("revised", l.Revised).Int("unchanged", l.Unchanged).
				Int("skipped", l.Skipped).Int("cancelled", l.Cancelled).Msg("loaded orders")
		case entry.Decision != nil:
			o.logDecision(entry.Decision)
		case entry.Alert != nil:
			o.logAlert(entry.Alert)
		}
	}
}

func (o *owner) logDecision(d *events.Decision) {
	level, message := zerolog.DebugLevel, "decision"
	if d.Claimed {
		level, message = zerolog.InfoLevel, "dispatched"
	}
	o.log.WithLevel(level).Str("action", string(d.Action)).Str("job", d.Job).Str("reason", string(d.Reason)).
		Int("menu", d.MenuSize).Msg(message)
}

func (o *owner) logAlert(a *events.Alert) {
	level := zerolog.WarnLevel
	switch {
	case a.Kind == events.EventRejected:
		level = zerolog.DebugLevel // the rejection has its own line
	case a.Severity == events.Info || a.State == events.Resolved || a.Acknowledged:
		level = zerolog.InfoLevel
	}
	o.log.WithLevel(level).Str("id", a.ID).Str("kind", string(a.Kind)).Str("state", string(a.State)).
		Str("severity", string(a.Severity)).Str("explanation", a.Explanation).Msg("alert")
}
