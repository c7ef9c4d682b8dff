package machine

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A Change is the outcome of some inputs: the new value of whatever they changed.
// Replaying it only copies values, so a later version with other rules still
// reaches the state that was promised and answered from.
type Change struct {
	State state `json:"state"`
	// Calendar is set when the state's has changed.
	Calendar  *storedCalendar `json:"calendar,omitempty"`
	Forgotten []string        `json:"forgotten,omitempty"`
	// Placements are a new plan's changes to jobs that changed in no other way.
	Placements []placement `json:"placements,omitempty"`
	Jobs       []job       `json:"jobs,omitempty"`
	EventIDs   []string    `json:"event_ids,omitempty"`
	Answers    []answer    `json:"answers,omitempty"`
	// History is what happened, oldest first. The machine's latest decision and its
	// alerts are replayed from here.
	History []events.Entry `json:"history,omitempty"`
}

type placement struct {
	ID      string    `json:"id"`
	Span    plan.Span `json:"span"`
	Promise plan.Time `json:"promise"`
}

// An answer is the first reply to a request that has an id.
type answer struct {
	Key      string           `json:"key"`
	Decision *events.Decision `json:"decision,omitempty"`
	Loaded   *events.Loaded   `json:"loaded,omitempty"`
}

func answerKey(topic events.Topic, id string) string { return string(topic) + " " + id }

// An Outbox holds the messages to publish once their change is stored.
type Outbox struct {
	Applied   []events.Applied
	Rejected  []events.Rejected
	Decisions []events.Decision
	Alerts    []events.Alert
}

// uncommitted tracks what has changed since the last commit.
type uncommitted struct {
	committed  state
	touched    map[string]*job
	replanned  bool
	forgotten  []string
	newIDs     []string
	newAnswers []answer
	history    []events.Entry
	outbox     Outbox
}

// touch marks a job as changed.
func (m *Machine) touch(j *job) {
	if m.touched == nil {
		m.touched = map[string]*job{}
	}
	m.touched[j.ID] = j
	m.restamp(j)
}

func (m *Machine) rememberAnswer(a answer) {
	m.answers.put(a.Key, a)
	m.newAnswers = append(m.newAnswers, a)
}

// Commit returns all that changed since the last commit, and the messages to send
// once that is stored. The change is nil if there is nothing to store.
func (m *Machine) Commit() (*Change, Outbox) {
	u := m.uncommitted
	m.uncommitted = uncommitted{committed: m.state}
	if !m.EventClock {
		u.committed.Now, u.committed.NowStamp = m.Now, m.NowStamp // the wall will tell the time again
	}
	if u.committed == m.state && len(u.touched)+len(u.newAnswers)+len(u.history) == 0 {
		return nil, u.outbox
	}
	change := &Change{
		State:     m.state,
		Forgotten: u.forgotten,
		Jobs:      copyJobs(u.touched),
		EventIDs:  u.newIDs,
		Answers:   u.newAnswers,
		History:   u.history,
	}
	if u.committed.Calendar != m.Calendar {
		change.Calendar = storeCalendar(m.calendarOf(&m.state))
	}
	if u.replanned {
		for _, j := range m.plannableJobs() {
			if j.Placed && u.touched[j.ID] == nil {
				change.Placements = append(change.Placements, placement{j.ID, j.Span, j.Promise})
			}
		}
	}
	return change, u.outbox
}

// Snapshot returns the whole state as one change, for a new machine to replay.
func (m *Machine) Snapshot() Change {
	snapshot := Change{
		State:    m.state,
		Calendar: storeCalendar(m.calendarOf(&m.state)),
		Jobs:     copyJobs(m.jobs),
		EventIDs: slices.Clone(m.applied.keys),
		Answers:  m.answers.all(),
	}
	for _, alert := range append(m.past.all(), m.firingAlerts()...) {
		snapshot.History = append(snapshot.History, events.Entry{At: alert.At, Alert: &alert})
	}
	if decision := m.decision; decision.Seq > 0 {
		snapshot.History = append(snapshot.History, events.Entry{At: decision.At, Decision: &decision})
	}
	return snapshot
}

func copyJobs(byID map[string]*job) []job {
	jobs := make([]job, len(byID))
	for i, j := range slices.SortedFunc(maps.Values(byID), compareIDs) {
		jobs[i] = *j
	}
	return jobs
}

// Replay folds in a stored change. It decides nothing and sends nothing.
func (m *Machine) Replay(change Change) error {
	if err := cmp.Or(m.checkSettings(change.State), m.replayCalendar(change)); err != nil {
		return err
	}
	m.state, m.committed = change.State, change.State
	m.cachedQueue = nil
	for _, id := range change.Forgotten {
		delete(m.jobs, id)
		delete(m.open, id)
		m.cachedIDs = nil
	}
	for _, p := range change.Placements {
		j := m.jobs[p.ID]
		if j == nil {
			return fmt.Errorf("the journal of machine %s plans a job %q that it never added", m.Name, p.ID)
		}
		j.Placed, j.Span, j.Promise = true, p.Span, p.Promise
	}
	for _, j := range change.Jobs {
		m.put(&j)
	}
	for _, id := range change.EventIDs {
		m.applied.put(id, struct{}{})
	}
	for _, a := range change.Answers {
		m.answers.put(a.Key, a)
	}
	for _, entry := range change.History {
		if entry.Decision != nil {
			m.decision = *entry.Decision
		}
		if entry.Alert != nil {
			m.keepAlert(*entry.Alert)
		}
	}
	return nil
}

// checkSettings refuses settings that would change what the stored times mean.
func (m *Machine) checkSettings(stored state) error {
	if stored.Name == "" {
		return nil
	}
	if unit := time.Duration(stored.UnitMillis) * time.Millisecond; unit != m.settings.Unit {
		return fmt.Errorf("machine %s is stored with the unit %s, not %s: restore the unit, or use a new data directory",
			stored.Name, calendar.SpellUnit(unit), calendar.SpellUnit(m.settings.Unit))
	}
	if stored.EventClock != m.settings.EventClock {
		clock := "wall"
		if stored.EventClock {
			clock = "events"
		}
		return fmt.Errorf("machine %s is stored under the %s clock: restore that clock, or use a new data directory", stored.Name, clock)
	}
	return nil
}
