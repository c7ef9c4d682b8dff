package solver_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

func TestOptimumAgainstEnumeration(t *testing.T) {
	rng := seeded(10)
	for i := range 12_000 {
		n := 1 + rng.IntN(10)
		jobs := tiedJobs(rng, n)
		if i%2 == 0 {
			jobs = paperJobs(rng, n, rng.IntN(paperClasses))
		}
		got := solver.Optimum(t.Context(), tasksOf(jobs), 0)
		reached := latenessOf(jobs, completions(t, jobs, got.Sequence))
		if got.Status != solver.Optimal || got.Lmax != reached || got.LowerBound != reached {
			t.Fatalf("%+v, but the sequence reaches %d\n%+v", got, reached, jobs)
		}
		if reached != -plan.Never && canKeep(jobs, duesPlus(jobs, reached-1)) {
			t.Fatalf("%d is not the least\n%+v", reached, jobs)
		}
	}
}

func TestSmallBudgetsBracketTheOptimum(t *testing.T) {
	rng, bounded := seeded(11), 0
	for range 1500 {
		jobs := paperJobs(rng, 2+rng.IntN(25), rng.IntN(paperClasses))
		optimum := solver.Optimum(t.Context(), tasksOf(jobs), 0).Lmax
		p := solver.Problem{Jobs: jobs, Budget: 1 + rng.Int64N(150), Promising: solver.Promising(rng.IntN(2))}
		got := solveSoundly(t, p)
		if got.LowerBound > optimum || got.Lmax < optimum || got.PromisedLateness < got.Lmax {
			t.Fatalf("the optimum is %d\n%+v\n%+v", optimum, p, got)
		}
		if got.Status == solver.Bounded {
			bounded++
		}
	}
	if bounded < 50 {
		t.Errorf("only %d budgets ran out", bounded)
	}
}

// hiddenPartition pins a job at an odd time among jobs of even length. The machine
// must idle for a tick, which no bound of the search can see.
func hiddenPartition(n int) []solver.Job {
	rng, jobs, work := seeded(12), make([]solver.Job, n), plan.Time(0)
	for j := range jobs {
		jobs[j].Processing = 2 * between(rng, 1000, 2000)
		work += jobs[j].Processing
	}
	for j := range jobs {
		jobs[j].Due = work + 1
	}
	middle := work/2 | 1
	return append(jobs, solver.Job{Task: plan.Task{Release: middle, Processing: 1, Due: middle + 1}})
}

func TestHiddenPartitionEndsOnTheBudget(t *testing.T) {
	for _, n := range []int{60, 500, 10_000} {
		got := solveSoundly(t, solver.Problem{Jobs: hiddenPartition(n), Budget: 1_000_000})
		if got.Status != solver.Bounded || got.LowerBound != 0 || got.Lmax < 1 {
			t.Errorf("%d jobs: %s, between %d and %d; want bounded, from 0 to at least 1", n, got.Status, got.LowerBound, got.Lmax)
		}
	}
}

// With this budget, only the deadline can end the search.
func TestCancellingEndsASearchUnderWay(t *testing.T) {
	for _, n := range []int{60, plan.MaxJobs - 1} {
		p := solver.Problem{Jobs: hiddenPartition(n), Budget: 1 << 60}
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		got, err := solver.Solve(ctx, p)
		cancel()
		if err != nil || got.Status != solver.Bounded || got.LowerBound > 1 {
			t.Fatalf("%d jobs: %s from %d, error %v", n, got.Status, got.LowerBound, err)
		}
		checkSound(t, p, got)
	}
}

func TestCancellingLeavesASoundPlan(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	rng := seeded(13)
	problems := []solver.Problem{{Jobs: hiddenPartition(60), Budget: 1 << 60}}
	for range 500 {
		p, _ := randomProblem(t, rng, 1+rng.IntN(7))
		addStanding(t, rng, p.Jobs)
		p.Previous = rng.Perm(len(p.Jobs))
		problems = append(problems, p, solver.Problem{Jobs: slices.Clone(p.Jobs[1:])})
	}
	for _, p := range problems {
		got, err := solver.Solve(ctx, p)
		if err != nil || got.Status != solver.Bounded {
			t.Fatalf("status %q, error %v\n%+v", got.Status, err, p)
		}
		checkSound(t, p, got)
	}
}
