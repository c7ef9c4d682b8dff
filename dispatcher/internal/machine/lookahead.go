package machine

import (
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// The look-ahead picks among safe moves by what is likely, not by what is worst.
// It scores a move by the preemptive bound on Lmax that the move leaves, on
// expected values. If job c runs first and ends at e, that bound is the largest of
//
//	e - due(c),
//	e + (work due no later than j, without c) - due(j), over the other jobs j,
//	the same bound for the awaited jobs alone, from their own releases.
//
// A running maximum from each side of c gives the second term for every c in O(n).
// The third is the same for all moves, and only says when a difference is moot.

// A move is a start or a wait, with its score.
type move struct {
	index int
	wait  bool
	bound plan.Time
	// harmless means that no job due sooner is expected to be late after it.
	harmless bool
}

// horizon is how many awaited jobs, by due, count towards the third term.
const horizon = 64

// sameFamily returns the start with the earliest due that saves a changeover, and
// makes no job late.
func (m *Machine) sameFamily(u menu, moves []move) (move, bool) {
	for _, mv := range moves {
		if m.Family != "" && !mv.wait && mv.harmless && u.entries[mv.index].job.Family == m.Family {
			return mv, true
		}
	}
	return move{}, false
}

// lowestRisk returns the move with the lowest bound; then a start before a wait;
// then the earliest due; then the id. It also returns the start with the earliest
// due, to compare with. There must be a job on the menu.
func (m *Machine) lowestRisk(u menu, moves []move) (best, plain move) {
	plain = moves[slices.IndexFunc(moves, func(mv move) bool { return !mv.wait })]
	lowest := plain.bound
	for _, mv := range moves {
		lowest = min(lowest, mv.bound)
	}
	if lowest == plain.bound {
		return plain, plain
	}
	enough := max(lowest, m.unavoidable(u))
	if target, set := m.settings.Target.Lateness(); set {
		enough = max(enough, target)
	}
	for _, wait := range [...]bool{false, true} {
		if i := slices.IndexFunc(moves, func(mv move) bool { return mv.wait == wait && mv.bound <= enough }); i >= 0 {
			return moves[i], plain
		}
	}
	return plain, plain
}

// scoreMoves scores every safe move, by due.
func (m *Machine) scoreMoves(u menu) []move {
	handover := m.settings.Handover
	total := plan.Time(0)
	for _, i := range u.remaining {
		total += u.entries[i].expected.Processing + handover
	}
	behind := -plan.Never
	for _, i := range slices.Backward(u.remaining) {
		task := &u.entries[i].expected
		u.behind[i] = behind
		behind = max(behind, total-task.Due)
		total -= task.Processing + handover
	}

	moves, ahead := u.moves[:0], -plan.Never
	for _, i := range u.remaining {
		e := &u.entries[i]
		work := e.expected.Processing + handover
		start, possible := u.free, u.admits(i)
		if u.mayAwait(i, m.Now) {
			start = m.expectedArrival(e)
			possible = u.allows(i, start)
		}
		if possible {
			bound := start + max(work+max(ahead, -e.expected.Due), u.behind[i])
			moves = append(moves, move{index: i, wait: !e.ready, bound: max(bound, noLateness), harmless: start+work+ahead <= 0})
		}
		total += work
		ahead = max(ahead, total-e.expected.Due)
	}
	u.moves = moves
	return moves
}

// noLateness is the score of every move when no job has a due.
const noLateness = -plan.Never / 2

func (m *Machine) expectedArrival(e *entry) plan.Time {
	if m.settings.AssumeReleases {
		return max(m.Now, e.job.Release.Max)
	}
	return e.job.Release.ExpectedAfter(m.Now)
}

// unavoidable is the lateness that the awaited jobs bring, whatever runs now.
func (m *Machine) unavoidable(u menu) plan.Time {
	awaited := make([]plan.Task, 0, horizon)
	for _, i := range u.remaining {
		if e := &u.entries[i]; !e.ready && len(awaited) < horizon {
			awaited = append(awaited, plan.Task{Release: m.expectedArrival(e), Processing: e.expected.Processing + m.settings.Handover, Due: e.expected.Due})
		}
	}
	bound := noLateness
	for _, first := range awaited {
		end := first.Release
		for _, task := range awaited {
			if task.Release >= first.Release {
				end += task.Processing
				bound = max(bound, end-task.Due)
			}
		}
	}
	return bound
}
