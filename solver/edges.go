package solver

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/leeway-scheduling/leeway/plan"
)

// An edgeFinder finds the jobs that must run after a whole set of others, with
// Vilím's Θ-Λ tree (CP-AI-OR 2004), in O(n log n).
//
// The set is the jobs due by some date, and shrinks as that date falls. Jobs that
// have left it are candidates. If the set and one candidate cannot all end in time
// for the set, the candidate ends last, so it starts no sooner than the set can end.
//
// That takes a set with less slack than the longest job, and few are so tight. A
// timeline finds them first, and the tree is brought up to date only for those.
type edgeFinder struct {
	tree     []load // a binary tree whose leaves are the jobs by release; the root is at 1
	rankOf   []int  // of each job among the releases
	timeline timeline
	tight    []tightSet // smallest first
	raised   []keyed
}

// A tightSet is the first so many jobs by due.
type tightSet struct {
	size int
	end  plan.Time
}

// A load sums up the jobs under a node of the tree.
type load struct {
	work, end         plan.Time // of those in the set; end is the earliest, given preemption
	workWith, endWith plan.Time // the same, with the one candidate that makes each largest
}

var noLoad = load{end: -plan.Never, endWith: -plan.Never}

// run returns the releases that rise if no lateness may pass the limit, and the
// preemptive bound. It stops early once that bound is past the limit.
func (e *edgeFinder) run(tasks []plan.Task, byRelease, byDue []keyed, limit plan.Time) (bound plan.Time, raised []keyed) {
	if bound = e.findTight(tasks, byRelease, byDue, limit); bound > limit || len(e.tight) == 0 {
		return bound, nil
	}
	e.raised = e.raised[:0]
	e.fill(tasks, byRelease, byDue)
	root, leaves, size := &e.tree[1], len(e.tree)/2, e.tight[len(e.tight)-1].size
	for _, set := range slices.Backward(e.tight) {
		for _, left := range byDue[set.size:size] {
			e.update(leaves+e.rankOf[left.job], candidate(tasks[left.job], set.end))
		}
		size = set.size
		for root.endWith-byDue[size-1].key > limit {
			leaf := e.latestCandidate()
			if r := byRelease[leaf-leaves]; set.end > r.key {
				e.raised = append(e.raised, keyed{set.end, r.job})
			}
			e.update(leaf, noLoad)
		}
	}
	return bound, e.raised
}

// findTight lists the sets that may have no room for one more job, and returns the bound.
func (e *edgeFinder) findTight(tasks []plan.Task, byRelease, byDue []keyed, limit plan.Time) (bound plan.Time) {
	e.rankOf, e.tight = resized(e.rankOf, len(tasks)), e.tight[:0]
	longest := plan.Time(0)
	for rank, r := range byRelease {
		e.rankOf[r.job], longest = rank, max(longest, tasks[r.job].Processing)
	}
	e.timeline.reset(byRelease)
	bound = -plan.Never
	for i, last := range byDue {
		e.timeline.add(e.rankOf[last.job], tasks[last.job].Processing)
		lateness := e.timeline.end - last.key
		if bound = max(bound, lateness); bound > limit {
			break
		}
		if lateness+longest > limit && i+1 < len(byDue) && byDue[i+1].key > last.key {
			e.tight = append(e.tight, tightSet{i + 1, e.timeline.end})
		}
	}
	return bound
}

// fill puts the largest tight set in the tree, with the other jobs as candidates.
func (e *edgeFinder) fill(tasks []plan.Task, byRelease, byDue []keyed) {
	set := e.tight[len(e.tight)-1]
	// No job released after the set ends is in it, or can be delayed by it.
	used := sort.Search(len(byRelease), func(rank int) bool { return byRelease[rank].key > set.end })
	leaves := 1 << bits.Len(uint(used-1))
	e.tree = resized(e.tree, 2*leaves)
	for rank, r := range byRelease[:used] {
		task := tasks[r.job]
		if end := task.Release + task.Processing; task.Due <= byDue[set.size-1].key {
			e.tree[leaves+rank] = load{task.Processing, end, task.Processing, end}
		} else {
			e.tree[leaves+rank] = candidate(task, set.end)
		}
	}
	for leaf := leaves + used; leaf < 2*leaves; leaf++ {
		e.tree[leaf] = noLoad
	}
	for node := leaves - 1; node > 0; node-- {
		e.tree[node].join(&e.tree[2*node], &e.tree[2*node+1])
	}
}

// candidate is the load of a job outside a set that can end at the given time.
func candidate(task plan.Task, setEnd plan.Time) load {
	if task.Release >= setEnd {
		return noLoad
	}
	return load{0, -plan.Never, task.Processing, task.Release + task.Processing}
}

func (e *edgeFinder) update(leaf int, l load) {
	tree := e.tree
	tree[leaf] = l
	for node := leaf / 2; node > 0; node /= 2 {
		tree[node].join(&tree[2*node], &tree[2*node+1])
	}
}

func (l *load) join(left, right *load) {
	l.work = left.work + right.work
	l.end = max(left.end+right.work, right.end)
	l.workWith = max(left.workWith+right.work, left.work+right.workWith)
	l.endWith = max(left.endWith+right.work, left.end+right.workWith, right.endWith)
}

// latestCandidate returns the leaf that puts the root's endWith above its end.
func (e *edgeFinder) latestCandidate() int {
	node := 1
	for 2*node < len(e.tree) {
		left, right := &e.tree[2*node], &e.tree[2*node+1]
		switch e.tree[node].endWith {
		case right.endWith:
			node = 2*node + 1
		case left.endWith + right.work:
			node = 2 * node
		default:
			return e.longestCandidate(2*node + 1)
		}
	}
	return node
}

// longestCandidate returns the leaf that puts the node's workWith above its work.
func (e *edgeFinder) longestCandidate(node int) int {
	for 2*node < len(e.tree) {
		workWith := e.tree[node].workWith
		if node *= 2; e.tree[node].workWith+e.tree[node+1].work != workWith {
			node++
		}
	}
	return node
}
