package solver_test

import (
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

func TestABottleneckProvesTheOptimumOnItsOwn(t *testing.T) {
	kinds := map[bool]int{}
	for seed := range uint64(1500) {
		rng := seeded(seed)
		jobs := tiedJobs(rng, 1+rng.IntN(8))
		b := solver.FindBottleneck(t.Context(), tasksOf(jobs), 0)
		if b.Lateness == -plan.Never {
			continue
		}
		var few []solver.Job
		work := plan.Time(0)
		for _, j := range b.Jobs {
			if few, work = append(few, jobs[j]), work+jobs[j].Processing; jobs[j].Release < b.From || jobs[j].Due > b.To {
				t.Fatalf("seed %d: job %d lies outside %+v", seed, j, b)
			}
		}
		if work != b.Work || !canKeep(jobs, duesPlus(jobs, b.Lateness)) || canKeep(few, duesPlus(few, b.Lateness-1)) {
			t.Fatalf("seed %d: %+v proves nothing of %+v", seed, b, jobs)
		}
		for i := range few {
			if fewer := slices.Concat(few[:i], few[i+1:]); !b.Overloaded && !canKeep(fewer, duesPlus(fewer, b.Lateness-1)) {
				t.Fatalf("seed %d: %+v does not need job %d", seed, b, b.Jobs[i])
			}
		}
		kinds[b.Overloaded]++
	}
	if kinds[true] == 0 || kinds[false] == 0 {
		t.Errorf("only one kind of bottleneck came up: %v", kinds)
	}
}
