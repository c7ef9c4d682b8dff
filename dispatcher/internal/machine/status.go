package machine

import (
	"cmp"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const listedAlerts = 100

// Status returns the machine's state with one page of its jobs. While a solve is
// pending it returns [ErrNeedsPlan] to a patient caller.
func (m *Machine) Status(wall time.Time, request events.StatusRequest, patient bool) (events.Status, error) {
	if err := m.advanceRequest(wall, request.At); err != nil {
		return events.Status{}, err
	}
	m.settle(blame{})
	if m.Replanning.Pending && patient {
		return events.Status{}, ErrNeedsPlan
	}

	status, o := m.Summary(), m.outlook()
	ids := m.sortedIDs()
	from, found := slices.BinarySearch(ids, request.After)
	if found {
		from++
	}
	limit := min(cmp.Or(request.Limit, events.PageSize), events.PageSize)
	status.Jobs = []events.JobStatus{}
	for _, id := range ids[from:] {
		j := m.jobs[id]
		if request.Open && j.finished() {
			continue
		}
		if len(status.Jobs) == limit {
			status.After = status.Jobs[limit-1].ID
			break
		}
		status.Jobs = append(status.Jobs, m.jobStatus(j, o))
	}
	if request.Detail {
		m.addDetail(&status, o)
	}
	return status, nil
}

// Summary is the status without its jobs, as of the last input.
func (m *Machine) Summary() events.Status {
	status := events.Status{
		Machine: m.token, Name: m.Name, At: m.present(), Unit: calendar.SpellUnit(m.settings.Unit),
		Plan: max(m.Plans, 1), Planning: m.Replanning.Pending, Guarantee: events.Holds,
		WorkingTime: m.Calendar != "", Next: m.next(),
		Running: m.Run.Job, Down: m.Outage.Down, DownUntil: m.downUntil(), OpenJobs: len(m.open), MenuSize: m.decision.MenuSize,
	}
	if m.HasZero {
		status.Zero = m.show(0, stamp(m.ZeroMillis), m.date)
	}
	if m.Breach.Alert != "" {
		status.Guarantee = events.Broken
	}
	firing := m.firingAlerts()
	status.Alerts = append([]events.Alert{}, firing[:min(len(firing), listedAlerts)]...)

	o := m.outlook()
	promised, worst := -plan.Never, -plan.Never
	for j, end := range o.covered {
		if j.Promise != plan.Never {
			promised, worst = max(promised, j.Promise-j.Due.Min), max(worst, end-j.Due.Min)
		}
	}
	if promised == -plan.Never {
		return status
	}
	line := m.timeline()
	status.PromisedLateness = new(line.Units(promised))
	if !m.openEnded() {
		status.WorstLateness, status.Slack = new(line.Units(worst)), new(line.Units(-o.excess))
	}
	return status
}

func (m *Machine) jobStatus(j *job, o outlook) events.JobStatus {
	status := events.JobStatus{
		ID: j.ID, Attempt: j.Attempt, State: j.State,
		Release: m.releaseOf(j), Due: m.dueOf(j), Promise: m.promiseOf(j),
		Family: j.Family, Attributes: j.attributes(),
	}
	if j.State == events.Ready || j.State == events.Running || j.State == events.Done {
		status.Release = m.show(j.Arrival, j.Stamps.Arrival, m.startDate)
	}
	if j.State == events.Running || j.State == events.Done {
		status.Started = m.startOf(j)
	}
	if j.State == events.Done {
		status.Completed = m.show(j.Ended, j.Stamps.Ended, m.date)
	} else if !m.openEnded() {
		status.WorstCompletion = m.endOf(j, o.worstOf(j), 0)
	}
	return status
}

func (m *Machine) next() string {
	if m.Offer.Made && m.decision.Job != "" && !m.Replanning.Pending {
		return m.decision.Job
	}
	q := m.queue()
	for _, i := range q.remaining {
		if q.position.IsChoice(i) {
			return q.entries[i].job.ID
		}
	}
	return ""
}
