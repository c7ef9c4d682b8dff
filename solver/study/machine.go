// Package study answers a planner's questions about one machine's orders: what the
// dates alone allow, what a plan can promise, and what lateness buys in freedom.
// It is pure.
package study

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A Setting is what a machine's orders are placed in.
type Setting struct {
	Timeline calendar.Timeline
	// OnHand is the release of a job that has none. No job starts before Earliest,
	// which is -plan.Never if there is no present.
	OnHand, Earliest plan.Time
	// Handover is added to every job's worst case.
	Handover plan.Time
}

// A Machine is one machine's jobs, and their two extreme scenarios. All slices in
// this package are indexed as its orders.
type Machine struct {
	Jobs        []plan.Job
	Best, Worst []plan.Task
	Orders      []plan.Order
	Timeline    calendar.Timeline
}

// Machine places the orders on the timeline.
func (s Setting) Machine(orders []plan.Order) (Machine, error) {
	n := len(orders)
	m := Machine{make([]plan.Job, n), make([]plan.Task, n), make([]plan.Task, n), orders, s.Timeline}
	for j := range orders {
		job, err := s.Timeline.Job(orders[j], s.OnHand)
		if err != nil {
			return Machine{}, fmt.Errorf("job %q: %w", orders[j].ID, err)
		}
		release := &job.Release
		release.Min, release.Expected, release.Max = max(release.Min, s.Earliest), max(release.Expected, s.Earliest), max(release.Max, s.Earliest)
		m.Jobs[j], m.Best[j], m.Worst[j] = job, job.BestCase(), job.WorstCase()
		m.Worst[j].Processing += s.Handover
	}
	return m, nil
}

// HasDue reports whether the job has a due, and so a lateness.
func (m Machine) HasDue(job int) bool { return m.Worst[job].Due != plan.Never }

// ReleaseDate returns the job's latest release, or when work resumes after it.
func (m Machine) ReleaseDate(job int) plan.Date { return m.Timeline.StartDate(m.Worst[job].Release) }

// DueDate returns the job's earliest due. One in a gap of the calendar is as the order
// has it, which working time cannot tell from the gap's beginning.
func (m Machine) DueDate(job int) plan.Date {
	due := m.Worst[job].Due
	if line := m.Timeline; line.Calendar != nil {
		for _, written := range [...]plan.Date{m.Orders[job].DueMin, m.Orders[job].Due} {
			if wall, ok := written.Wall(); ok && line.At(wall) == due {
				return plan.WallDate(wall.In(line.Wall(due).Location()))
			}
		}
	}
	return m.Timeline.Date(due)
}

// EndDate returns the date of a task's end. A task of no length that is released in a
// gap ends when work resumes, and so never before its release.
func (m Machine) EndDate(task plan.Task, end plan.Time) plan.Date {
	if end <= task.Release {
		return m.Timeline.StartDate(end)
	}
	return m.Timeline.Date(end)
}

// A Set is the sequences that some keys allow a machine, with the earliest and the
// latest that each job ends in them, over all windows.
type Set struct {
	Machine
	*plan.Structure
	Keys                []plan.Interval
	BestEnds, WorstEnds []plan.Time
}

// Set returns the set of the keys.
func (m Machine) Set(keys []plan.Interval) Set {
	structure := plan.NewStructure(keys)
	return Set{m, structure, keys, structure.BestCompletions(m.Best), structure.WorstCompletions(m.Worst)}
}

// Dominant returns the untightened set, whose keys are the worst case's dates. It
// holds an optimal sequence of the worst case.
func (m Machine) Dominant() Set {
	keys := make([]plan.Interval, len(m.Worst))
	for j, task := range m.Worst {
		keys[j] = plan.Interval{Release: task.Release, Due: task.Due}
	}
	return m.Set(keys)
}

// Lateness returns the job's best and worst lateness: -plan.Never if it has no due.
func (s Set) Lateness(job int) (best, worst plan.Time) {
	if !s.HasDue(job) {
		return -plan.Never, -plan.Never
	}
	return s.BestEnds[job] - s.Best[job].Due, s.WorstEnds[job] - s.Worst[job].Due
}

// Bounds returns the range that every sequence's maximum lateness lies in, and so
// also the optimum, if the set is dominant. With no dues, both are -plan.Never.
func (s Set) Bounds() (lower, upper plan.Time) {
	lower, upper = -plan.Never, -plan.Never
	for j := range s.Jobs {
		best, worst := s.Lateness(j)
		lower, upper = max(lower, best), max(upper, worst)
	}
	return lower, upper
}
