package solver

import "github.com/leeway-scheduling/leeway/plan"

// A timeline takes jobs one by one, and says how soon all of them can end, given
// preemption. Each job fills the first idle time after its release, and a
// union-find skips what is full, so a job costs nearly O(1) (Fahimi and Quimper,
// AAAI 2014).
type timeline struct {
	gaps []gap // one from each release to the next, and a last one without end
	end  plan.Time
}

type gap struct {
	from, to plan.Time // what is still idle
	next     int       // itself until it is full; then a later gap, with none idle between
}

func (t *timeline) reset(byRelease []keyed) {
	t.gaps, t.end = resized(t.gaps, len(byRelease)), -plan.Never
	to := 2 * plan.Never
	for i := len(byRelease) - 1; i >= 0; i-- {
		t.gaps[i], to = gap{byRelease[i].key, to, i}, byRelease[i].key
	}
}

// add takes in the job that has the rank among the releases.
func (t *timeline) add(rank int, work plan.Time) {
	for gaps := t.gaps; ; rank++ {
		for gaps[rank].next != rank {
			gaps[rank].next = gaps[gaps[rank].next].next
			rank = gaps[rank].next
		}
		g := &gaps[rank]
		if work <= g.to-g.from {
			g.from += work
			t.end = max(t.end, g.from)
			return
		}
		work, g.next = work-(g.to-g.from), rank+1
	}
}
