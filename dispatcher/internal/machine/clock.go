package machine

import (
	"errors"
	"fmt"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// Under the wall clock, an event's own time is believed within these distances of
// when it was stored. A gateway may buffer for hours, but cannot see ahead.
const (
	plausiblyAhead  = time.Minute
	plausiblyBehind = 24 * time.Hour
)

// clearlyBefore reports whether one report predates another by more than their
// senders' clocks may differ. Closer ones count in the order that they came.
func (m *Machine) clearlyBefore(a, b plan.Time) bool {
	if m.EventClock {
		return a < b
	}
	return a < b-plan.Time(plausiblyAhead.Milliseconds())
}

// Wake returns when the machine next needs a [Machine.Tick], under the wall clock.
func (m *Machine) Wake() (time.Time, bool) {
	if !m.Exists() || m.EventClock {
		return time.Time{}, false
	}
	wake := m.nextTimer()
	if wake > plan.MaxTime {
		return time.Time{}, false
	}
	return m.timeline().Wall(wake), true
}

// Tick lets time pass in silence.
func (m *Machine) Tick(wall time.Time) {
	if m.Exists() && m.advanceRequest(wall, plan.Date{}) == nil {
		m.settle(blame{})
	}
}

// nextTimer is the earliest time at which silence changes something.
func (m *Machine) nextTimer() plan.Time {
	wake := min(m.releaseTimer(), m.guaranteeTimer())
	if m.Offer.Waiting && !m.Replanning.Pending {
		wake = min(wake, m.Offer.Until)
	}
	return max(wake, m.Now+1)
}

// advance moves time to an input's, and fires the timers before it. Those of the
// same instant come after the input, which may be just what they were waiting for.
func (m *Machine) advance(to instant) error {
	for to.time > m.Now {
		if m.EventClock && m.Replanning.Pending {
			// A solve takes no time on this clock, which makes replays repeatable.
			return ErrNeedsPlan
		}
		timer := m.nextTimer()
		m.Now = min(timer, to.time)
		if timer < to.time {
			m.settle(blame{})
		}
	}
	if m.Calendar != "" {
		m.NowStamp = max(m.NowStamp, to.stamp)
	}
	return nil
}

// advanceRequest moves time to that of a request.
func (m *Machine) advanceRequest(wall time.Time, at plan.Date) error {
	if err := m.mustExist(); err != nil {
		return err
	}
	m.adoptCalendar(wall)
	m.followStepBack(wall)
	now, err := m.requestTime(&m.state, wall, at)
	if err != nil {
		return err
	}
	return m.advance(now)
}

func (m *Machine) requestTime(s *state, wall time.Time, at plan.Date) (instant, error) {
	switch {
	case !s.EventClock:
		return instant{max(s.Now, m.timelineOf(s).At(wall)), stamp(wall.UnixMilli())}, nil
	case at.IsZero():
		return instant{s.Now, s.NowStamp}, nil
	}
	t, err := m.place(s, "at", at)
	return instant{max(s.Now, t), stampOf(at)}, err
}

// An eventTime is the machine's time when it hears of an event, and the time, no
// later than that, when the event happened.
type eventTime struct {
	now, happened instant
	implausible   bool
}

func (m *Machine) timeOfEvent(s *state, stored time.Time, at plan.Date) (eventTime, error) {
	now, err := m.requestTime(s, stored, at)
	if err != nil || at.IsZero() {
		return eventTime{now: now, happened: now}, err
	}
	line := m.timelineOf(s)
	t, tooFar := line.Time(at)
	if !s.EventClock {
		claimed, isWall := at.Wall()
		if !isWall {
			claimed = line.Wall(t)
		}
		if tooFar != nil || claimed.After(stored.Add(plausiblyAhead)) || claimed.Before(stored.Add(-plausiblyBehind)) {
			return eventTime{now: now, happened: now, implausible: true}, nil
		}
	}
	return eventTime{now: now, happened: instant{min(t, now.time), min(stampOf(at), now.stamp)}}, nil
}

// errPlainOnDated guards against "30" meant as "in 30 minutes", which would count
// from a time zero that nobody on a dated machine knows.
var errPlainOnDated = errors.New("expected a date in RFC 3339, as this machine's orders have dates")

// place puts a date from a message on the machine's timeline.
func (m *Machine) place(s *state, field string, date plan.Date) (plan.Time, error) {
	t, err := m.timelineOf(s).Time(date)
	if _, isPlain := date.Plain(); isPlain && s.DatedOrders {
		err = errPlainOnDated
	}
	if err != nil {
		return 0, events.Errorf(events.BadRequest, "%s %.60s: %s", field, date, err)
	}
	return t, nil
}

// founded returns the machine's state, or the state that a load or an add would
// create it with. It changes nothing, as the input may yet be refused.
func (m *Machine) founded(name string, wall time.Time, at plan.Date, datedOrders bool) state {
	s := m.state
	if m.Exists() {
		return s
	}
	s.Name, s.UnitMillis, s.EventClock = name, m.settings.Unit.Milliseconds(), m.settings.EventClock
	if atWall, isWall := at.Wall(); isWall && s.EventClock {
		wall, datedOrders = atWall, true
	}
	s.DatedOrders = datedOrders
	if s.HasZero = datedOrders || !s.EventClock; s.HasZero {
		s.ZeroMillis, s.Calendar = wall.UnixMilli(), m.configuredCalendar
	}
	if s.Calendar != "" {
		s.NowStamp = stamp(s.ZeroMillis)
	}
	return s
}

func (m *Machine) reportClock(event events.Event) {
	m.notice(events.Alert{
		Kind: events.ClockSuspect, Severity: events.Info, Cause: events.CauseBadEvent,
		Explanation: fmt.Sprintf("A %s event was dated %s, which is implausible. It counts from when it was received. Check the sender's clock.",
			event.Type, event.At),
	})
}
