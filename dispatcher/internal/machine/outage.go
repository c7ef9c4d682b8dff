package machine

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// An outage is the latest breakdown.
type outage struct {
	Down bool `json:"down,omitempty"`
	// Since is when the machine last went down or came up, if Reported.
	Since    plan.Time `json:"since,omitempty"`
	Reported bool      `json:"reported,omitempty"`
	// Counted means that the last up has met its down.
	Counted bool `json:"counted,omitempty"`
	// Until is the estimated end, if Estimated.
	Until     plan.Time `json:"until,omitempty"`
	Estimated bool      `json:"estimated,omitempty"`

	SinceStamp stamp  `json:"since_stamp,omitempty"`
	UntilStamp stamp  `json:"until_stamp,omitempty"`
	Alert      string `json:"alert,omitempty"`
}

// openEnded reports whether the machine is down with no estimate left to go by.
func (m *Machine) openEnded() bool { return m.Outage.openEndedAt(m.Now) }

func (o outage) openEndedAt(now plan.Time) bool { return o.Down && (!o.Estimated || o.Until < now) }

func (m *Machine) downSince() string {
	return m.spell(m.show(m.Outage.Since, m.Outage.SinceStamp, m.startDate))
}

func (m *Machine) downUntil() plan.Date {
	if !m.Outage.Down || m.openEnded() {
		return plan.Date{}
	}
	return m.show(m.Outage.Until, m.Outage.UntilStamp, m.startDate)
}

func (m *Machine) prepareDown(event events.Event) (effect, error) {
	until := plan.Never
	if !event.Until.IsZero() {
		var err error
		if until, err = m.place(&m.state, "until", event.Until); err != nil {
			return nil, err
		}
	}
	return func(at plan.Time) blame { return m.goDown(at, instant{until, stampOf(event.Until)}) }, nil
}

func (m *Machine) goDown(at plan.Time, until instant) blame {
	before := m.Outage
	switch {
	case !before.Down && before.Reported && m.clearlyBefore(at, before.Since):
		// Its own up has overtaken it, unless that ended a breakdown already counted.
		if !before.Counted {
			return m.endOutage(at, before.Since)
		}
		return blame{}
	case !before.Down:
		m.Outage = outage{Down: true, Since: at, SinceStamp: m.stampFor(at, 0), Reported: true}
	}
	if until.time != plan.Never {
		m.Outage.Until, m.Outage.UntilStamp, m.Outage.Estimated = until.time, m.stampFor(until.time, until.stamp), true
	}
	if m.Outage != before {
		m.outdateSolve()
		m.alertDown()
	}
	return m.silentBlame()
}

func (m *Machine) alertDown() {
	o := m.outlook()
	alert := m.alertOn(o.atRisk())
	alert.Kind, alert.Cause = events.MachineDown, events.CauseBreakdown
	alert.Explanation = m.describeOutage() + "."
	if o.latestFree < plan.Never/2 {
		if m.openEnded() {
			alert.Severity = events.Critical // nothing bounds any job's end
		}
		if _, lead := m.freeAt(m.Now); o.excess <= 0 {
			alert.Explanation += fmt.Sprintf(" Every promise is kept if it is up by %s.", m.spell(m.startDate(o.latestFree-lead)))
		}
	}
	m.Outage.Alert = m.fire(m.Outage.Alert, alert)
}

func (m *Machine) describeOutage() string {
	if m.openEnded() {
		return fmt.Sprintf("The machine has been down since %s, with no end in sight", m.downSince())
	}
	return fmt.Sprintf("The machine is down from %s until about %s", m.downSince(), m.spell(m.downUntil()))
}

func (m *Machine) prepareUp(at plan.Time) (effect, error) {
	if m.Outage.Down && m.clearlyBefore(at, m.Outage.Since) {
		return nil, events.Errorf(events.BadRequest, "the machine went down at %s, after this up", m.downSince())
	}
	return m.comeUp, nil
}

func (m *Machine) comeUp(at plan.Time) blame {
	was := m.Outage
	if !was.Down {
		if !was.Reported || at > was.Since {
			m.Outage = outage{Since: at, Reported: true}
		}
		return blame{}
	}
	at = max(at, was.Since)
	m.resolve(was.Alert, fmt.Sprintf("The machine is up again, after %s.", m.length(at-was.Since)))
	return m.endOutage(was.Since, at)
}

// endOutage delays the running job by the time that it stood still.
func (m *Machine) endOutage(from, to plan.Time) blame {
	if j := m.running(); j != nil {
		pause := max(0, to-max(from, j.Started))
		m.Run.End, m.Run.Paused = m.Run.End+pause, m.Run.Paused+pause
	} else {
		m.FreeSince = max(m.FreeSince, to)
	}
	m.Outage = outage{Since: to, Reported: true, Counted: true}
	m.outdateSolve()
	return because(events.CauseBreakdown, "The machine was down for "+m.length(to-from))
}
