package solver

import (
	"math/bits"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// An edgeFinder finds the jobs that must run after a whole set of others, with
// Vilím's Θ-Λ tree (CP-AI-OR 2004), in O(n log n).
//
// The set is the jobs due by some date, and shrinks as that date falls. Jobs that
// have left it are candidates. If the set and one candidate cannot all end in time
// for the set, the candidate ends last, so it starts no sooner than the set can end.
type edgeFinder struct {
	tree   []load // a binary tree whose leaves are the jobs by release; the root is at 1
	leafOf []int
	raised []keyed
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
	e.fill(tasks, byRelease)
	e.raised, bound = e.raised[:0], -plan.Never
	root := &e.tree[1]
	for _, last := range slices.Backward(byDue) {
		if bound = max(bound, root.end-last.key); bound > limit {
			return bound, nil
		}
		for root.endWith-last.key > limit {
			leaf := e.latestCandidate()
			if r := byRelease[leaf-len(e.tree)/2]; root.end > r.key {
				e.raised = append(e.raised, keyed{root.end, r.job})
			}
			e.update(leaf, noLoad)
		}
		task := tasks[last.job]
		e.update(e.leafOf[last.job], load{0, -plan.Never, task.Processing, task.Release + task.Processing})
	}
	return bound, e.raised
}

// fill puts every job in the set.
func (e *edgeFinder) fill(tasks []plan.Task, byRelease []keyed) {
	leaves := 1 << bits.Len(uint(len(tasks)-1))
	e.tree, e.leafOf = resized(e.tree, 2*leaves), resized(e.leafOf, len(tasks))
	for i, r := range byRelease {
		work := tasks[r.job].Processing
		e.tree[leaves+i], e.leafOf[r.job] = load{work, r.key + work, work, r.key + work}, leaves+i
	}
	for leaf := leaves + len(tasks); leaf < 2*leaves; leaf++ {
		e.tree[leaf] = noLoad
	}
	for node := leaves - 1; node > 0; node-- {
		e.tree[node].join(&e.tree[2*node], &e.tree[2*node+1])
	}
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
