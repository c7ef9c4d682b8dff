package solver

import (
	"cmp"
	"slices"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
)

// An instance is the jobs in the form that the algorithms work on. They are
// sorted, so that a tie broken by index does not depend on the caller's order.
// Times are counted in their common divisor, so that "one less" is a real step.
type instance struct {
	// tasks are by due, then release. The jobs with no due are thus the last.
	tasks    []plan.Task
	standing []plan.Time // plan.Never where there is none
	dated    int         // how many have a due
	rows     []int       // each job's index in the caller's slice
	unit     plan.Time
}

// largestUnit is a day. Keys are set whole units apart, and must stay near the dates.
const largestUnit plan.Time = 24 * 60 * 60 * 1000

func newInstance(jobs []Job, target Target) instance {
	in := instance{
		tasks:    make([]plan.Task, len(jobs)),
		standing: make([]plan.Time, len(jobs)),
		rows:     sortedRows(jobs),
		unit:     commonUnit(jobs, target),
	}
	for j, row := range in.rows {
		job := &jobs[row]
		in.tasks[j] = plan.Task{Release: in.units(job.Release), Processing: in.units(job.Processing), Due: in.units(job.Due)}
		in.standing[j] = in.units(job.standing())
		if job.Due != plan.Never {
			in.dated++
		}
	}
	return in
}

func sortedRows(jobs []Job) []int {
	byDue := make([]keyed, len(jobs))
	for row := range jobs {
		byDue[row] = keyed{jobs[row].Due, row}
	}
	sortKeyed(byDue)
	rows, tied := jobsIn(byDue), 0
	for i := range byDue {
		if i+1 == len(byDue) || byDue[i+1].key != byDue[i].key {
			slices.SortFunc(rows[tied:i+1], func(a, b int) int {
				x, y := &jobs[a], &jobs[b]
				return cmp.Or(cmp.Compare(x.Release, y.Release), cmp.Compare(x.Processing, y.Processing),
					cmp.Compare(x.standing(), y.standing()), strings.Compare(x.ID, y.ID), a-b)
			})
			tied = i + 1
		}
	}
	return rows
}

func commonUnit(jobs []Job, target Target) plan.Time {
	unit := gcd(largestUnit, target.lateness)
	for _, job := range jobs {
		for _, t := range [...]plan.Time{job.Release, job.Processing, job.Due, job.standing()} {
			if t != plan.Never {
				unit = gcd(t, unit)
			}
		}
	}
	return unit
}

func gcd(a, b plan.Time) plan.Time {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func (in instance) units(ticks plan.Time) plan.Time {
	if ticks == plan.Never {
		return ticks
	}
	return ticks / in.unit
}

func (in instance) ticks(units plan.Time) plan.Time {
	if units == plan.Never || units == -plan.Never {
		return units
	}
	return units * in.unit
}

// withUndated completes a sequence of the jobs with a due. The others go last,
// where they harm nobody.
func (in instance) withUndated(sequence []int) []int {
	for j := in.dated; j < len(in.tasks); j++ {
		sequence = append(sequence, j)
	}
	return sequence
}

// fromRows returns the jobs with a due: those in the rows given, then the others.
func (in instance) fromRows(rows []int) []int {
	jobAt, listed := make([]int, len(in.rows)), make([]bool, len(in.rows))
	for j, row := range in.rows {
		jobAt[row] = j
	}
	sequence := make([]int, 0, in.dated)
	for _, row := range slices.Concat(rows, in.rows) {
		if !listed[row] && jobAt[row] < in.dated {
			sequence, listed[row] = append(sequence, jobAt[row]), true
		}
	}
	return sequence
}

// asRows returns the sequence in the caller's indices.
func (in instance) asRows(sequence []int) []int {
	rows := make([]int, len(sequence))
	for i, j := range sequence {
		rows[i] = in.rows[j]
	}
	return rows
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// resized returns a slice of n elements with any content, in the same memory if it fits.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// maxLateness runs the sequence with every job as early as it can start.
func maxLateness(tasks []plan.Task, sequence []int) plan.Time {
	now, lateness := -plan.Never, -plan.Never
	for _, j := range sequence {
		now = max(now, tasks[j].Release) + tasks[j].Processing
		lateness = max(lateness, now-tasks[j].Due)
	}
	return lateness
}
