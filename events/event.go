package events

import (
	"encoding/json"

	"github.com/leeway-scheduling/leeway/plan"
)

// A Type is the last token of an event's subject.
type Type string

// The types of event.
const (
	Release    Type = "release"
	Start      Type = "start"
	Completion Type = "completion"
	Disruption Type = "disruption"
)

// A Kind says what a disruption is.
type Kind string

// The kinds of disruption.
const (
	Down   Kind = "down"
	Up     Kind = "up"
	Add    Kind = "add"
	Revise Kind = "revise"
	Block  Kind = "block"
	Abort  Kind = "abort"
	Cancel Kind = "cancel"
)

// An Event is something that happened on the floor.
type Event struct {
	// Type travels in the subject.
	Type Type `json:"-"`
	// ID is optional. An event that repeats one on the same machine is applied once.
	ID   string    `json:"id,omitempty"`
	At   plan.Date `json:"at,omitzero"`
	Kind Kind      `json:"kind,omitempty"`
	Job  string    `json:"job,omitempty"`
	// Attempt is optional, and guards against a late event from an earlier one.
	Attempt int `json:"attempt,omitempty"`
	// Until is the estimated end of a breakdown.
	Until plan.Date `json:"until,omitzero"`
	// Columns describe the job of an add or a revise.
	plan.Columns
}

// DecodeEvent reads and validates the body of an event. With an error, the event
// still has its id if that could be read, for the report of its rejection.
func DecodeEvent(t Type, body []byte) (Event, error) {
	event, err := decodeEvent(t, body)
	if err != nil {
		var named struct {
			ID string `json:"id"`
		}
		if json.Unmarshal(body, &named) != nil || checkMessageID(named.ID) != nil {
			named.ID = ""
		}
		return Event{Type: t, ID: named.ID}, err
	}
	return event, nil
}

func decodeEvent(t Type, body []byte) (Event, error) {
	// Columns are read only where they count, so that other events may carry
	// fields of those names for their own ends.
	var head struct {
		ID      string    `json:"id"`
		At      plan.Date `json:"at"`
		Job     string    `json:"job"`
		Attempt int       `json:"attempt"`
	}
	var disruption struct {
		Kind Kind `json:"kind"`
	}
	var breakdown struct {
		Until plan.Date `json:"until"`
	}
	err := decode(body, &head, false)
	if err == nil && t == Disruption {
		err = decode(body, &disruption, false)
	}
	if err == nil && disruption.Kind == Down {
		err = decode(body, &breakdown, false)
	}
	event := Event{Type: t, ID: head.ID, At: head.At, Job: head.Job, Attempt: head.Attempt, Kind: disruption.Kind, Until: breakdown.Until}
	if err == nil && (event.Kind == Add || event.Kind == Revise) {
		err = decode(body, &event, true)
	}
	if err != nil {
		return Event{}, err
	}
	return event, event.Validate()
}

// Validate checks all that can be checked without knowing the machine.
func (e Event) Validate() error {
	if err := checkMessageID(e.ID); err != nil {
		return err
	}
	switch e.Type {
	case Release, Start, Completion:
		return e.checkJob()
	case Disruption:
		return e.checkDisruption()
	default:
		return Errorf(BadRequest, "unknown event type %.60q: expected release, start, completion or disruption", e.Type)
	}
}

func (e Event) checkDisruption() error {
	switch e.Kind {
	case Down, Up:
		return nil
	case Block, Abort, Cancel:
		return e.checkJob()
	case Add, Revise:
		if !e.Until.IsZero() {
			return Errorf(BadRequest, `unknown field "until": only a down has one`)
		}
		if e.Kind == Revise && e.Equal(plan.Columns{}) {
			return Errorf(BadRequest, "a revise needs a column to change, such as release, processing or due")
		}
		if err := checkColumns(e.Columns); err != nil {
			return err
		}
		return e.checkJob()
	default:
		return Errorf(BadRequest, "unknown kind of disruption %.60q: expected down, up, add, revise, block, abort or cancel", e.Kind)
	}
}

func (e Event) checkJob() error {
	if e.Attempt < 0 || e.Attempt > maxAttempt {
		return Errorf(BadRequest, "attempt %d: expected 1 to %d", e.Attempt, maxAttempt)
	}
	if e.Job == "" {
		return Errorf(BadRequest, `the event needs a "job"`)
	}
	return checkJobID("job", e.Job)
}

// Applied confirms an event that has an id.
type Applied struct {
	ID string `json:"id"`
}

// Rejected reports an event that changed nothing, or the failure of a next that
// has no reply subject.
type Rejected struct {
	ID      string `json:"id"`
	Subject string `json:"subject"`
	Error   string `json:"error"`
	// Code is set for a next.
	Code Code `json:"code,omitempty"`
}
