package machine

import (
	"fmt"
	"strings"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// A draft is an order that has been checked, and placed on the timeline.
type draft struct {
	plan.Job
	columns *plan.Columns
}

func (m *Machine) draft(s *state, order plan.Order, now plan.Time) (draft, error) {
	placed, err := m.timelineOf(s).Job(order, now)
	if plainNumbers, _ := order.Forms(); err == nil && plainNumbers && s.DatedOrders {
		err = errPlainOnDated
	}
	if err != nil {
		return draft{}, events.Errorf(events.BadRequest, "job %.60q: %s", order.ID, strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	return draft{placed, &order.Columns}, nil
}

func (m *Machine) checkRoom(openJobs int) error {
	if openJobs > plan.MaxJobs {
		return events.Errorf(events.TooLarge, "that would make %d open jobs: a machine takes at most %d", openJobs, plan.MaxJobs)
	}
	return nil
}

func (m *Machine) prepareAdd(s *state, event events.Event, now plan.Time) (effect, error) {
	if previous := m.jobs[event.Job]; previous != nil && !previous.finished() {
		return nil, events.Errorf(events.BadRequest, "job %q exists, and is %s: a revise changes it", event.Job, previous.State)
	} else if previous != nil && event.Attempt != 0 && event.Attempt <= previous.Attempt {
		return nil, events.Errorf(events.BadRequest, "job %q has had attempt %d: the next is %d", event.Job, previous.Attempt, previous.Attempt+1)
	}
	if err := m.checkRoom(len(m.open) + 1); err != nil {
		return nil, err
	}
	d, err := m.draft(s, plan.Order{ID: event.Job, Columns: event.Columns}, now)
	return func(plan.Time) blame {
		j := m.add(d)
		j.Attempt = max(j.Attempt, event.Attempt)
		m.violate(events.CauseNewJob, j.ID+" was added")
		return blame{}
	}, err
}

// add makes a new job, or the next attempt at a finished one.
func (m *Machine) add(d draft) *job {
	j := &job{Job: d.Job, Attempt: 1, State: events.Expected, Columns: d.columns, Promise: plan.Never}
	if previous := m.jobs[j.ID]; previous != nil {
		j.Attempt, j.FinishedRow = previous.Attempt+1, previous.FinishedRow
	}
	if m.releaseHasPassed(j) {
		j.State, j.Arrival = events.Ready, m.Now
	}
	m.put(j)
	m.touch(j)
	return j
}

func (m *Machine) prepareRevise(j *job, event events.Event, now plan.Time) (effect, error) {
	d, err := m.draft(&m.state, plan.Order{ID: j.ID, Columns: m.columnsOf(j).Revised(event.Columns)}, now)
	return func(plan.Time) blame { return m.revise([]draft{d}, j.ID+" was revised") }, err
}

// columnsOf also serves a cancelled job that the floor started all the same, and
// that has only its windows left.
func (m *Machine) columnsOf(j *job) plan.Columns {
	if j.Columns != nil {
		return *j.Columns
	}
	line := m.timeline()
	return plan.Columns{
		ProcessingMin: plan.PlainDuration(line.Units(j.Processing.Min)),
		ProcessingMax: plan.PlainDuration(line.Units(j.Processing.Max)),
		Setup:         plan.PlainDuration(line.Units(j.Setup)),
		DueMin:        line.Date(j.Due.Min),
		DueMax:        line.Date(j.Due.Max),
		Family:        j.Family,
	}
}

// revise changes some open jobs in one step, so that dates which move together
// leave the order of the model intact.
func (m *Machine) revise(drafts []draft, what string) blame {
	if len(drafts) == 0 {
		return blame{}
	}
	before := make(map[string]plan.Job, len(drafts))
	var moved []risk
	for _, d := range drafts {
		j := m.jobs[d.ID]
		before[j.ID] = j.Job
		oldPromise := j.Promise
		m.reviseRelease(j, d)
		m.reviseDue(j, d.Due)
		if j.State == events.Running {
			m.Run.End += d.WorstCase().Processing - j.WorstCase().Processing
		}
		j.Processing, j.Setup, j.Family, j.Columns = d.Processing, d.Setup, d.Family, d.columns
		m.touch(j)
		if j.Promise < oldPromise {
			moved = append(moved, risk{job: j, oldPromise: oldPromise, moved: true})
		}
	}
	m.cachedQueue = nil
	m.outdateSolve()
	m.checkOrder(before, events.CauseRevision, what)
	m.reportMoves(moved, events.CauseRevision, what)
	return because(events.CauseRevision, what)
}

// reviseRelease leaves alone a job that the floor has seen: only a block takes
// that back.
func (m *Machine) reviseRelease(j *job, d draft) {
	if j.Reported || j.State == events.Running || d.columns.SameRelease(m.columnsOf(j)) {
		return
	}
	j.Release, j.Columns = d.Release, d.columns
	switch {
	case j.State == events.Blocked:
		j.State = events.Expected
		m.endAside(j, "has a new date")
		m.violate(events.CauseReturn, fmt.Sprintf("%s is expected again, by %s", j.ID, m.spell(m.releaseOf(j))))
	case !m.releaseHasPassed(j):
		j.State = events.Expected
	}
	if j.State == events.Expected && !d.columns.HasRelease() {
		j.State, j.Arrival = events.Ready, m.Now
	}
}

// reviseDue never lets a promise be later, or further past the due, than it was.
func (m *Machine) reviseDue(j *job, due plan.Window) {
	switch {
	case due.Min == plan.Never:
		j.Promise = plan.Never
	case j.Due.Min == plan.Never && j.plannable():
		m.violate(events.CauseRevision, j.ID+" was given a due")
	case j.Promise != plan.Never:
		j.Promise = min(j.Promise, due.Min+max(0, j.Promise-j.Due.Min))
	}
	j.Due = due
}
