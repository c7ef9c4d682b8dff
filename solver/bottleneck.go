package solver

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/leeway-scheduling/leeway/plan"
)

// A Bottleneck is the few jobs that prove a lateness unavoidable.
type Bottleneck struct {
	// Jobs are all released at or after From and due by To, and take Work in all.
	Jobs           []int
	From, To, Work plan.Time
	// Lateness is the least that they have, even with the machine to themselves.
	Lateness plan.Time
	// Overloaded means that From + Work - To is that lateness. Otherwise the work
	// would fit better if a job could be interrupted.
	Overloaded bool
}

// mostToThin is the largest bottleneck whose jobs are each tested for being needed.
const mostToThin = 200

// FindBottleneck explains the lower bound that [Optimum] finds with the same budget.
// It narrows the jobs by due and by release for as long as they prove that bound,
// and then drops each that the proof can do without.
func FindBottleneck(ctx context.Context, tasks []plan.Task, budget int64) Bottleneck {
	lateness := Optimum(ctx, tasks, budget).LowerBound
	if lateness == -plan.Never {
		return Bottleneck{Lateness: lateness}
	}
	// Many trials follow, and one that gives up only leaves the bottleneck larger.
	trialBudget := 1 + newBudget(ctx, budget, len(tasks)).left/mostToThin
	proves := func(jobs []int) bool {
		some := make([]plan.Task, len(jobs))
		for i, j := range jobs {
			some[i] = tasks[j]
		}
		return ctx.Err() == nil && Optimum(ctx, some, trialBudget).LowerBound >= lateness
	}
	shortestProof := func(jobs []int, key func(plan.Task) plan.Time) []int {
		slices.SortStableFunc(jobs, func(a, b int) int { return cmp.Compare(key(tasks[a]), key(tasks[b])) })
		return jobs[:sort.Search(len(jobs), func(n int) bool { return proves(jobs[:n]) })]
	}

	jobs := slices.DeleteFunc(indices(len(tasks)), func(j int) bool { return tasks[j].Due == plan.Never })
	jobs = shortestProof(jobs, func(t plan.Task) plan.Time { return t.Due })
	jobs = shortestProof(jobs, func(t plan.Task) plan.Time { return -t.Release })
	if len(jobs) <= mostToThin && !describe(tasks, jobs, lateness).Overloaded {
		for i := len(jobs) - 1; i >= 0; i-- {
			if fewer := slices.Concat(jobs[:i], jobs[i+1:]); proves(fewer) {
				jobs = fewer
			}
		}
	}
	slices.Sort(jobs)
	return describe(tasks, jobs, lateness)
}

func describe(tasks []plan.Task, jobs []int, lateness plan.Time) Bottleneck {
	b := Bottleneck{Jobs: jobs, From: plan.Never, To: -plan.Never, Lateness: lateness}
	for _, j := range jobs {
		b.From, b.To, b.Work = min(b.From, tasks[j].Release), max(b.To, tasks[j].Due), b.Work+tasks[j].Processing
	}
	b.Overloaded = b.From+b.Work-b.To == lateness
	return b
}
