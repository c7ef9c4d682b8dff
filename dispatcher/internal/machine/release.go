package machine

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// release makes a job ready. An arrival outside its window makes that a point.
func (m *Machine) release(j *job, at plan.Time) blame {
	switch j.State {
	case events.Expected, events.Blocked:
	case events.Ready:
		j.Reported = true
		m.touch(j)
		return blame{}
	default:
		return blame{}
	}
	before, returning := j.Job, j.State == events.Blocked
	j.State, j.Arrival, j.Reported = events.Ready, at, true
	cause, what := events.CauseLateRelease, fmt.Sprintf("%s arrived at %s", j.ID, m.reported(at))
	switch {
	case at < before.Release.Min:
		cause, what = events.CauseEarlyRelease, fmt.Sprintf("%s arrived %s early", j.ID, m.length(before.Release.Min-at))
	case at > before.Release.Max:
		what = fmt.Sprintf("%s arrived %s late", j.ID, m.length(at-before.Release.Max))
	}
	if !before.Release.Contains(at) {
		j.Release = plan.Exactly(at)
	}
	m.refresh(j)

	if returning {
		m.endAside(j, "has arrived")
		m.violate(events.CauseReturn, j.ID+" is back")
	} else if j.Release != before.Release {
		m.checkOrder(map[string]plan.Job{j.ID: before}, cause, what)
	}
	return because(cause, what)
}

func (m *Machine) block(j *job, at plan.Time) blame {
	if j.State == events.Running {
		m.stop(j, at)
	}
	if j.State == events.Blocked {
		return blame{}
	}
	m.setAside(j, aside{Since: at}, j.ID+" is blocked.")
	m.violate(events.CauseBlock, j.ID+" was blocked, and set aside")
	return blame{}
}

// setAside takes a job out of the plan, and so out of the guarantee. An alert fires
// for as long as that lasts.
func (m *Machine) setAside(j *job, why aside, what string) {
	m.unplace(j)
	alert := m.alertOn([]risk{{job: j, worst: plan.Never}})
	alert.Kind, alert.Cause = events.JobBlocked, events.CauseBlock
	if why.Overdue {
		alert.Kind, alert.Cause = events.ReleaseOverdue, events.CauseLateRelease
	}
	alert.Explanation = what + " It is out of the plan until it is released or has a new date."
	why.Alert = m.fire("", alert)
	j.State, j.Reported, j.Aside = events.Blocked, false, why
	m.touch(j)
}

// endAside resolves the alert of a job that was set aside.
func (m *Machine) endAside(j *job, outcome string) {
	if j.Aside.Alert != "" {
		m.resolve(j.Aside.Alert, fmt.Sprintf("%s %s.", j.ID, outcome))
	}
	j.Aside = aside{}
}

// patience is how long after its latest release silence about a job is acted on.
func (m *Machine) patience() plan.Time {
	if m.settings.AssumeReleases {
		return 0
	}
	return m.settings.Grace + 1
}

func (m *Machine) releaseTimer() plan.Time { return m.queue().limits().nextRelease + m.patience() }

// expireReleases acts on the jobs whose release has not been heard of in time.
func (m *Machine) expireReleases() {
	if m.releaseTimer() > m.Now {
		return
	}
	for _, j := range m.queue().expectedBy(m.Now - m.patience()) {
		if !m.settings.AssumeReleases {
			m.giveUpOn(j)
		} else if m.releaseHasPassed(j) {
			j.State, j.Arrival = events.Ready, j.Release.Max
			m.refresh(j)
		}
	}
}

func (m *Machine) giveUpOn(j *job) {
	m.setAside(j, aside{Since: m.Now, Overdue: true}, fmt.Sprintf("%s was expected by %s and has not arrived.", j.ID, m.spell(m.releaseOf(j))))
	m.violate(events.CauseLateRelease, j.ID+" is overdue, and was set aside")
}
