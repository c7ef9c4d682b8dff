package events

import "github.com/leeway-scheduling/leeway/plan"

// An Action is what a machine should do now.
type Action string

// The actions.
const (
	ActionRun  Action = "run"
	ActionWait Action = "wait"
	ActionDown Action = "down"
	// ActionIdle means that nothing is left to run or await.
	ActionIdle Action = "idle"
)

// A Reason is why a decision came out as it did.
type Reason string

// The reasons to run a job.
const (
	ReasonOnlyChoice  Reason = "only_choice"
	ReasonEarliestDue Reason = "earliest_due"
	ReasonLowestRisk  Reason = "lowest_risk"
	ReasonSameFamily  Reason = "same_family"
	ReasonRequested   Reason = "requested"
	ReasonRunning     Reason = "running"
)

// The reasons to run none.
const (
	ReasonUrgentArrival Reason = "urgent_arrival"
	ReasonNothingReady  Reason = "nothing_ready"
	ReasonNothingSafe   Reason = "nothing_safe"
	ReasonPlanning      Reason = "planning"
	ReasonMachineDown   Reason = "machine_down"
	ReasonNoJobs        Reason = "no_jobs"
)

// A Decision tells a machine what to do, and why.
type Decision struct {
	Machine string `json:"machine"`
	// Seq rises with each new decision of the machine.
	Seq uint64 `json:"seq"`
	// Request is the id of the request that this answers.
	Request string    `json:"request,omitempty"`
	At      plan.Date `json:"at"`
	Plan    int       `json:"plan"`
	Action  Action    `json:"action"`
	// Job is the job to run, or the one awaited.
	Job        string            `json:"job,omitempty"`
	Attempt    int               `json:"attempt,omitempty"`
	Promise    plan.Date         `json:"promise,omitzero"`
	Attributes map[string]string `json:"attributes,omitempty"`
	// Until is when a wait has changed at the latest, or the estimated end of a
	// breakdown.
	Until plan.Date `json:"until,omitzero"`
	// Claimed is false for an offer: a peek, or a decision published unasked.
	Claimed bool `json:"claimed"`
	// Repeat is set when the job was running already.
	Repeat      bool   `json:"repeat"`
	Reason      Reason `json:"reason"`
	Explanation string `json:"explanation"`
	MenuSize    int    `json:"menu_size"`
	// Menu is the first of the jobs that may start now: the pick, then by due.
	Menu []MenuEntry `json:"menu"`
}

// A MenuEntry is a job that can start now without endangering a promise.
type MenuEntry struct {
	Job string `json:"job"`
	// Widened marks a job that the plan has later, but that the slack lets go first.
	Widened bool `json:"widened,omitempty"`
}
