package plan

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

// A Position is what is left of a dominant set after some jobs have gone: the
// remaining jobs and one cursor, below which no slot can be taken any more.
//
// Invariant: every remaining job has a slot at or after the cursor, and its span
// is cut to begin there. Its methods reuse buffers, so it is not safe for
// concurrent use.
type Position struct {
	cursor  Slot
	spans   []Span
	byFirst []int // the remaining jobs, by first slot
	byLast  []int // the remaining jobs, by last slot
	stretch stretch
}

// NewPosition returns the position at the cursor, with all the jobs remaining.
// The cursor of an untouched structure is zero.
func NewPosition(spans []Span, cursor Slot) *Position {
	p := &Position{cursor: cursor, spans: make([]Span, len(spans))}
	for j, span := range spans {
		p.spans[j] = Span{span.from(cursor), span.Last}
	}
	p.byFirst = sortedIndices(len(spans), p.compareFirst)
	p.byLast = sortedIndices(len(spans), p.compareLast)
	return p
}

func (p *Position) compareFirst(a, b int) int {
	return cmp.Or(cmp.Compare(p.spans[a].First, p.spans[b].First), a-b)
}

func (p *Position) compareLast(a, b int) int {
	return cmp.Or(cmp.Compare(p.spans[a].Last, p.spans[b].Last), a-b)
}

// Cursor returns the slot that the last job started in order has taken.
func (p *Position) Cursor() Slot { return p.cursor }

// IsChoice reports whether some sequence of the set runs the remaining job next:
// whether no other must come before it.
func (p *Position) IsChoice(job int) bool {
	return p.spans[job].First <= p.spans[p.byLast[0]].Last
}

// Precedes reports whether every remaining sequence runs job a before job b.
func (p *Position) Precedes(a, b int) bool { return p.spans[a].Last < p.spans[b].First }

// Start removes a remaining job as it starts. If the job was a choice, the cursor
// moves to its first slot, which keeps the most sequences open.
func (p *Position) Start(job int) {
	inOrder := p.IsChoice(job)
	p.Remove(job)
	if !inOrder {
		return
	}
	p.cursor = p.spans[job].First
	// No span is cut past the next shared slot, so only this prefix needs sorting.
	limit := p.cursor.nextShared()
	near := p.byFirst[:sort.Search(len(p.byFirst), func(i int) bool { return p.spans[p.byFirst[i]].First > limit })]
	if len(near) == 0 || p.spans[near[0]].First >= p.cursor {
		return
	}
	for _, j := range near {
		p.spans[j].First = p.spans[j].from(p.cursor)
	}
	slices.SortFunc(near, p.compareFirst)
}

// Remove takes a remaining job out of every sequence, and leaves the cursor.
func (p *Position) Remove(job int) {
	p.byFirst = deleteSorted(p.byFirst, job, p.compareFirst)
	p.byLast = deleteSorted(p.byLast, job, p.compareLast)
}

func deleteSorted(jobs []int, job int, compare func(a, b int) int) []int {
	if i, found := slices.BinarySearchFunc(jobs, job, compare); found {
		return slices.Delete(jobs, i, i+1)
	}
	return jobs
}

// Sequences yields once each order in which the remaining jobs can still run.
// The slice is reused between sequences.
func (p *Position) Sequences() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		used := make([]bool, len(p.spans))
		sequence := make([]int, 0, len(p.byFirst))
		// The two offsets skip jobs that are known to be used.
		var extend func(cursor Slot, firstAt, lastAt int) bool
		extend = func(cursor Slot, firstAt, lastAt int) bool {
			if len(sequence) == len(p.byFirst) {
				return yield(sequence)
			}
			for used[p.byFirst[firstAt]] {
				firstAt++
			}
			for used[p.byLast[lastAt]] {
				lastAt++
			}
			limit := p.spans[p.byLast[lastAt]].Last
			for _, j := range p.byFirst[firstAt:] {
				if p.spans[j].First > limit {
					break
				}
				slot := p.spans[j].from(cursor)
				if used[j] || slot > limit {
					continue
				}
				used[j], sequence = true, append(sequence, j)
				if !extend(slot, firstAt, lastAt) {
					return false
				}
				used[j], sequence = false, sequence[:len(sequence)-1]
			}
			return true
		}
		extend(p.cursor, 0, 0)
	}
}

// WorkThrough sets work[j], for each remaining job, to the most work that can be
// done from the cursor up to and including j. It takes O(n).
func (p *Position) WorkThrough(tasks []Task, work []Time) {
	opened, sum := 0, Time(0)
	for _, j := range p.byLast {
		for last := p.spans[j].Last; opened < len(p.byFirst) && p.spans[p.byFirst[opened]].First <= last; opened++ {
			sum += tasks[p.byFirst[opened]].Processing
		}
		work[j] = sum
	}
}

// Overtaken sets tightest[j], for each remaining job, to the job with the least
// slack among those that must come before j, or to -1 if j is a choice. That is
// the job which suffers first if j jumps the queue. It takes O(n).
func (p *Position) Overtaken(slack []Time, tightest []int) {
	closed, least := 0, -1
	for _, j := range p.byFirst {
		for first := p.spans[j].First; p.spans[p.byLast[closed]].Last < first; closed++ {
			if k := p.byLast[closed]; least < 0 || slack[k] < slack[least] {
				least = k
			}
		}
		tightest[j] = least
	}
}
