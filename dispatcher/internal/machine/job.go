package machine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// A job is one attempt at an order, with its windows as they are now.
type job struct {
	plan.Job
	Attempt int             `json:"attempt"`
	State   events.JobState `json:"state"`

	// Columns are the order with its revisions, and Loaded is its row in the last
	// load, if there was one. Neither is ever changed in place, and a finished job
	// keeps neither.
	Columns *plan.Columns `json:"columns,omitempty"`
	Loaded  *plan.Columns `json:"loaded,omitempty"`
	// FinishedRow is the digest of the row of this or an earlier attempt that has
	// finished, so that the same row does not overwrite the rework.
	FinishedRow string `json:"finished_row,omitempty"`

	// Arrival is when a ready job became so, and Reported whether the floor said so.
	Arrival  plan.Time `json:"arrival,omitempty"`
	Reported bool      `json:"reported,omitempty"`
	Aside    aside     `json:"aside,omitzero"`

	// Placed means that the job is unstarted, and in the current plan at Span.
	Placed  bool      `json:"placed,omitempty"`
	Span    plan.Span `json:"span,omitzero"`
	Promise plan.Time `json:"promise"`

	Started plan.Time `json:"started,omitempty"`
	Ended   plan.Time `json:"ended,omitempty"`
	Stamps  stamps    `json:"stamps,omitzero"`
	// Interrupted means that a run was cut short, at Stopped.
	Interrupted bool      `json:"interrupted,omitempty"`
	Stopped     plan.Time `json:"stopped,omitempty"`
	// Withdrawn means cancelled by a load, not by the floor: a load may bring it back.
	Withdrawn bool `json:"withdrawn,omitempty"`
}

// aside says why a blocked job is out of the plan.
type aside struct {
	Since plan.Time `json:"since,omitempty"`
	// Overdue means that its release was; otherwise the floor blocked it.
	Overdue bool   `json:"overdue,omitempty"`
	Alert   string `json:"alert,omitempty"`
}

func (j *job) finished() bool { return j.State == events.Done || j.State == events.Cancelled }

// plannable reports whether the job belongs in the next plan.
func (j *job) plannable() bool { return j.State == events.Expected || j.State == events.Ready }

func (j *job) attributes() map[string]string {
	if j.Columns == nil {
		return nil
	}
	return j.Columns.Attributes
}

// worstCase is the scenario that the guarantee is about.
func (m *Machine) worstCase(j *job) plan.Task {
	task := j.WorstCase()
	task.Processing += m.settings.Handover
	if j.State != events.Expected && j.State != events.Blocked {
		task.Release = j.Arrival
	}
	return task
}

// find returns the latest attempt at a job. An attempt of zero matches any.
func (m *Machine) find(id string, attempt int) (*job, error) {
	j := m.jobs[id]
	switch {
	case j == nil:
		return nil, events.Errorf(events.UnknownJob, "machine %s has no job %q", m.Name, id)
	case attempt != 0 && attempt != j.Attempt:
		return nil, events.Errorf(events.UnknownJob, "job %q is at attempt %d, not %d", id, j.Attempt, attempt)
	}
	return j, nil
}

// put makes j the latest attempt at its id.
func (m *Machine) put(j *job) {
	if m.jobs[j.ID] == nil {
		m.cachedIDs = nil
	}
	m.jobs[j.ID] = j
	if j.finished() {
		delete(m.open, j.ID)
	} else {
		m.open[j.ID] = j
	}
}

// plannableJobs lists the jobs of the next plan, by id.
func (m *Machine) plannableJobs() []*job {
	jobs := make([]*job, 0, len(m.open))
	for _, j := range m.open {
		if j.plannable() {
			jobs = append(jobs, j)
		}
	}
	slices.SortFunc(jobs, compareIDs)
	return jobs
}

func compareIDs(a, b *job) int { return cmp.Compare(a.ID, b.ID) }

func (m *Machine) sortedIDs() []string {
	if m.cachedIDs == nil {
		m.cachedIDs = slices.Sorted(maps.Keys(m.jobs))
	}
	return m.cachedIDs
}

// finish ends a job in the state done or cancelled.
func (m *Machine) finish(j *job, end events.JobState, at plan.Time) {
	if m.Run.Job == j.ID {
		m.free(at)
	}
	if j.plannable() {
		m.outdateSolve()
	}
	m.unplace(j)
	m.endAside(j, "was "+string(end))
	if j.Loaded != nil {
		j.FinishedRow = digest(*j.Loaded)
	}
	j.State, j.Ended, j.Columns, j.Loaded = end, at, nil, nil
	delete(m.open, j.ID)
	m.touch(j)
	m.forgetOldJobs()
}

// forgetOldJobs works in batches, as it has to sort.
func (m *Machine) forgetOldJobs() {
	if len(m.jobs)-len(m.open) <= rememberedFinished+rememberedFinished/10 {
		return
	}
	finished := slices.DeleteFunc(slices.Collect(maps.Values(m.jobs)), func(j *job) bool { return !j.finished() })
	slices.SortFunc(finished, func(a, b *job) int { return cmp.Or(cmp.Compare(a.Ended, b.Ended), compareIDs(a, b)) })
	for _, j := range finished[:len(finished)-rememberedFinished] {
		delete(m.jobs, j.ID)
		delete(m.touched, j.ID)
		m.forgotten = append(m.forgotten, j.ID)
	}
	m.cachedIDs = nil
}
