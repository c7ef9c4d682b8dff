package plan

import (
	"math/bits"
	"slices"
)

// A maxTree adds to a range of values, and finds a range's maximum, in O(log n).
// Ranges are half-open.
//
// Invariant: a node's peak is the maximum under it, counting what was added to
// the node and below it, but not to its ancestors.
type maxTree struct {
	leaves int
	nodes  []struct{ peak, added Time }
}

func (t *maxTree) reset(n int, value func(leaf int) Time) {
	t.leaves = 1 << bits.Len(uint(max(n, 1)-1))
	t.nodes = slices.Grow(t.nodes[:0], 2*t.leaves)[:2*t.leaves]
	clear(t.nodes)
	for leaf := range t.leaves {
		t.nodes[t.leaves+leaf].peak = -Never
		if leaf < n {
			t.nodes[t.leaves+leaf].peak = value(leaf)
		}
	}
	for node := t.leaves - 1; node > 0; node-- {
		t.pull(node)
	}
}

func (t *maxTree) pull(node int) {
	t.nodes[node].peak = t.nodes[node].added + max(t.nodes[2*node].peak, t.nodes[2*node+1].peak)
}

func (t *maxTree) add(from, to int, amount Time) {
	if from < to {
		t.addUnder(1, 0, t.leaves, from, to, amount)
	}
}

func (t *maxTree) addUnder(node, left, right, from, to int, amount Time) {
	if from <= left && right <= to {
		t.nodes[node].peak += amount
		t.nodes[node].added += amount
		return
	}
	middle := (left + right) / 2
	if from < middle {
		t.addUnder(2*node, left, middle, from, to, amount)
	}
	if middle < to {
		t.addUnder(2*node+1, middle, right, from, to, amount)
	}
	t.pull(node)
}

// max returns -Never for an empty range.
func (t *maxTree) max(from, to int) Time {
	if from >= to {
		return -Never
	}
	return t.maxUnder(1, 0, t.leaves, from, to)
}

func (t *maxTree) maxUnder(node, left, right, from, to int) Time {
	if from <= left && right <= to {
		return t.nodes[node].peak
	}
	middle, peak := (left+right)/2, -Never
	if from < middle {
		peak = t.maxUnder(2*node, left, middle, from, to)
	}
	if middle < to {
		peak = max(peak, t.maxUnder(2*node+1, middle, right, from, to))
	}
	return peak + t.nodes[node].added
}
