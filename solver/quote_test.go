package solver_test

import (
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

func TestAQuoteIsTheEarliestPromiseThatMovesNoOther(t *testing.T) {
	for seed := range uint64(1500) {
		rng := seeded(seed)
		jobs := tiedJobs(rng, 1+rng.IntN(7))
		last := len(jobs) - 1
		problem := solver.Problem{Jobs: jobs[:last], Promising: solver.Promising(seed % 2)}
		promises := solveSoundly(t, problem).Promises
		for j, promise := range promises {
			jobs[j].Standing, jobs[j].HasStanding = promise, true
		}
		quote, err := solver.Quote(t.Context(), problem, jobs[last].Task)
		if err != nil || !canKeep(jobs, append(promises, quote.Promise)) || canKeep(jobs, append(promises, quote.Promise-1)) {
			t.Fatalf("seed %d: %+v, %v for the last of %+v", seed, quote, err, jobs)
		}
		problem.Jobs, jobs[last].Due = jobs, quote.Due
		if after := solveSoundly(t, problem).Promises; !slices.Equal(after[:last], promises) || seed%2 == 0 && after[last] > quote.Due || after[last] == plan.Never {
			t.Fatalf("seed %d: adding the job as %+v turns %v into %v", seed, quote, promises, after)
		}
	}
}
