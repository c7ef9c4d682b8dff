package machine

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// A breach is a broken guarantee.
type breach struct {
	Alert string `json:"alert,omitempty"` // empty while the guarantee holds
	// Excess is what the alert last told of.
	Excess plan.Time `json:"excess,omitempty"`
	// Replanned means that a break has had its re-solve since the floor last spoke.
	// Another would only chase the clock.
	Replanned bool `json:"replanned,omitempty"`
}

// A blame names what used up the slack.
type blame struct {
	cause events.Cause
	what  string
	event string    // its id, if it had one
	at    plan.Date // if not the present
}

func because(cause events.Cause, what string) blame { return blame{cause: cause, what: what} }

func (b blame) on(event string) blame {
	if b.cause != "" {
		b.event = event
	}
	return b
}

// An outlook is the bound held against the promises, for the running job and the
// placed ones. It is valid until the machine next changes.
type outlook struct {
	limits
	queue   *queue
	running *job
	free    plan.Time
	// excess is the most by which a worst completion exceeds its promise.
	excess plan.Time
}

func (m *Machine) outlook() outlook {
	q := m.queue()
	o := outlook{limits: m.limits(), queue: q, running: m.running()}
	o.free, _ = m.freeAt(m.Now)
	o.excess = q.bound(o.free)
	if o.running != nil {
		o.excess = max(o.excess, o.free-o.running.Promise)
	}
	return o
}

// limits are the queue's, and the running job's.
func (m *Machine) limits() limits {
	l := m.queue().limits()
	if j := m.running(); j != nil {
		l.latestFree, l.lateFree = min(l.latestFree, j.Promise), min(l.lateFree, max(j.Promise, j.Due.Min))
	}
	return l
}

// worstOf returns Never for a job that is neither running nor placed.
func (o outlook) worstOf(j *job) plan.Time {
	switch {
	case j == o.running:
		return o.free
	case j.Placed:
		return o.queue.worst[o.queue.index(j)]
	default:
		return plan.Never
	}
}

// covered yields the jobs that the guarantee covers, with their worst completions.
func (o outlook) covered(yield func(*job, plan.Time) bool) {
	if o.running != nil && !yield(o.running, o.free) {
		return
	}
	for _, i := range o.queue.remaining {
		if !yield(o.queue.entries[i].job, o.queue.worst[i]) {
			return
		}
	}
}

func (o outlook) atRisk() []risk {
	var risks []risk
	for j, worst := range o.covered {
		if worst > j.Promise {
			risks = append(risks, risk{job: j, worst: worst})
		}
	}
	return risks
}

func (o outlook) endangersDue() bool {
	for j, worst := range o.covered {
		if worst > max(j.Promise, j.Due.Min) {
			return true
		}
	}
	return false
}

// solveAllowance is how long a pending solve holds the guarantee check back. The
// old plan's verdict would be a false alarm, unless the new plan fails to come.
const solveAllowance plan.Time = 10_000

func (m *Machine) awaitsPlan() bool {
	return m.Replanning.Pending && m.Now < m.Replanning.Since+solveAllowance
}

// checkGuarantee fires, revises or resolves the one alert of a broken guarantee.
// It fires past the tolerance and resolves within half of it, so that a guarantee
// which hovers at its limit does not flap.
func (m *Machine) checkGuarantee(b blame) {
	if m.awaitsPlan() {
		return
	}
	free, _ := m.freeAt(m.Now)
	planned := m.queue().overshoot(free)
	excess, tolerance := max(planned, free-m.limits().latestFree), m.settings.Tolerance
	broken := m.Breach.Alert != ""
	switch {
	case !broken && excess <= tolerance:
		return
	case broken && excess <= tolerance/2:
		m.resolve(m.Breach.Alert, fmt.Sprintf("Every promise still open in plan %d is safe.", m.Plans))
		m.Breach = breach{Replanned: m.Breach.Replanned}
		return
	case !broken, b.cause == events.CauseCalendar,
		excess > 2*m.Breach.Excess && b != blame{},
		m.firing[m.Breach.Alert].Severity != events.Critical && m.outlook().endangersDue():
		m.alertBreach(m.outlook(), b)
	}
	if m.settings.ReplanOnBreak && !m.Breach.Replanned && planned > tolerance {
		m.Breach.Replanned = true
		m.requestPlan(events.CauseGuarantee, "The guarantee broke")
	}
}

func (m *Machine) alertBreach(o outlook, b blame) {
	if b == (blame{}) {
		b = m.silentBlame()
	}
	risks := o.atRisk()
	alert := m.alertOn(risks)
	alert.Kind, alert.Cause, alert.Event = events.GuaranteeBroken, b.cause, b.event
	alert.At = b.at
	first := risks[0]
	alert.Explanation = fmt.Sprintf("%s. %s may now end at %s, %s after its promise",
		b.what, first.job.ID, m.moment(first.worst), m.length(first.worst-first.job.Promise))
	if len(risks) > 1 {
		alert.Explanation += fmt.Sprintf("; %d promises are at risk in all", len(risks))
	}
	alert.Explanation += "."
	m.Breach.Alert, m.Breach.Excess = m.fire(m.Breach.Alert, alert), o.excess
}

// silentBlame says what the machine is losing time to.
func (m *Machine) silentBlame() blame {
	if m.Outage.Down {
		return because(events.CauseBreakdown, m.describeOutage())
	}
	if j := m.running(); j != nil && m.Now > m.Run.End {
		return because(events.CauseOverrun, fmt.Sprintf("%s should have ended by %s, and is still running", j.ID, m.moment(m.Run.End)))
	} else if j != nil {
		return because(events.CauseLateStart, fmt.Sprintf("%s started only at %s", j.ID, m.spell(m.startOf(j))))
	}
	free, _ := m.freeAt(m.Now)
	if menu := m.menuAt(free); len(menu.list()) == 0 {
		if j := menu.firstAwaited(); j != nil && j.Release.Max < m.Now {
			return because(events.CauseLateRelease, fmt.Sprintf("%s was expected by %s, and the machine is waiting for it", j.ID, m.spell(m.releaseOf(j))))
		}
	}
	return because(events.CauseIdle, fmt.Sprintf("The machine has been free since %s, and no job was started", m.moment(m.FreeSince)))
}

// guaranteeTimer is when silence alone breaks the guarantee, or makes a break
// critical. Of the bound's terms, only the one from the machine's free time grows.
func (m *Machine) guaranteeTimer() plan.Time {
	if m.awaitsPlan() {
		return m.Replanning.Since + solveAllowance
	}
	_, lead := m.freeAt(m.Now)
	switch {
	case m.Breach.Alert == "":
		return m.limits().latestFree + m.settings.Tolerance + 1 - lead
	case m.firing[m.Breach.Alert].Severity != events.Critical:
		return m.limits().lateFree + 1 - lead
	default:
		return plan.Never
	}
}
