package solver

import (
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// A search is Carlier's branch and bound (European Journal of Operational
// Research 11, 1982), with edge finding at every node.
//
// A node is the tasks with tightened dates. Its invariant: a sequence that obeys
// the branches taken, and beats the best so far, beats it on the tightened dates
// too. A node costs O(n log n) at most, and a search keeps its memory for reuse.
type search struct {
	budget *budget
	stopAt int64 // the level of the budget at which this search gives up
	gaveUp bool

	tasks []plan.Task // as given
	node  []plan.Task
	trail []change // how to get back to the node's ancestors
	depth int

	best     []int
	lateness plan.Time // of best; only sequences below it are of interest
	enough   plan.Time // a lateness that ends the search

	byRelease, byDue []keyed
	schrage          schrage
	edges            edgeFinder
}

// A search gives up at these limits too, so that no budget lets it use up the memory.
const (
	deepest      = 100_000
	longestTrail = 2_000_000
)

type change struct {
	job    int
	before plan.Task
}

// minimize returns the best sequence that the budget can find, and one at any rate.
func minimize(tasks []plan.Task, b *budget) Result {
	if len(tasks) == 0 {
		return Result{Status: Optimal, Lmax: -plan.Never, LowerBound: -plan.Never}
	}
	s := search{budget: b}
	s.start(tasks, plan.Never, -plan.Never, b.left)
	if _, open := s.dispatch(); open {
		s.enough = s.raiseReleases(s.lateness)
		s.explore()
	}
	if s.gaveUp {
		return Result{Bounded, s.lateness, s.enough, s.best}
	}
	return Result{Optimal, s.lateness, s.lateness, s.best}
}

type answer int

const (
	unknown answer = iota
	yes
	no
)

// meetDues asks whether a sequence ends every task by its due, and spends about
// the given work at most. After yes, that sequence is s.best.
func (s *search) meetDues(tasks []plan.Task, work int64) answer {
	s.start(tasks, 1, 0, work)
	if _, open := s.dispatch(); open {
		s.explore()
	}
	switch {
	case s.lateness <= 0:
		return yes
	case s.gaveUp:
		return unknown
	default:
		return no
	}
}

func (s *search) start(tasks []plan.Task, toBeat, enough plan.Time, work int64) {
	s.stopAt, s.gaveUp = s.budget.left-work, false
	s.tasks, s.node, s.trail = tasks, append(s.node[:0], tasks...), s.trail[:0]
	s.lateness, s.enough = toBeat, enough
	s.byRelease, s.byDue = resized(s.byRelease, len(tasks)), resized(s.byDue, len(tasks))
	for j := range tasks {
		s.byRelease[j].job, s.byDue[j].job = j, j
	}
}

// explore searches the node and all below it. The caller undoes its changes.
func (s *search) explore() {
	if s.lateness <= s.enough {
		return
	}
	if s.gaveUp = s.gaveUp || s.exhausted(); s.gaveUp {
		return
	}
	if limit := s.lateness - 1; s.raiseReleases(limit) > limit || s.lowerDues(limit) > limit {
		return
	}
	conflict, open := s.dispatch()
	if !open {
		return
	}
	mark := len(s.trail)
	for _, branch := range conflict.branches(s.node[conflict.job]) {
		if branch.bound < s.lateness {
			s.set(conflict.job, branch.task)
			s.depth++
			s.explore()
			s.depth--
			s.undo(mark)
		}
	}
}

func (s *search) exhausted() bool {
	return s.budget.left <= s.stopAt || s.budget.spent() || s.depth >= deepest || len(s.trail) >= longestTrail
}

// dispatch runs Schrage's rule on the node and keeps the sequence if it is the
// best. The node is still open if a better one may lie below it.
func (s *search) dispatch() (c conflict, open bool) {
	s.budget.chargePass(len(s.node))
	s.sortByRelease()
	s.sortByDue()
	sequence := s.schrage.run(s.node, s.byRelease, s.byDue)
	if lateness := maxLateness(s.tasks, sequence); lateness < s.lateness {
		s.lateness, s.best = lateness, append(s.best[:0], sequence...)
	}
	c, found := findConflict(s.node, sequence)
	return c, found && s.lateness > s.enough && c.overtaken.bound() < s.lateness
}

// raiseReleases delays each job that must follow a set of others if no lateness
// is to pass the limit. It returns the preemptive bound, or some value above the
// limit if that bound is.
func (s *search) raiseReleases(limit plan.Time) plan.Time {
	s.budget.chargePass(len(s.node))
	s.sortByRelease()
	s.sortByDue()
	bound, raised := s.edges.run(s.node, s.byRelease, s.byDue, limit)
	for _, r := range raised {
		task := s.node[r.job]
		task.Release = r.key
		s.set(r.job, task)
	}
	return bound
}

// lowerDues is raiseReleases with time running backwards.
func (s *search) lowerDues(limit plan.Time) plan.Time {
	mark := len(s.trail)
	s.mirror()
	bound := s.raiseReleases(limit)
	s.mirror()
	for i := mark; i < len(s.trail); i++ {
		s.trail[i].before = mirrored(s.trail[i].before)
	}
	return bound
}

// mirror reverses time, which leaves the lateness of each reversed sequence as it was.
func (s *search) mirror() {
	for j, task := range s.node {
		s.node[j] = mirrored(task)
	}
	s.byRelease, s.byDue = s.byDue, s.byRelease
	slices.Reverse(s.byRelease)
	slices.Reverse(s.byDue)
}

func mirrored(t plan.Task) plan.Task {
	return plan.Task{Release: -t.Due, Processing: t.Processing, Due: -t.Release}
}

func (s *search) set(job int, task plan.Task) {
	s.trail = append(s.trail, change{job, s.node[job]})
	s.node[job] = task
}

func (s *search) undo(mark int) {
	for _, c := range slices.Backward(s.trail[mark:]) {
		s.node[c.job] = c.before
	}
	s.trail = s.trail[:mark]
}

func (s *search) sortByRelease() {
	for i := range s.byRelease {
		s.byRelease[i].key = s.node[s.byRelease[i].job].Release
	}
	sortKeyed(s.byRelease)
}

func (s *search) sortByDue() {
	for i := range s.byDue {
		s.byDue[i].key = s.node[s.byDue[i].job].Due
	}
	sortKeyed(s.byDue)
}
