package plan

import "sort"

// WorstCompletions sets worst[j], for each remaining job, to its latest
// completion over the remaining sequences, when the machine is free at the given
// time. The tasks' releases may lie anywhere, whatever the keys were.
//
// Let W(x, y) be the work of the jobs with a slot in [x, y]. The last idle time
// before j ends when the machine is free, or at j's release, or at the release of
// another job k. So the worst completion of j is exactly the largest of
//
//	free + W(cursor, last(j)),
//	release(j) + processing(j),
//	release(k) + W(first(k), last(j)), for k ≠ j with first(k) ≤ last(j).
//
// Theorem 4 is the special case of an untouched structure. The sweep goes through
// the last slots in order. Where a shared slot lies in [x, y], W(x, y) is the
// work opened by y less the work closed before x, so one running maximum serves
// for all such k. Only the k since the latest shared slot need a tree. The cost
// is O(n log m), with m the most jobs between two shared slots.
func (p *Position) WorstCompletions(free Time, tasks []Task, worst []Time) {
	s := sweep{Position: p, tasks: tasks, free: free, far: bestTwo{best: free, second: -Never, job: -1}}
	for from := 0; from < len(p.byLast); {
		// A stretch runs from one shared slot up to the next.
		end := p.spans[p.byLast[from]].Last.nextShared()
		begin := end - newSlot(1, afterTop, 0)
		s.openThrough(begin)
		to := from
		for to < len(p.byLast) && p.spans[p.byLast[to]].Last < end {
			to++
		}
		s.closeStretch(p.byLast[from:to], end, worst)
		from = to
	}
}

type sweep struct {
	*Position
	tasks []Task
	free  Time

	opened, closed         int  // how many of byFirst and byLast are counted in the sums
	openedWork, closedWork Time // of the jobs opened, and of those closed before the latest opened
	far                    bestTwo
}

// openThrough counts the jobs that open by the slot into the running maximum.
func (s *sweep) openThrough(slot Slot) {
	for ; s.opened < len(s.byFirst); s.opened++ {
		k := s.byFirst[s.opened]
		first := s.spans[k].First
		if first > slot {
			return
		}
		for ; s.spans[s.byLast[s.closed]].Last < first; s.closed++ {
			s.closedWork += s.tasks[s.byLast[s.closed]].Processing
		}
		s.openedWork += s.tasks[k].Processing
		s.far.offer(k, s.tasks[k].Release-s.closedWork)
	}
}

// closeStretch bounds the jobs whose last slot lies in the stretch before end.
func (s *sweep) closeStretch(closing []int, end Slot, worst []Time) {
	opening := s.byFirst[s.opened:]
	near := &s.stretch
	near.reset(s.spans, s.tasks, opening, end, s.free)

	work := s.openedWork
	for len(closing) > 0 {
		slot := s.spans[closing[0]].Last
		for ; len(opening) > 0 && s.spans[opening[0]].First <= slot; opening = opening[1:] {
			k := opening[0]
			work += s.tasks[k].Processing
			near.move(-1, s.spans[k].First, s.tasks[k].Processing)
		}
		tied := 0
		for ; tied < len(closing) && s.spans[closing[tied]].Last == slot; tied++ {
			j := closing[tied]
			near.move(s.spans[j].First, slot, s.tasks[j].Processing)
		}
		for _, j := range closing[:tied] {
			task := s.tasks[j]
			worst[j] = max(task.Release+task.Processing, s.far.without(j)+work, near.latestWithout(j, s.spans[j].First, slot))
		}
		closing = closing[tied:]
	}
}

// bestTwo is a running maximum that can leave out any one job.
type bestTwo struct {
	best, second Time
	job          int
}

func (b *bestTwo) offer(job int, value Time) {
	if value > b.best {
		b.best, b.second, b.job = value, b.best, job
	} else {
		b.second = max(b.second, value)
	}
}

func (b *bestTwo) without(job int) Time {
	if job == b.job {
		return b.second
	}
	return b.best
}

// A stretch holds release(k) + W(first(k), y) for the jobs k that open between
// two shared slots, as y sweeps from the one to the other.
type stretch struct {
	firsts []Slot
	jobs   []int
	tree   maxTree
}

// reset leaves out the jobs released by the time the machine is free, as they
// cannot keep it idle.
func (s *stretch) reset(spans []Span, tasks []Task, opening []int, end Slot, free Time) {
	s.firsts, s.jobs = s.firsts[:0], s.jobs[:0]
	for _, k := range opening {
		if spans[k].First >= end {
			break
		}
		if tasks[k].Release > free {
			s.firsts, s.jobs = append(s.firsts, spans[k].First), append(s.jobs, k)
		}
	}
	s.tree.reset(len(s.jobs), func(leaf int) Time { return tasks[s.jobs[leaf]].Release })
}

// through returns how many of the jobs open at or before the slot.
func (s *stretch) through(slot Slot) int {
	return sort.Search(len(s.firsts), func(i int) bool { return s.firsts[i] > slot })
}

// move puts a job's work in a later slot, behind the jobs that open in (from, to].
func (s *stretch) move(from, to Slot, work Time) {
	if len(s.jobs) > 0 {
		s.tree.add(s.through(from), s.through(to), work)
	}
}

// latestWithout is the largest value among the jobs open by last, less the one given.
func (s *stretch) latestWithout(job int, first, last Slot) Time {
	if len(s.jobs) == 0 {
		return -Never
	}
	open := s.through(last)
	own := sort.Search(open, func(i int) bool { return s.firsts[i] > first || s.firsts[i] == first && s.jobs[i] >= job })
	if own == open || s.jobs[own] != job {
		return s.tree.max(0, open)
	}
	return max(s.tree.max(0, own), s.tree.max(own+1, open))
}
