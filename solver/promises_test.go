package solver_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// randomProblem returns a problem and its lateness L.
func randomProblem(t *testing.T, rng *rand.Rand, n int) (solver.Problem, plan.Time) {
	t.Helper()
	p := solver.Problem{Jobs: tiedJobs(rng, n), Promising: solver.Promising(rng.IntN(2))}
	allowed := solver.Optimum(t.Context(), tasksOf(p.Jobs), 0).Lmax
	if rng.IntN(3) == 0 {
		target := between(rng, -5, 10) * max(p.Jobs[0].Processing, 1)
		p.Target, allowed = solver.AtMost(target), max(allowed, target)
	}
	return p, allowed
}

// addStanding gives most jobs a promise near their end in a random or a good sequence.
func addStanding(t *testing.T, rng *rand.Rand, jobs []solver.Job) {
	t.Helper()
	sequence := rng.Perm(len(jobs))
	if rng.IntN(2) == 0 {
		sequence = solver.Optimum(t.Context(), tasksOf(jobs), 0).Sequence
	}
	for j, end := range completions(t, jobs, sequence) {
		jobs[j].Standing = end + between(rng, -2, 2)*jobs[rng.IntN(len(jobs))].Processing
		jobs[j].HasStanding = rng.IntN(4) > 0
	}
}

type feasibility func(jobs []solver.Job, promises []plan.Time) bool

// checkPromises holds a plan to all that Problem and Promising say of promises.
func checkPromises(t *testing.T, p solver.Problem, allowed plan.Time, got solver.Plan, feasible feasibility) {
	t.Helper()
	stands := func(j int) bool { return p.Jobs[j].HasStanding && p.Jobs[j].Due != plan.Never }
	wishes, ceiling := duesPlus(p.Jobs, allowed), allowed
	if p.Promising == solver.PerJob {
		wishes = duesPlus(p.Jobs, min(allowed, 0))
	}
	for j, job := range p.Jobs {
		if stands(j) {
			wishes[j], ceiling = job.Standing, max(ceiling, job.Standing-job.Due)
		}
	}
	ceilings := duesPlus(p.Jobs, ceiling)
	allKept, standingOnly := slices.Clone(ceilings), slices.Clone(ceilings)
	for j := range p.Jobs {
		if stands(j) {
			allKept[j], standingOnly[j] = wishes[j], got.Promises[j]
		}
	}
	if !slices.Equal(allKept, standingOnly) && feasible(p.Jobs, allKept) {
		t.Fatalf("standing promises moved for nothing\n%+v\n%+v", p, got)
	}
	for j, promise := range got.Promises {
		if promise < wishes[j] || promise > ceilings[j] {
			t.Fatalf("job %d is promised %d, outside %d to %d\n%+v", j, promise, wishes[j], ceilings[j], p)
		}
		earlier := slices.Clone(got.Promises)
		if stands(j) {
			earlier = slices.Clone(standingOnly)
		}
		if earlier[j]--; promise > wishes[j] && feasible(p.Jobs, earlier) {
			t.Fatalf("job %d could be promised before %d\n%+v\n%+v", j, promise, p, got)
		}
	}
}

func TestPromisesAgainstEnumeration(t *testing.T) {
	rng := seeded(1)
	for range 4000 {
		p, allowed := randomProblem(t, rng, 1+rng.IntN(9))
		checkPromises(t, p, allowed, solveSoundly(t, p), canKeep)
	}
}

func TestStandingPromisesAgainstEnumeration(t *testing.T) {
	rng := seeded(2)
	for range 4000 {
		p, allowed := randomProblem(t, rng, 1+rng.IntN(9))
		addStanding(t, rng, p.Jobs)
		p.Previous = rng.Perm(len(p.Jobs))[:rng.IntN(2)*rng.IntN(len(p.Jobs)+1)]
		checkPromises(t, p, allowed, solveSoundly(t, p), canKeep)
	}
}

// Only longer witnesses are resequenced stretch by stretch. Optimum, which is itself
// held against enumeration, is the judge here.
func TestPromisesOfLongSequences(t *testing.T) {
	byOptimum := func(jobs []solver.Job, promises []plan.Time) bool {
		tasks := tasksOf(jobs)
		for j := range tasks {
			tasks[j].Due = promises[j]
		}
		return solver.Optimum(t.Context(), tasks, 100_000).Lmax <= 0
	}
	rng := seeded(3)
	for i := range 120 {
		p, allowed := randomProblem(t, rng, 40+rng.IntN(80))
		if i%2 == 0 {
			addStanding(t, rng, p.Jobs)
		}
		// The default budget leaves a promise that could be lower in one of 80 of these.
		p.Budget = 100_000_000
		checkPromises(t, p, allowed, solveSoundly(t, p), byOptimum)
	}
}

func TestSolvingAgainMovesNoPromise(t *testing.T) {
	rng := seeded(4)
	for range 200 {
		p, _ := randomProblem(t, rng, 1+rng.IntN(150))
		first := solveSoundly(t, p)
		p.Jobs = withStanding(p.Jobs, first.Promises)
		if again := solveSoundly(t, p); !slices.Equal(again.Promises, first.Promises) {
			t.Fatalf("promises %v became %v\n%+v", first.Promises, again.Promises, p)
		}
	}
}

func TestPerJobSacrificesNoJobToGetOthersOnTime(t *testing.T) {
	got := solveSoundly(t, solver.Problem{Jobs: jobsOf([][3]plan.Time{
		{0, 1, -100}, {0, 9, 10}, {0, 3, 11}, {0, 3, 11}, {0, 3, 11},
	})})
	if want := []plan.Time{1, 10, 13, 16, 19}; !slices.Equal(got.Promises, want) {
		t.Errorf("promises %v, want %v", got.Promises, want)
	}
}

func TestJobsWithNoDueChangeNoPromise(t *testing.T) {
	rng := seeded(5)
	for range 500 {
		p, _ := randomProblem(t, rng, 1+rng.IntN(20))
		without := solveSoundly(t, p)
		p.Jobs = append(p.Jobs, solver.Job{ID: "undated", Task: plan.Task{
			Release: p.Jobs[0].Release, Processing: 5 * p.Jobs[0].Processing, Due: plan.Never,
		}})
		if with := solveSoundly(t, p); !slices.Equal(with.Promises[:len(p.Jobs)-1], without.Promises) {
			t.Fatalf("promises %v became %v\n%+v", without.Promises, with.Promises, p)
		}
	}
}

// jobsOf makes jobs of rows of release, processing and due.
func jobsOf(rows [][3]plan.Time) []solver.Job {
	jobs := make([]solver.Job, len(rows))
	for j, row := range rows {
		jobs[j].Task = plan.Task{Release: row[0], Processing: row[1], Due: row[2]}
	}
	return jobs
}

func withStanding(jobs []solver.Job, promises []plan.Time) []solver.Job {
	jobs = slices.Clone(jobs)
	for j, promise := range promises {
		jobs[j].Standing, jobs[j].HasStanding = promise, true
	}
	return jobs
}

func TestPreviousOrderKeepsTightPromisesWithoutASearch(t *testing.T) {
	rng := seeded(6)
	for class := range paperClasses {
		jobs := paperJobs(rng, 100, class)
		first := solveSoundly(t, solver.Problem{Jobs: jobs})
		again := solveSoundly(t, solver.Problem{Jobs: withStanding(jobs, first.Promises), Previous: first.Witness, Budget: 1})
		if !slices.Equal(again.Promises, first.Promises) {
			t.Fatalf("class %d: promises %v became %v", class, first.Promises, again.Promises)
		}
	}
}
