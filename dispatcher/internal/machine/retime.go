package machine

import (
	"fmt"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A storedCalendar is what the journal's working times count in.
type storedCalendar struct {
	Zone string        `json:"zone"`
	Spec calendar.Spec `json:"spec"`
}

func storeCalendar(c *calendar.Calendar) *storedCalendar {
	if c == nil {
		return nil
	}
	return &storedCalendar{c.Zone().String(), c.Spec()}
}

// calendarOf returns the calendar that a state's times count in.
func (m *Machine) calendarOf(s *state) *calendar.Calendar {
	switch s.Calendar {
	case "":
		return nil
	case m.configuredCalendar:
		return m.settings.Calendar
	default:
		return m.formerCalendar
	}
}

func (m *Machine) replayCalendar(change Change) error {
	if change.Calendar == nil || change.State.Calendar == m.configuredCalendar {
		return nil
	}
	zone, err := m.settings.LoadZone(change.Calendar.Zone)
	if err == nil {
		m.formerCalendar, err = calendar.New(change.Calendar.Spec, zone)
	}
	if err != nil {
		return fmt.Errorf("the stored calendar of machine %s: %w", change.State.Name, err)
	}
	return nil
}

// adoptCalendar moves a machine to the configured calendar, if it was stored under
// another. Every date and promise keeps its wall time, and the running job the work
// that it had left. The plan stands; the guarantee says whether it still fits.
func (m *Machine) adoptCalendar(wall time.Time) {
	if !m.HasZero || m.Calendar == m.configuredCalendar {
		return
	}
	r := retiming{from: m.timeline()}
	m.Calendar = m.configuredCalendar
	r.to = m.timeline()

	before := m.Now
	r.move(&m.Now, &m.NowStamp)
	if m.Run.Job != "" && m.Outage.Down {
		before = max(m.Outage.Since, m.running().Started)
	}
	left := m.Run.End - before
	for _, t := range []*plan.Time{&m.FreeSince, &m.Replanning.Since, &m.Offer.Until} {
		r.move(t, new(stamp))
	}
	r.move(&m.Outage.Since, &m.Outage.SinceStamp)
	r.move(&m.Outage.Until, &m.Outage.UntilStamp)
	for _, j := range m.jobs {
		r.moveJob(j)
		m.touch(j)
	}
	if j := m.running(); j != nil && m.Outage.Down {
		m.Run.End = max(m.Outage.Since, j.Started) + left
	} else if j != nil {
		m.Run.End = m.Now + left
	}
	m.cachedQueue = nil
	m.outdateSolve()

	b := because(events.CauseCalendar, "The calendar has changed")
	if !m.EventClock {
		b.at = plan.WallDate(wall.In(r.to.Wall(0).Location()))
	}
	m.settle(b)
}

// A retiming takes times from one timeline to another, by way of the wall.
type retiming struct{ from, to calendar.Timeline }

// move also sets the stamp, as the new calendar may have a gap there.
func (r retiming) move(t *plan.Time, s *stamp) {
	if *t >= plan.Never/2 {
		return
	}
	if *s == 0 || r.from.At(s.wall()) != *t {
		*s = stamp(r.from.Wall(*t).UnixMilli())
	}
	*t = r.to.At(s.wall())
}

func (r retiming) moveJob(j *job) {
	r.moveWindow(&j.Release, &j.Release.Max, &j.Stamps.Release)
	r.moveWindow(&j.Due, &j.Due.Min, &j.Stamps.Due)
	r.move(&j.Promise, &j.Stamps.Promise)
	r.move(&j.Aside.Since, new(stamp))
	r.move(&j.Stopped, new(stamp))
	r.move(&j.Arrival, &j.Stamps.Arrival)
	if j.State == events.Running || j.finished() {
		r.move(&j.Started, &j.Stamps.Started)
	}
	if j.finished() {
		r.move(&j.Ended, &j.Stamps.Ended)
	}
}

// moveWindow has a stamp only for the window's worst end, which the rest gives way to.
func (r retiming) moveWindow(w *plan.Window, worst *plan.Time, s *stamp) {
	was := *worst
	r.move(worst, s)
	for _, t := range []*plan.Time{&w.Min, &w.Expected, &w.Max} {
		switch {
		case t == worst:
		case *t == was:
			*t = *worst
		case *t < was:
			r.move(t, new(stamp))
			*t = min(*t, *worst)
		default:
			r.move(t, new(stamp))
			*t = max(*t, *worst)
		}
	}
}
