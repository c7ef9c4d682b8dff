package machine

import (
	"fmt"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A machine's time follows the wall forwards at once, as it cannot tell a step from
// a long silence. So it has to follow a step back too: otherwise a clock that was a
// year ahead for a minute would stop the machine's time for a year.

// earliestPlausible is before this program existed. A computer that shows less has
// lost its clock, and time stands still until it has found it again.
var earliestPlausible = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// IsAhead reports whether the wall clock has stepped back from the machine's time,
// so that the machine needs a [Machine.Tick].
func (m *Machine) IsAhead(wall time.Time) bool {
	if !m.Exists() || m.EventClock || wall.Before(earliestPlausible) {
		return false
	}
	return m.clearlyBefore(m.timeline().At(wall), m.Now)
}

// followStepBack moves back whatever seems to have happened in the future.
func (m *Machine) followStepBack(wall time.Time) {
	if !m.IsAhead(wall) {
		return
	}
	now := m.timeline().At(wall)
	step := m.Now - now
	back := func(times ...*plan.Time) {
		for _, t := range times {
			if *t > now {
				*t -= step
			}
		}
	}
	if j := m.running(); j != nil && j.Started > now {
		m.Run.End -= step
	}
	back(&m.Now, &m.FreeSince, &m.Outage.Since, &m.Replanning.Since)
	if m.Calendar != "" {
		m.NowStamp = stamp(wall.UnixMilli())
	}
	what := "The computer's clock stepped back by " + calendar.Spell(step)
	m.notice(events.Alert{Kind: events.ClockSuspect, Severity: events.Warning, Cause: events.CauseClock,
		Explanation: what + ". The machine's time has followed it."})

	for _, id := range m.sortedIDs() {
		j := m.jobs[id]
		before := *j
		back(&j.Arrival, &j.Started, &j.Ended, &j.Stopped, &j.Aside.Since)
		if j.Aside.Overdue && j.Release.Max+m.settings.Grace >= now {
			j.State = events.Expected
			m.endAside(j, "is not overdue after all")
			m.violate(events.CauseClock, what)
		}
		// A promise from beyond a long step would bind nobody.
		if step > plan.Time(plausiblyBehind.Milliseconds()) && !j.finished() && j.Promise != plan.Never && j.Promise > j.Due.Min+step/2 {
			j.Promise = plan.Never
			m.violate(events.CauseClock, fmt.Sprintf("%s, so the promises made meanwhile are made anew", what))
		}
		if *j != before {
			m.touch(j)
		}
	}
	m.cachedQueue = nil
	m.outdateSolve()
}
