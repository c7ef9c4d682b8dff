package machine

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// The order of the interval model is how the release windows of the unstarted
// jobs lie to each other (before, overlapping, after), and likewise their due
// windows. The plan stands for as long as that order does.

// checkOrder asks for a re-solve if some pair of jobs has changed relation, given
// the earlier windows of the jobs that have changed.
func (m *Machine) checkOrder(before map[string]plan.Job, cause events.Cause, what string) {
	if m.Replanning.Pending {
		m.outdateSolve()
		return
	}
	jobs := m.plannableJobs()
	releases, dues := make([]shift, len(jobs)), make([]shift, len(jobs))
	for i, j := range jobs {
		old, changed := before[j.ID]
		if !changed {
			old = j.Job
		}
		releases[i] = shift{j.ID, old.Release, j.Release, j.State == events.Ready}
		dues[i] = shift{j.ID, old.Due, j.Due, false}
	}
	if a, b, found := changedPair(releases); found {
		m.violate(cause, fmt.Sprintf("%s, which changes how the releases of %s and %s are ordered", what, a, b))
	} else if a, b, found := changedPair(dues); found {
		m.violate(cause, fmt.Sprintf("%s, which changes how the dues of %s and %s are ordered", what, a, b))
	}
}

// A shift is one job's window, then and now. Pairs that have both arrived are
// history, and do not count.
type shift struct {
	id       string
	from, to plan.Window
	arrived  bool
}

// changedPair finds two windows whose relation has changed, in O(n log n). That
// is so exactly if a "before" has been lost, in one direction of time or the other.
func changedPair(shifts []shift) (a, b string, found bool) {
	if !slices.ContainsFunc(shifts, func(s shift) bool { return s.from != s.to }) {
		return "", "", false
	}
	if a, b, found = lostPrecedence(shifts); found {
		return a, b, true
	}
	for i, s := range shifts {
		shifts[i].from, shifts[i].to = s.to, s.from
	}
	return lostPrecedence(shifts)
}

// lostPrecedence finds an a that was before b, and is no longer.
func lostPrecedence(shifts []shift) (a, b string, found bool) {
	slices.SortFunc(shifts, func(a, b shift) int { return cmp.Or(cmp.Compare(a.from.Max, b.from.Max), cmp.Compare(a.id, b.id)) })
	// The windows that were before another are a prefix. Of each prefix, keep the
	// one that now ends last, and the same among those still awaited.
	type rivals struct{ any, awaited *shift }
	latest := make([]rivals, len(shifts)+1)
	for i := range shifts {
		s, next := &shifts[i], latest[i]
		if next.any == nil || s.to.Max > next.any.to.Max {
			next.any = s
		}
		if !s.arrived && (next.awaited == nil || s.to.Max > next.awaited.to.Max) {
			next.awaited = s
		}
		latest[i+1] = next
	}
	for _, s := range shifts {
		earlier := latest[sort.Search(len(shifts), func(i int) bool { return shifts[i].from.Max >= s.from.Min })]
		rival := earlier.any
		if s.arrived {
			rival = earlier.awaited
		}
		if rival != nil && rival.to.Compare(s.to) >= 0 {
			return rival.id, s.id, true
		}
	}
	return "", "", false
}
