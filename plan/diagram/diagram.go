// Package diagram draws a machine's plan, as SVG or for a terminal. Each job is
// a row in three pictures:
//
//   - the pyramids: which jobs are tops, and which pyramids the others belong to;
//   - the lateness diagram: its best and worst lateness over all the sequences;
//   - the timeline: its earliest start, latest end, due and promise.
//
// The rows come in an order that the structure allows. The output is bounded:
// it says which jobs and machines it leaves out, and what lies off its scales.
package diagram

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A Job is one row of the pictures.
type Job struct {
	ID string
	// Keys place the job among the pyramids; see [plan.NewStructure].
	Keys plan.Interval
	// Release is the earliest release. Due is the earliest due, or plan.Never.
	Release, Due plan.Time
	// DueDate spells Due, if it is given: a due may lie anywhere in a calendar's gap.
	DueDate plan.Date
	// Promise is plan.Never if the job has none.
	EarliestStart, LatestEnd, Promise plan.Time
	// The latenesses of a job with no due are ignored.
	BestLateness, WorstLateness plan.Time
}

// A Machine is all the jobs of one structure, in any order.
type Machine struct {
	Name     string
	Timeline calendar.Timeline
	Jobs     []Job
}

func (m Machine) check() error {
	if m.Timeline.Unit < time.Millisecond {
		return fmt.Errorf("machine %q: expected a timeline whose unit is at least 1ms, but got %s", m.Name, m.Timeline.Unit)
	}
	return nil
}

// A sheet is what both media show of one machine.
type sheet struct {
	name, summary string
	ids           []string
	// Each picture has a row for every id. A machine with no jobs has no pictures.
	pictures []picture
	// omission says which jobs are left out, if any are.
	omission string
}

// parts splits the rows into even runs of at most so many, each to get its own axes.
func (s sheet) parts(most int) (parts []sheet) {
	n := (len(s.ids) + most - 1) / most
	for i := range n {
		first, end := i*len(s.ids)/n, (i+1)*len(s.ids)/n
		part := sheet{ids: s.ids[first:end]}
		for _, p := range s.pictures {
			part.pictures = append(part.pictures, p.part(first, end))
		}
		parts = append(parts, part)
	}
	return parts
}

// A placedJob is a job with its pyramids, which are numbered from 1.
type placedJob struct {
	Job
	span                      plan.Span
	top                       bool
	firstPyramid, lastPyramid int
}

func newSheet(m Machine, maxRows int) sheet {
	s := sheet{name: printable(m.Name), summary: "no jobs"}
	if len(m.Jobs) == 0 {
		return s
	}
	jobs, tops := place(m.Jobs)
	slices.SortStableFunc(jobs, latestFirst)
	s.summary = count(len(jobs), "job") + " in " + count(tops, "pyramid")
	if jobs[0].Due != plan.Never {
		s.summary += ", worst lateness " + signed(m.Timeline, jobs[0].WorstLateness)
	}
	if len(jobs) > maxRows {
		s.omission = fmt.Sprintf("Showing the %s with the highest worst lateness; %s left out.",
			count(maxRows, "job"), count(len(jobs)-maxRows, "job"))
		jobs = jobs[:maxRows]
	}
	slices.SortStableFunc(jobs, inSequence)
	for _, job := range jobs {
		s.ids = append(s.ids, printable(job.ID))
	}
	s.pictures = []picture{pyramidPicture(jobs), latenessPicture(jobs, m.Timeline), timelinePicture(jobs, m.Timeline)}
	return s
}

func place(jobs []Job) (placed []placedJob, tops int) {
	keys := make([]plan.Interval, len(jobs))
	for j, job := range jobs {
		keys[j] = job.Keys
	}
	structure := plan.NewStructure(keys)
	placed = make([]placedJob, len(jobs))
	for j, job := range jobs {
		first, last := structure.Pyramids(j)
		placed[j] = placedJob{job, structure.Span(j), structure.IsTop(j), first + 1, last + 1}
	}
	return placed, len(structure.Tops())
}

// inSequence gives each job its first slot, which makes a sequence of the set.
func inSequence(a, b placedJob) int {
	return cmp.Or(cmp.Compare(a.span.First, b.span.First), cmp.Compare(a.span.Last, b.span.Last), cmp.Compare(a.ID, b.ID))
}

func latestFirst(a, b placedJob) int {
	lateness := func(job placedJob) plan.Time {
		if job.Due == plan.Never {
			return -plan.Never
		}
		return job.WorstLateness
	}
	if order := cmp.Compare(lateness(b), lateness(a)); order != 0 {
		return order
	}
	return inSequence(a, b)
}
