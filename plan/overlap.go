package plan

import (
	"cmp"
	"iter"
	"slices"
)

// An Overlap is two windows, of jobs A and B, whose order depends on the scenario.
// Each is its job's due window or else its release window.
type Overlap struct {
	A, B           int
	AIsDue, BIsDue bool
}

// Overlaps yields the pairs of release and due windows that are not disjoint.
// If there are none, every scenario has the same structure, and its dominant set
// holds an optimum for each (Property 1). Two certain dates that are equal do not
// count, as they are tied in every scenario.
//
// It takes O(n log n), and O(1) more for each pair.
func Overlaps(jobs []Job) iter.Seq[Overlap] {
	type dated struct {
		Window
		job   int
		isDue bool
	}
	windows := make([]dated, 0, 2*len(jobs))
	for j, job := range jobs {
		windows = append(windows, dated{job.Release, j, false}, dated{job.Due, j, true})
	}
	// Of those that begin together the points come last, so that a point's only
	// overlaps are with windows before it.
	slices.SortStableFunc(windows, func(a, b dated) int { return cmp.Or(cmp.Compare(a.Min, b.Min), cmp.Compare(b.Max, a.Max)) })
	return func(yield func(Overlap) bool) {
		for i, a := range windows {
			for _, b := range windows[i+1:] {
				if a.Min == a.Max || a.Compare(b.Window) < 0 {
					break
				}
				if !yield(Overlap{a.job, b.job, a.isDue, b.isDue}) {
					return
				}
			}
		}
	}
}
