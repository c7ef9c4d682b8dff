package machine

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

const defaultMenuLimit = 20

// A verdict is a decision before it is numbered and sent.
type verdict struct {
	action      events.Action
	reason      events.Reason
	explanation string
	job         *job
	until       plan.Time // of a wait
	menu        menu
	admitted    []int
}

// decide says what a free machine should do.
func (m *Machine) decide() verdict {
	switch {
	case m.Outage.Down:
		return verdict{action: events.ActionDown, reason: events.ReasonMachineDown, explanation: m.describeOutage() + "."}
	case m.Replanning.Pending:
		const askAgainIn = 1000
		return verdict{action: events.ActionWait, reason: events.ReasonPlanning, until: m.Now + askAgainIn,
			explanation: m.Replanning.What + ". A new plan is being made."}
	case len(m.queue().remaining) == 0:
		return m.idle()
	}
	free, _ := m.freeAt(m.Now)
	u := m.menuAt(free)
	admitted := u.list()
	var v verdict
	if len(admitted) == 0 {
		v = m.forcedWait(u)
	} else {
		v = m.pick(u, len(admitted))
	}
	v.menu, v.admitted = u, admitted
	return v
}

func (m *Machine) idle() verdict {
	v := verdict{action: events.ActionIdle, reason: events.ReasonNoJobs, explanation: "No job is left to run."}
	if len(m.open) > 0 {
		v.explanation = fmt.Sprintf("Nothing can run: all that is left is %s.", count(len(m.open), "blocked job"))
	}
	return v
}

func (m *Machine) forcedWait(u menu) verdict {
	j := u.firstAwaited()
	v := verdict{action: events.ActionWait, reason: events.ReasonNothingReady, job: j, until: j.Release.Max}
	awaited := fmt.Sprintf("%s is expected by %s.", j.ID, m.spell(m.releaseOf(j)))
	if !m.settings.AssumeReleases {
		v.until += max(m.settings.Grace, 1)
		if j.Release.Max < m.Now {
			awaited = fmt.Sprintf("%s was expected by %s, and will be set aside at %s.", j.ID, m.spell(m.releaseOf(j)), m.moment(v.until))
		}
	}
	v.explanation = "No job is ready. " + awaited
	for _, i := range u.remaining {
		if u.entries[i].ready {
			v.reason = events.ReasonNothingSafe
			v.explanation = fmt.Sprintf("%s is ready, but running it first would endanger the promise of %s. %s",
				u.entries[i].job.ID, u.entries[u.tightest[i]].job.ID, awaited)
			if u.strict {
				v.explanation = fmt.Sprintf("%s is ready, but the menu is strict and the plan has it later. %s", u.entries[i].job.ID, awaited)
			}
			break
		}
	}
	return v
}

func (m *Machine) pick(u menu, menuSize int) verdict {
	moves := m.scoreMoves(u)
	best, plain := m.lowestRisk(u, moves)
	if same, found := m.sameFamily(u, moves); found && same != best {
		j := u.entries[same.index].job
		return verdict{action: events.ActionRun, reason: events.ReasonSameFamily, job: j, explanation: fmt.Sprintf(
			"%s is of the family %s like the job before, which saves a changeover, and no job is expected to be late for it.", j.ID, j.Family)}
	}
	j, other := u.entries[best.index].job, u.entries[plain.index].job
	v := verdict{action: events.ActionRun, job: j}
	switch {
	case best.wait:
		v.action, v.reason, v.until = events.ActionWait, events.ReasonUrgentArrival, j.Release.Max
		v.explanation = fmt.Sprintf("Wait for %s, which is expected by %s and due %s. Starting %s now would make the latest job about %s later.",
			j.ID, m.spell(m.releaseOf(j)), m.spell(m.dueOf(j)), other.ID, m.length(plain.bound-best.bound))
	case menuSize == 1:
		v.reason = events.ReasonOnlyChoice
		v.explanation = j.ID + " is the only job that can start safely now."
	case best != plain:
		v.reason = events.ReasonLowestRisk
		v.explanation = fmt.Sprintf("%s frees the machine sooner than %s for urgent work that is on its way, and saves the latest job about %s.",
			j.ID, other.ID, m.length(plain.bound-best.bound))
	case j.Due.Min == plan.Never:
		v.reason = events.ReasonEarliestDue
		v.explanation = fmt.Sprintf("None of the %d jobs that can start safely has a due, and %s is first by id.", menuSize, j.ID)
	default:
		v.reason = events.ReasonEarliestDue
		v.explanation = fmt.Sprintf("%s is due %s, the soonest of the %d jobs that can start safely.", j.ID, m.spell(m.show(j.Due.Expected, j.Stamps.Due, m.date)), menuSize)
	}
	return v
}

// render turns a verdict into a message that lists so many menu entries.
func (m *Machine) render(v verdict, limit int) events.Decision {
	d := events.Decision{
		Machine: m.token, At: m.present(), Plan: max(m.Plans, 1),
		Action: v.action, Reason: v.reason, Explanation: v.explanation,
		MenuSize: len(v.admitted), Menu: make([]events.MenuEntry, 0, min(limit, len(v.admitted))),
	}
	if j := v.job; j != nil {
		d.Job, d.Attempt, d.Promise, d.Attributes = j.ID, j.Attempt, m.promiseOf(j), j.attributes()
	}
	switch v.action {
	case events.ActionWait:
		d.Until = m.startDate(v.until)
	case events.ActionDown:
		d.Until = m.downUntil()
	}
	list := func(i int) {
		d.Menu = append(d.Menu, events.MenuEntry{Job: v.menu.entries[i].job.ID, Widened: !v.menu.isChoice(i)})
	}
	if v.action == events.ActionRun && len(v.admitted) > 0 {
		list(v.menu.index(v.job))
	}
	for _, i := range v.admitted {
		if len(d.Menu) == limit {
			break
		}
		if v.menu.entries[i].job != v.job {
			list(i)
		}
	}
	return d
}
