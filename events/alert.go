package events

import (
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// An AlertKind says what an alert is about.
type AlertKind string

// These go from Firing to Resolved under one id.
const (
	GuaranteeBroken AlertKind = "guarantee_broken"
	ReleaseOverdue  AlertKind = "release_overdue"
	MachineDown     AlertKind = "machine_down"
	JobBlocked      AlertKind = "job_blocked"
)

// These happen once, in the state Notice.
const (
	OrderViolated AlertKind = "order_violated"
	PromiseMoved  AlertKind = "promise_moved"
	EventRejected AlertKind = "event_rejected"
	// ClockSuspect reports that an event's time was implausible, and was replaced, or
	// that the daemon's own clock has stepped back.
	ClockSuspect AlertKind = "clock_suspect"
)

// An AlertState is where an alert is in its life.
type AlertState string

// The states of an alert.
const (
	Firing   AlertState = "firing"
	Resolved AlertState = "resolved"
	Notice   AlertState = "notice"
)

// A Severity says what is at stake.
type Severity string

const (
	// Info means that no promise is touched.
	Info Severity = "info"
	// Warning means that a promise is touched, but not past the job's due.
	Warning Severity = "warning"
	// Critical means that a job may end after both its promise and its due, or
	// that its promise was moved past its due.
	Critical Severity = "critical"
)

// Compare orders severities from Info up to Critical.
func (s Severity) Compare(other Severity) int {
	order := []Severity{Info, Warning, Critical}
	return slices.Index(order, s) - slices.Index(order, other)
}

// AtLeast reports whether s is as grave as the other, or graver.
func (s Severity) AtLeast(other Severity) bool { return s.Compare(other) >= 0 }

// A Cause is what led to an alert or a re-solve.
type Cause string

// The causes.
const (
	CauseOverrun      Cause = "overrun"
	CauseBreakdown    Cause = "breakdown"
	CauseIdle         Cause = "idle"
	CauseLateRelease  Cause = "late_release"
	CauseEarlyRelease Cause = "early_release"
	CauseLateStart    Cause = "late_start"
	CauseOffMenu      Cause = "off_menu"
	CauseRevision     Cause = "revision"
	CauseNewJob       Cause = "new_job"
	CauseAbort        Cause = "abort"
	CauseBlock        Cause = "block"
	CauseReturn       Cause = "return"
	CauseRequested    Cause = "requested"
	CauseGuarantee    Cause = "guarantee"
	CauseCalendar     Cause = "calendar"
	CauseClock        Cause = "clock"
	CauseBadEvent     Cause = "bad_event"
)

// An Alert is something that an operator should know.
type Alert struct {
	ID string `json:"id"`
	// Revision rises each time that the alert changes.
	Revision int        `json:"revision"`
	Machine  string     `json:"machine"`
	Kind     AlertKind  `json:"kind"`
	State    AlertState `json:"state"`
	Severity Severity   `json:"severity"`
	At       plan.Date  `json:"at"`
	Cause    Cause      `json:"cause"`
	// Event is the id of the event that was the cause, if it had one.
	Event        string `json:"event,omitempty"`
	Explanation  string `json:"explanation"`
	Acknowledged bool   `json:"acknowledged"`
	// Plan is the plan that a re-solve made.
	Plan int `json:"plan,omitempty"`
	// Jobs are the 100 worst hit of JobCount jobs.
	Jobs     []JobAtRisk `json:"jobs"`
	JobCount int         `json:"job_count"`
}

// A JobAtRisk is a job whose promise is endangered, or has moved.
type JobAtRisk struct {
	ID  string    `json:"id"`
	Due plan.Date `json:"due"`
	// OldPromise is set where the promise has moved.
	OldPromise      plan.Date `json:"old_promise,omitzero"`
	Promise         plan.Date `json:"promise"`
	WorstCompletion plan.Date `json:"worst_completion"`
}
