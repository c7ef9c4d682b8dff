package solver

import "github.com/leeway-scheduling/leeway/plan"

// schrage is Schrage's rule: whenever the machine is free, start the released job
// with the earliest due.
type schrage struct {
	released queue
	rankOf   []uint // of each job among the dues
	sequence []int
}

// run returns the rule's sequence, which is valid until the next run.
func (s *schrage) run(tasks []plan.Task, byRelease, byDue []keyed) []int {
	s.sequence, s.rankOf = resized(s.sequence, len(tasks)), resized(s.rankOf, len(tasks))
	s.released.reset(len(tasks))
	for rank, d := range byDue {
		s.rankOf[d.job] = uint(rank)
	}
	now := -plan.Never
	for i := range s.sequence {
		if s.released.size == 0 {
			now = max(now, byRelease[0].key)
		}
		for ; len(byRelease) > 0 && byRelease[0].key <= now; byRelease = byRelease[1:] {
			s.released.push(s.rankOf[byRelease[0].job])
		}
		s.sequence[i] = byDue[s.released.pop()].job
		now += tasks[s.sequence[i]].Processing
	}
	return s.sequence
}

// A conflict is why Schrage's sequence may not be the best: it started a job just
// before more urgent ones were released. By Carlier's theorem, every better
// sequence runs that job before all of them or after all of them.
type conflict struct {
	job       int
	overtaken group
}

// findConflict looks back from the latest job. If it finds none, no sequence is better.
func findConflict(tasks []plan.Task, sequence []int) (c conflict, found bool) {
	var busySince, from, latest int
	now, lateness := -plan.Never, -plan.Never
	for i, j := range sequence {
		if tasks[j].Release > now {
			now, busySince = tasks[j].Release, i
		}
		if now += tasks[j].Processing; now-tasks[j].Due > lateness {
			lateness, from, latest = now-tasks[j].Due, busySince, i
		}
	}
	overtaken := group(tasks[sequence[latest]])
	for i := latest - 1; i >= from; i-- {
		j := sequence[i]
		if tasks[j].Due > overtaken.Due {
			return conflict{j, overtaken}, true
		}
		overtaken = overtaken.with(tasks[j])
	}
	return conflict{}, false
}

// A branch is one way out of a conflict: the job's new dates, and a bound on the
// lateness that follows.
type branch struct {
	task  plan.Task
	bound plan.Time
}

// branches returns both ways out, the more promising first.
func (c conflict) branches(task plan.Task) [2]branch {
	before, after := task, task
	before.Due = c.overtaken.Due - c.overtaken.Processing
	after.Release = c.overtaken.Release + c.overtaken.Processing
	first, second := c.branch(after), c.branch(before)
	if second.bound < first.bound {
		return [2]branch{second, first}
	}
	return [2]branch{first, second}
}

func (c conflict) branch(task plan.Task) branch {
	return branch{task, max(c.overtaken.bound(), c.overtaken.with(task).bound())}
}

// A group is a set of tasks seen as one: first release, all the work, last due.
type group plan.Task

func (g group) with(t plan.Task) group {
	return group{min(g.Release, t.Release), g.Processing + t.Processing, max(g.Due, t.Due)}
}

// end is a time before which the group cannot be done.
func (g group) end() plan.Time { return g.Release + g.Processing }

// bound is a lateness that one of the group reaches in every sequence.
func (g group) bound() plan.Time { return g.end() - g.Due }
