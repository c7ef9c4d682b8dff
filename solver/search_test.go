package solver

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

// crowdedTasks draws releases and dues from a time about as long as all the work.
func crowdedTasks(rng *rand.Rand, n int, longest int64) []plan.Task {
	tasks, horizon := make([]plan.Task, n), int64(n)*longest/2+1
	for j := range tasks {
		tasks[j] = plan.Task{
			Release:    plan.Time(rng.Int64N(horizon)),
			Processing: plan.Time(rng.Int64N(longest + 1)),
			Due:        plan.Time(rng.Int64N(horizon)),
		}
	}
	return tasks
}

func TestSortKeyedIsAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(30, 0))
	for range 300 {
		list, spread := make([]keyed, rng.IntN(400)), int64(1)<<rng.IntN(63)
		for j := range list {
			list[j] = keyed{plan.Time(rng.Int64N(spread) - rng.Int64N(spread)), j}
		}
		want := slices.Clone(list)
		slices.SortStableFunc(want, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
		if sortKeyed(list); !slices.Equal(list, want) {
			t.Fatalf("%v, want %v", list, want)
		}
	}
}

func TestQueueYieldsTheLeastRank(t *testing.T) {
	const ranks = 10_000
	var q queue
	q.reset(ranks)
	for _, rank := range rand.New(rand.NewPCG(31, 0)).Perm(ranks) {
		q.push(uint(rank))
	}
	for want := range ranks {
		if got := q.pop(); got != want {
			t.Fatalf("rank %d, want %d", got, want)
		}
	}
}

func earliestEnd(tasks []plan.Task) plan.Time {
	byRelease := slices.Clone(tasks)
	slices.SortFunc(byRelease, func(a, b plan.Task) int { return cmp.Compare(a.Release, b.Release) })
	end := -plan.Never
	for _, task := range byRelease {
		end = max(end, task.Release) + task.Processing
	}
	return end
}

func dueBy(tasks []plan.Task, date plan.Time) []plan.Task {
	return slices.DeleteFunc(slices.Clone(tasks), func(task plan.Task) bool { return task.Due > date })
}

func TestEdgeFindingAgainstItsDefinition(t *testing.T) {
	rng, raised := rand.New(rand.NewPCG(32, 0)), 0
	s := search{budget: newBudget(t.Context(), 0, 0)}
	for range 3000 {
		tasks, bound := crowdedTasks(rng, 1+rng.IntN(16), 1+rng.Int64N(20)), -plan.Never
		for _, last := range tasks {
			bound = max(bound, earliestEnd(dueBy(tasks, last.Due))-last.Due)
		}
		limit, want := bound+plan.Time(rng.IntN(4)), slices.Clone(tasks)
		for _, last := range tasks {
			set := dueBy(tasks, last.Due)
			for j, task := range tasks {
				if task.Due > last.Due && earliestEnd(append(set, task))-last.Due > limit {
					want[j].Release = max(want[j].Release, earliestEnd(set))
				}
			}
		}
		s.start(tasks, plan.Never, 0, 0)
		if got := s.raiseReleases(limit); got != bound || !slices.Equal(s.node, want) {
			t.Fatalf("%v within %d: bound %d and %v, want %d and %v", tasks, limit, got, s.node, bound, want)
		}
		raised += len(s.trail)
	}
	if raised < 1000 {
		t.Errorf("only %d releases rose", raised)
	}
}

func TestSearchGivesUpAtItsMemoryLimits(t *testing.T) {
	// Jobs of even length around one that is pinned at an odd time.
	tasks := append(slices.Repeat([]plan.Task{{Processing: 2, Due: 13}}, 6), plan.Task{Release: 5, Processing: 1, Due: 6})
	for _, c := range []struct {
		depth, trail int
		gaveUp       bool
	}{{0, 0, false}, {deepest - 1, 0, true}, {0, longestTrail - 1, true}} {
		s := search{budget: newBudget(t.Context(), 0, 0)}
		s.start(tasks, plan.Never, 0, s.budget.left)
		s.depth, s.trail = c.depth, make([]change, c.trail)
		if s.explore(); s.gaveUp != c.gaveUp || s.lateness != 1 {
			t.Errorf("%+v: gave up %t with the lateness %d", c, s.gaveUp, s.lateness)
		}
	}
}

// Promptness is counted in work here. BenchmarkCancel has it in time.
func TestEveryPhaseHeedsACancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	jobs := make([]Job, plan.MaxJobs)
	for j, task := range crowdedTasks(rand.New(rand.NewPCG(33, 0)), len(jobs), 100) {
		jobs[j].Task = task
	}
	in, b := newInstance(jobs, Target{}), newBudget(ctx, math.MaxInt64, 0)
	checkWork := func(phase string) {
		if passes := (math.MaxInt64 - b.left) / plan.MaxJobs; passes > 2 {
			t.Errorf("%s took %d passes", phase, passes)
		}
		b.left = math.MaxInt64
	}
	best := minimize(in.tasks, b)
	checkWork("the optimum")
	promised, sequence := setPromises(Problem{}, in, best, b)
	checkWork("promising")
	l := widen(promised, sequence, b)
	checkWork("widening")
	if slices.ContainsFunc(l.spans, func(s span) bool { return s.width() > 1 }) {
		t.Error("the pyramids grew")
	}
}
