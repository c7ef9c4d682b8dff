package machine

import (
	"errors"
	"fmt"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// An effect is an event that has passed every check, and so cannot fail. It takes
// the time when the event happened, and returns what to blame if it breaks the
// guarantee.
type effect func(at plan.Time) blame

func noEffect(plan.Time) blame { return blame{} }

// Event applies an event as the stream stored it, or rejects it and changes
// nothing. Its only error is [ErrNeedsPlan].
func (m *Machine) Event(stored time.Time, subject string, body []byte) error {
	_, eventType := events.SplitEventSubject(subject)
	event, err := events.DecodeEvent(eventType, body)
	if err == nil {
		err = m.Apply(stored, event)
	}
	if err == nil || errors.Is(err, ErrNeedsPlan) {
		return err
	}
	m.reject(stored, events.Rejected{ID: event.ID, Subject: subject, Error: err.Error()})
	return nil
}

// Apply is [Machine.Event] for a valid event that is in memory already. It returns
// the reason for a rejection, and does not report it.
func (m *Machine) Apply(stored time.Time, event events.Event) error {
	if _, repeated := m.applied.get(event.ID); repeated {
		m.outbox.Applied = append(m.outbox.Applied, events.Applied{ID: event.ID})
		return nil
	}
	if event.Kind != events.Add {
		if err := m.mustExist(); err != nil {
			return err
		}
	}
	m.adoptCalendar(stored)
	_, dated := event.Forms()
	s := m.founded(m.token, stored, event.At, dated)
	when, err := m.timeOfEvent(&s, stored, event.At)
	if err != nil {
		return err
	}
	apply, err := m.prepare(&s, event, when)
	if err != nil {
		return err
	}
	m.state = s
	if err := m.advance(when.now); err != nil {
		return err
	}

	m.history = append(m.history, events.Entry{At: m.present(), Type: event.Type, Event: &event})
	if event.ID != "" {
		m.applied.put(event.ID, struct{}{})
		m.newIDs = append(m.newIDs, event.ID)
		m.outbox.Applied = append(m.outbox.Applied, events.Applied{ID: event.ID})
	}
	if when.implausible {
		m.reportClock(event)
	}
	m.Breach.Replanned = false
	m.reportedStamp = when.happened.stamp
	m.settle(apply(when.happened.time).on(event.ID))
	m.reportedStamp = 0
	return nil
}

// prepare checks an event against the machine.
func (m *Machine) prepare(s *state, event events.Event, when eventTime) (effect, error) {
	switch event.Kind {
	case events.Down:
		return m.prepareDown(event)
	case events.Up:
		return m.prepareUp(when.happened.time)
	case events.Add:
		return m.prepareAdd(s, event, when.now.time)
	}
	j, err := m.find(event.Job, event.Attempt)
	if err != nil {
		return nil, err
	}
	switch event.Type {
	case events.Release:
		if j.State == events.Blocked && !j.Aside.Overdue && m.clearlyBefore(when.happened.time, j.Aside.Since) {
			return nil, events.Errorf(events.BadRequest, "job %q was blocked at %s, after this release", j.ID, m.moment(j.Aside.Since))
		}
		return func(at plan.Time) blame { return m.release(j, at) }, nil
	case events.Start:
		return func(at plan.Time) blame { return m.start(j, at) }, nil
	case events.Completion:
		return func(at plan.Time) blame { return m.complete(j, at) }, nil
	default:
		return m.prepareDisruption(j, event, when.now.time)
	}
}

func (m *Machine) prepareDisruption(j *job, event events.Event, now plan.Time) (effect, error) {
	switch {
	case event.Kind == events.Cancel && j.State == events.Cancelled:
		return noEffect, nil
	case j.finished():
		return nil, events.Errorf(events.BadRequest, "cannot %s job %q: it is %s; an add makes a new attempt", event.Kind, j.ID, j.State)
	case event.Kind == events.Revise:
		return m.prepareRevise(j, event, now)
	case event.Kind == events.Block:
		return func(at plan.Time) blame { return m.block(j, at) }, nil
	case event.Kind == events.Cancel:
		return func(at plan.Time) blame { return m.cancel(j, at) }, nil
	case j.State != events.Running:
		return nil, events.Errorf(events.BadRequest, "cannot abort job %q: it is %s, not running", j.ID, j.State)
	default:
		return func(at plan.Time) blame { return m.abort(j, at) }, nil
	}
}

func (m *Machine) reject(stored time.Time, rejected events.Rejected) {
	at := m.present()
	if !m.settings.EventClock {
		at = plan.WallDate(stored.In(m.timeline().Wall(0).Location()))
	}
	m.outbox.Rejected = append(m.outbox.Rejected, rejected)
	m.history = append(m.history, events.Entry{At: at, Rejected: &rejected})
	m.notice(events.Alert{
		Kind: events.EventRejected, Severity: events.Info, Cause: events.CauseBadEvent, At: at,
		Explanation: fmt.Sprintf("An event on %s was rejected: %s.", rejected.Subject, rejected.Error),
	})
}
