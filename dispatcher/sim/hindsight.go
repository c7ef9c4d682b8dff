package sim

import (
	"context"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

// hindsight runs the sequence with the least maximum lateness, knowing every true
// value and breakdown in advance. It pays no setup that a family could have saved,
// so no dispatcher can beat it. The breakdowns must be in order.
func hindsight(ctx context.Context, line calendar.Timeline, machine Machine) ([]Run, error) {
	var jobs []Run
	var tasks []plan.Task // in uptime
	up := uptime(machine.Breakdowns)
	for _, job := range machine.Jobs {
		declared, err := line.Job(job.Order, job.Placed)
		if err != nil {
			return nil, err
		}
		task := plan.Task{Release: job.arrival(declared), Processing: job.Processing + declared.SetupAfter(declared.Family), Due: job.due(declared)}
		if task.Release != plan.Never {
			task.Release = up.by(task.Release)
			tasks = append(tasks, task)
			jobs = append(jobs, Run{Machine: machine.Name, Job: declared.ID, Family: declared.Family, Due: task.Due, Promise: plan.Never})
		}
	}
	play := func(sequence []int) []Run {
		runs, free := make([]Run, len(sequence)), plan.Time(0)
		for i, j := range sequence {
			start := max(free, tasks[j].Release)
			free = start + tasks[j].Processing
			runs[i] = jobs[j]
			runs[i].Start, runs[i].End = up.reaches(start), up.reaches(free)
		}
		return runs
	}
	first := solver.Optimum(ctx, tasks, 0)
	best := play(first.Sequence)
	if len(up) == 0 || first.Lmax == -plan.Never {
		return best, ctx.Err()
	}
	// A breakdown bends lateness, but a deadline is still a deadline in uptime.
	for low, high := first.LowerBound, maxLateness(best); low < high && ctx.Err() == nil; {
		lateness := low + (high-low)/2
		for j, job := range jobs {
			if job.Due != plan.Never {
				tasks[j].Due = up.by(job.Due + lateness)
			}
		}
		if result := solver.Optimum(ctx, tasks, 0); result.Lmax <= 0 {
			best = play(result.Sequence)
			high = maxLateness(best)
		} else {
			low = lateness + 1
		}
	}
	return best, ctx.Err()
}

// uptime is a clock that stands still during the breakdowns.
type uptime []Breakdown

// by returns how long the machine has been up at a time.
func (u uptime) by(t plan.Time) plan.Time {
	up := t
	for _, b := range u {
		up -= max(0, min(t, b.To)-b.From)
	}
	return up
}

// reaches returns the first time at which the machine has been up for so long.
func (u uptime) reaches(up plan.Time) plan.Time {
	for _, b := range u {
		if up > b.From {
			up += b.To - b.From
		}
	}
	return up
}

// maxLateness is -plan.Never if no job has a due.
func maxLateness(runs []Run) plan.Time {
	latest := -plan.Never
	for _, run := range runs {
		if run.Due != plan.Never {
			latest = max(latest, run.End-run.Due)
		}
	}
	return latest
}
