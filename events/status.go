package events

import "github.com/leeway-scheduling/leeway/plan"

// A Guarantee says whether every promise is still safe.
type Guarantee string

// The states of the guarantee.
const (
	Holds  Guarantee = "holds"
	Broken Guarantee = "broken"
)

// A JobState is where a job is in its life.
type JobState string

// The states of a job.
const (
	Expected  JobState = "expected"
	Ready     JobState = "ready"
	Blocked   JobState = "blocked"
	Running   JobState = "running"
	Done      JobState = "done"
	Cancelled JobState = "cancelled"
)

// A Status is the state of one machine. A figure that does not exist is null.
type Status struct {
	// Machine is the subject token, and Name what the planner calls it.
	Machine string    `json:"machine"`
	Name    string    `json:"name"`
	At      plan.Date `json:"at"`
	// Unit is what plain numbers count, from Zero where that is a wall time.
	Unit string    `json:"unit"`
	Zero plan.Date `json:"zero"`
	// WorkingTime means that the machine has a calendar, so lengths of time leave out its gaps.
	WorkingTime bool `json:"working_time"`
	// Plan is 1 plus the number of re-solves.
	Plan int `json:"plan"`
	// Planning is set while a re-solve is pending.
	Planning  bool      `json:"planning"`
	Guarantee Guarantee `json:"guarantee"`
	Running   string    `json:"running,omitempty"`
	// Next is the job that a free machine is told to run or await. For a busy one it
	// is a forecast: the plan's next choice with the earliest due.
	Next      string    `json:"next,omitempty"`
	Down      bool      `json:"down"`
	DownUntil plan.Date `json:"down_until,omitzero"`
	// PromisedLateness and WorstLateness are the largest promise, and the largest
	// worst completion, less the due, over the jobs that are running or in the plan.
	PromisedLateness *float64 `json:"promised_lateness"`
	WorstLateness    *float64 `json:"worst_lateness"`
	// Slack is the least promise less worst completion over the same jobs.
	Slack *float64 `json:"slack"`
	// OpenJobs counts the jobs that are neither done nor cancelled.
	OpenJobs int `json:"open_jobs"`
	// MenuSize is that of the latest decision.
	MenuSize int `json:"menu_size"`
	// Alerts are those that are firing: the 100 oldest, if there are more.
	Alerts []Alert `json:"alerts"`
	// Jobs is one page of the jobs. After is set if there is another.
	Jobs  []JobStatus `json:"jobs,omitzero"`
	After string      `json:"after,omitempty"`
	// Gaps come with a detailed status: the first 400 times off shift, from the
	// present or the running job's start up to the last promise or worst completion.
	Gaps []Gap `json:"gaps,omitempty"`
}

// A Gap is a time in which a machine does not work.
type Gap struct {
	From plan.Date `json:"from"`
	To   plan.Date `json:"to"`
}

// A JobStatus is the state of one job's latest attempt.
type JobStatus struct {
	ID      string   `json:"id"`
	Attempt int      `json:"attempt"`
	State   JobState `json:"state"`
	// Release is the arrival, or else the latest release. Due is the earliest due.
	Release         plan.Date `json:"release"`
	Due             plan.Date `json:"due"`
	Promise         plan.Date `json:"promise"`
	WorstCompletion plan.Date `json:"worst_completion"`
	Started         plan.Date `json:"started,omitzero"`
	Completed       plan.Date `json:"completed,omitzero"`
	// These come with a detailed status, for a job that is running or in the plan.
	// The earliest start and the best lateness are within the plan's own sequences: a
	// widened pick can beat them.
	EarliestStart    plan.Date `json:"earliest_start,omitzero"`
	BestLateness     *float64  `json:"best_lateness,omitempty"`
	WorstLateness    *float64  `json:"worst_lateness,omitempty"`
	PromisedLateness *float64  `json:"promised_lateness,omitempty"`

	Family     string            `json:"family,omitempty"`
	Attributes map[string]string `json:"attributes,omitempty"`
}

// Machines is one page of the machines' statuses, without their jobs.
type Machines struct {
	Machines []Status `json:"machines"`
	// After is set if there is another page.
	After string `json:"after,omitempty"`
}

// History is one page of what happened on a machine, the newest first.
type History struct {
	Machine string  `json:"machine"`
	Entries []Entry `json:"entries"`
	// Before is set if there is an older page.
	Before uint64 `json:"before,omitempty"`
}

// An Entry is one thing that happened. Exactly one of its pointers is set.
type Entry struct {
	At plan.Date `json:"at"`
	// Type is the type of Event.
	Type     Type      `json:"type,omitempty"`
	Event    *Event    `json:"event,omitempty"`
	Rejected *Rejected `json:"rejected,omitempty"`
	Loaded   *Loaded   `json:"loaded,omitempty"`
	Decision *Decision `json:"decision,omitempty"`
	Alert    *Alert    `json:"alert,omitempty"`
}
