// Package machine is the dispatcher of one machine, as a pure state machine. It
// has no clock, does no I/O and never solves: inputs bring the time, and plans
// come back through [Machine.Install].
//
// Its caller has these duties, in this order:
//
//  1. Give it inputs: [Machine.Event], the requests, and [Machine.Tick] at the
//     time that [Machine.Wake] names.
//  2. While a solve is [Machine.Pending], solve [Machine.Problem] and install the
//     plan. An input that returns [ErrNeedsPlan] is given again after that.
//  3. Store the change that [Machine.Commit] returns. If that fails, throw the
//     machine away and [Machine.Replay] the stored changes into a new one.
//  4. Only then send the outbox and the replies.
//
// Every input takes the same steps: time advances and fires the timers on its
// way, the input changes the jobs, the guarantee is checked, and a free machine
// is offered its next job.
package machine

import (
	"errors"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

// ErrNeedsPlan asks the caller to solve and install the pending plan, and then to
// give the same input again.
var ErrNeedsPlan = errors.New("the machine needs its pending plan first")

// Settings are a machine's configuration. All but Unit and EventClock may change
// between restarts.
type Settings struct {
	Unit time.Duration
	Zone *time.Location
	// Calendar is when the machine works, or nil for always. Without a wall time for
	// time zero it has no effect.
	Calendar *calendar.Calendar
	// LoadZone finds the zone of a stored calendar that is no longer the one configured.
	LoadZone    func(name string) (*time.Location, error)
	Uncertainty calendar.Uncertainty
	// EventClock takes the time from the inputs' own "at", not from the wall.
	EventClock bool

	Target    solver.Target
	Promising solver.Promising

	StrictMenu     bool
	ReplanOnBreak  bool
	AssumeReleases bool

	// Handover is added to every job's worst case, for asking and starting.
	Handover plan.Time
	// Tolerance is how far a promise may be exceeded before an alert fires.
	Tolerance plan.Time
	// Grace is how long an overdue release is awaited.
	Grace plan.Time
}

// How much a machine remembers.
const (
	rememberedEvents   = 10_000
	rememberedAnswers  = 256
	rememberedAlerts   = 100 // besides those that are firing
	rememberedFinished = plan.MaxJobs
)

// A Machine is not safe for concurrent use.
type Machine struct {
	token    string
	settings Settings
	// configuredCalendar is the digest of the settings' calendar, and formerCalendar
	// the stored one, until the first input replaces it.
	configuredCalendar string
	formerCalendar     *calendar.Calendar
	// reportedStamp is when the event at hand says that it happened.
	reportedStamp stamp

	state
	jobs     map[string]*job // each id's latest attempt
	open     map[string]*job // those neither done nor cancelled
	decision events.Decision // the latest
	firing   map[string]events.Alert
	past     memory[events.Alert]
	applied  memory[struct{}]
	answers  memory[answer]

	// Derived from the above on demand, and dropped when they go stale.
	cachedQueue *queue
	cachedIDs   []string

	uncommitted
}

// state is all of a machine that has a fixed size.
type state struct {
	Name       string `json:"name,omitempty"` // empty until the machine exists
	UnitMillis int64  `json:"unit_ms,omitempty"`
	EventClock bool   `json:"event_clock,omitempty"`
	// ZeroMillis is time zero in Unix time, if HasZero.
	ZeroMillis  int64 `json:"zero_ms,omitempty"`
	HasZero     bool  `json:"has_zero,omitempty"`
	DatedOrders bool  `json:"dated_orders,omitempty"`
	// Calendar is the digest of the calendar that all times count in, if any.
	Calendar string `json:"calendar,omitempty"`
	// StartFile is the digest of the rows that the daemon last started with.
	StartFile string `json:"start_file,omitempty"`

	Now       plan.Time `json:"now"`
	NowStamp  stamp     `json:"now_stamp,omitempty"`
	Plans     int       `json:"plans,omitempty"`
	Decisions uint64    `json:"decisions,omitempty"`
	Alerts    uint64    `json:"alerts,omitempty"`

	Cursor     plan.Slot  `json:"cursor,omitempty"`
	Replanning replanning `json:"replanning,omitzero"`
	Run        run        `json:"run,omitzero"`
	FreeSince  plan.Time  `json:"free_since,omitempty"`
	Family     string     `json:"family,omitempty"` // of the job started last
	Outage     outage     `json:"outage,omitzero"`
	Breach     breach     `json:"breach,omitzero"`
	Offer      offer      `json:"offer,omitzero"`
}

// New returns a machine that does not exist yet. A load or an add creates it.
func New(token string, settings Settings) *Machine {
	m := &Machine{
		token:    token,
		settings: settings,
		jobs:     map[string]*job{},
		open:     map[string]*job{},
		firing:   map[string]events.Alert{},
		past:     memory[events.Alert]{limit: rememberedAlerts},
		applied:  memory[struct{}]{limit: rememberedEvents},
		answers:  memory[answer]{limit: rememberedAnswers},
	}
	if settings.Calendar != nil {
		m.configuredCalendar = digest(storeCalendar(settings.Calendar))
	}
	return m
}

// Exists reports whether the machine has had a load or an add.
func (m *Machine) Exists() bool { return m.Name != "" }

func (m *Machine) mustExist() error {
	if !m.Exists() {
		return events.Errorf(events.UnknownMachine, "there is no machine %q: load its orders or add a job first", m.token)
	}
	return nil
}

// settle ends every input and every timer. The blame is for a guarantee that
// turns out to be broken; without one, the passing of time is to blame.
func (m *Machine) settle(b blame) {
	m.expireReleases()
	m.checkGuarantee(b)
	m.offerNext()
}

func (m *Machine) timeline() calendar.Timeline { return m.timelineOf(&m.state) }

func (m *Machine) timelineOf(s *state) calendar.Timeline {
	line := calendar.Timeline{Unit: m.settings.Unit, Zone: m.settings.Zone, Calendar: m.calendarOf(s), Uncertainty: m.settings.Uncertainty}
	if s.HasZero {
		line.Zero = time.UnixMilli(s.ZeroMillis)
	}
	return line
}
