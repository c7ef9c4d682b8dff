package events

import "github.com/leeway-scheduling/leeway/plan"

// A QuoteRequest asks what could be promised for a new job, and is answered with a
// [Quote]. It changes nothing, not even the events clock.
type QuoteRequest struct {
	At plan.Date `json:"at,omitzero"`
	// Columns describe the job. Only its processing is needed.
	plan.Columns
}

// Validate implements [Request].
func (r QuoteRequest) Validate() error { return checkColumns(r.Columns) }

// A Quote is the earliest completion that moves no standing promise.
type Quote struct {
	Machine string    `json:"machine"`
	At      plan.Date `json:"at"`
	// Promise is null while the machine is down with no estimate.
	Promise plan.Date `json:"promise"`
	// SafeDue is the earliest due with which adding the job is sure to move no promise.
	SafeDue plan.Date `json:"safe_due"`
	// Lateness is the promise less the job's earliest due, if it has one.
	Lateness    *float64 `json:"lateness"`
	Explanation string   `json:"explanation"`
}
