package events

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/leeway-scheduling/leeway/plan"
)

// PageSize is the most jobs, machines or history entries in one reply.
const PageSize = 1000

// A NextRequest asks what to run, and is answered with a [Decision].
type NextRequest struct {
	// ID is optional. A request that repeats one gets its first answer again.
	ID string    `json:"id,omitempty"`
	At plan.Date `json:"at,omitzero"`
	// Completed is the job just finished. It is applied first, in the same step.
	Completed string `json:"completed,omitempty"`
	// Job claims this menu entry in place of the pick.
	Job string `json:"job,omitempty"`
	// Peek claims nothing.
	Peek bool `json:"peek,omitempty"`
	// Limit is how many menu entries to list: 20 by default, at most PageSize.
	Limit int `json:"limit,omitempty"`
}

// Validate implements [Request].
func (r NextRequest) Validate() error {
	return cmp.Or(checkMessageID(r.ID), checkJobID("completed", r.Completed), checkJobID("job", r.Job), checkLimit(r.Limit))
}

// A StatusRequest is answered with a [Status].
type StatusRequest struct {
	At plan.Date `json:"at,omitzero"`
	// After is the last job of the previous page. Jobs come in the order of their ids.
	After string `json:"after,omitempty"`
	Limit int    `json:"limit,omitempty"`
	// Open leaves out the jobs that are done or cancelled.
	Open bool `json:"open,omitempty"`
	// Detail adds what it takes to draw the plan.
	Detail bool `json:"detail,omitempty"`
}

// Validate implements [Request].
func (r StatusRequest) Validate() error { return checkLimit(r.Limit) }

// A ReplanRequest asks for a re-solve, and is answered with the [Status] after it.
type ReplanRequest struct {
	// ID is optional. A request that repeats one causes no second re-solve.
	ID string    `json:"id,omitempty"`
	At plan.Date `json:"at,omitzero"`
}

// Validate implements [Request].
func (r ReplanRequest) Validate() error { return checkMessageID(r.ID) }

// A LoadRequest brings a machine's order book up to date, all or nothing, and is
// answered with a [Loaded].
type LoadRequest struct {
	// ID is optional, except for a load in parts. A request that repeats one gets
	// its first answer again.
	ID string `json:"id,omitempty"`
	// At is the time of the load under the events clock.
	At plan.Date `json:"at,omitzero"`
	// Name is the machine's name, where that is not its token.
	Name string `json:"name,omitempty"`
	// Unit, if given, is what the rows' plain numbers count, such as "1m". The
	// load is refused if the machine's is another.
	Unit string `json:"unit,omitempty"`
	Jobs Rows   `json:"jobs"`
	// Sync cancels the unstarted jobs of earlier loads that this one lacks.
	Sync bool `json:"sync,omitempty"`
	// Part counts from 1 to Parts when the rows span several messages of one ID.
	// Nothing is applied until the last has come.
	Part  int `json:"part,omitempty"`
	Parts int `json:"parts,omitempty"`
}

// Validate implements [Request].
func (r LoadRequest) Validate() error {
	switch {
	case r.Jobs == nil:
		return Errorf(BadRequest, `a load needs "jobs", a list of rows`)
	case len(r.Jobs) > plan.MaxJobs:
		return Errorf(TooLarge, "%d rows: a machine takes at most %d jobs", len(r.Jobs), plan.MaxJobs)
	case (r.Part != 0 || r.Parts != 0) && (r.Part < 1 || r.Part > r.Parts || r.ID == ""):
		return Errorf(BadRequest, "part %d of %d: a load in parts needs an id, and counts them from 1", r.Part, r.Parts)
	case len(r.Name) > maxMessageID:
		return Errorf(BadRequest, "name: expected at most %d bytes, got %d", maxMessageID, len(r.Name))
	}
	for _, row := range r.Jobs {
		if err := checkColumns(row.Columns); err != nil {
			return Errorf(TooLarge, "job %.60q: %s", row.ID, err)
		}
	}
	return checkMessageID(r.ID)
}

// Rows are the orders of a load. As in an orders file, a field that is no column
// is kept as an attribute, so that a misspelt one does not vanish.
type Rows []plan.Order

// UnmarshalJSON implements [json.Unmarshaler].
func (r *Rows) UnmarshalJSON(data []byte) error {
	var raw []json.RawMessage
	if err := json.Unmarshal(data, &raw); err != nil || raw == nil {
		return err
	}
	*r = make(Rows, len(raw))
	for i, row := range raw {
		if decode(row, &(*r)[i], true) == nil {
			continue
		}
		if err := decodeLooseRow(row, &(*r)[i]); err != nil {
			return fmt.Errorf("row %d: %w", i+1, err)
		}
	}
	return nil
}

func decodeLooseRow(row []byte, order *plan.Order) error {
	var fields map[string]json.RawMessage
	if err := cmp.Or(decode(row, order, false), decode(row, &fields, false)); err != nil {
		return err
	}
	for name, value := range fields {
		probe, err := json.Marshal(map[string]json.RawMessage{name: nil})
		if err != nil {
			return err
		}
		if name == "machine" || bytes.Equal(value, []byte("null")) || decode(probe, new(plan.Order), true) == nil {
			continue
		}
		var text string
		if json.Unmarshal(value, &text) != nil {
			text = string(value)
		}
		if order.Attributes == nil {
			order.Attributes = map[string]string{}
		}
		order.Attributes[name] = text
	}
	return nil
}

// Loaded counts what a load did with its rows.
type Loaded struct {
	Machine   string `json:"machine"`
	Added     int    `json:"added"`
	Revised   int    `json:"revised"`
	Unchanged int    `json:"unchanged"`
	// Skipped counts the rows of finished jobs, and SkippedJobs names the first 100.
	Skipped     int      `json:"skipped"`
	SkippedJobs []string `json:"skipped_jobs,omitempty"`
	Cancelled   int      `json:"cancelled"`
	// Staged is set in the reply to a part that is not the last.
	Staged bool `json:"staged,omitempty"`
}

// A HistoryRequest is answered with a [History].
type HistoryRequest struct {
	// Before is the Before of the previous page.
	Before uint64 `json:"before,omitempty"`
	Limit  int    `json:"limit,omitempty"`
}

// Validate implements [Request].
func (r HistoryRequest) Validate() error { return checkLimit(r.Limit) }

// An AckRequest acknowledges an alert, and is answered with that [Alert].
type AckRequest struct {
	Alert string `json:"alert"`
}

// Validate implements [Request].
func (r AckRequest) Validate() error { return checkMessageID(r.Alert) }

// A MachinesRequest is answered with [Machines].
type MachinesRequest struct {
	// After is the last token of the previous page.
	After string `json:"after,omitempty"`
	Limit int    `json:"limit,omitempty"`
}

// Validate implements [Request].
func (r MachinesRequest) Validate() error { return checkLimit(r.Limit) }
