package solver

import (
	"context"
	"fmt"
	"math"

	"github.com/leeway-scheduling/leeway/plan"
)

// Status says whether Lmax is proven to be the least. It does not speak for the
// single promises; see [Problem].
type Status string

const (
	// Optimal means that no sequence has a lower Lmax.
	Optimal Status = "optimal"
	// Bounded means that the budget ran out first, or that the work was cancelled.
	// The optimum lies between LowerBound and Lmax.
	Bounded Status = "bounded"
)

// A Plan is a promise for each job, and the keys of a structure that keeps them.
// When no job has a due, its latenesses are -plan.Never.
type Plan struct {
	Status Status
	// Lmax is the least maximum lateness found. No sequence is below LowerBound.
	Lmax, LowerBound plan.Time
	// PromisedLateness is the largest promise less due.
	PromisedLateness plan.Time
	// TargetMet is false if Lmax is above the target. The plan is then made for Lmax.
	TargetMet bool
	// Witness is one sequence that keeps every promise, as indices into Problem.Jobs.
	Witness []int
	// Keys are for [plan.NewStructure], and indexed as Problem.Jobs. No release key
	// is before its job's release, and no due key after its due.
	Keys []plan.Interval
	// Promises are latest completions, indexed as Problem.Jobs. That of a job with
	// no due is plan.Never.
	Promises []plan.Time
}

// A Result is the best sequence found, and how far from the optimum it can be.
// When no task has a due, its latenesses are -plan.Never.
type Result struct {
	Status           Status
	Lmax, LowerBound plan.Time
	// Sequence reaches Lmax. It holds indices into the tasks.
	Sequence []int
}

// Optimum finds a sequence with the least maximum lateness. The tasks must lie
// within the limits of package plan, and budget is as in [Problem].
func Optimum(ctx context.Context, tasks []plan.Task, budget int64) Result {
	jobs := make([]Job, len(tasks))
	for j, task := range tasks {
		jobs[j].Task = task
	}
	in := newInstance(jobs, Target{})
	best := minimize(in.tasks[:in.dated], newBudget(ctx, budget, len(tasks)))
	return Result{best.Status, in.ticks(best.Lmax), in.ticks(best.LowerBound), in.asRows(in.withUndated(best.Sequence))}
}

// Solve makes a plan. It fails only if the problem is invalid, or if the plan does
// not pass its own check. When the budget runs out or ctx ends, it returns the best
// plan so far, whose promises are as safe as any.
func Solve(ctx context.Context, p Problem) (Plan, error) {
	if err := p.validate(); err != nil {
		return Plan{}, err
	}
	in := newInstance(p.Jobs, p.Target)
	best := minimize(in.tasks[:in.dated], newBudget(ctx, p.Budget, len(p.Jobs)))

	promised, witness := setPromises(p, in, best, newBudget(ctx, p.Budget, len(p.Jobs)))
	// Where the first search was cut short, the second may have come upon better.
	best.Lmax = min(best.Lmax, maxLateness(in.tasks, witness))
	witness = in.withUndated(witness)

	// Widening is linear in the jobs, so only cancelling cuts it short.
	keys := widen(promised, witness, newBudget(ctx, math.MaxInt64, 0)).keys(in.tasks)

	result := in.asPlan(promised, keys)
	result.Witness = in.asRows(witness)
	result.Lmax, result.LowerBound = in.ticks(best.Lmax), in.ticks(best.LowerBound)
	result.TargetMet = !p.Target.given || result.Lmax <= p.Target.lateness
	result.Status = Bounded
	if best.Lmax == best.LowerBound && ctx.Err() == nil {
		result.Status = Optimal
	}
	if err := verify(p.Jobs, result); err != nil {
		return Plan{}, fmt.Errorf("the plan failed its own check: %w", err)
	}
	return result, nil
}

// asPlan returns the promises and keys in the caller's order and in ticks.
func (in instance) asPlan(promised []plan.Task, keys []plan.Interval) Plan {
	result := Plan{
		PromisedLateness: -plan.Never,
		Keys:             make([]plan.Interval, len(keys)),
		Promises:         make([]plan.Time, len(promised)),
	}
	for j, row := range in.rows {
		result.Keys[row] = plan.Interval{Release: in.ticks(keys[j].Release), Due: in.ticks(keys[j].Due)}
		result.Promises[row] = in.ticks(promised[j].Due)
		if j < in.dated {
			result.PromisedLateness = max(result.PromisedLateness, in.ticks(promised[j].Due-in.tasks[j].Due))
		}
	}
	return result
}

// verify holds the plan against the caller's own jobs, with a bound that shares
// nothing with the construction.
func verify(jobs []Job, p Plan) error {
	tasks := make([]plan.Task, len(jobs))
	for j, job := range jobs {
		tasks[j] = job.Task
	}
	for j, worst := range plan.NewStructure(p.Keys).WorstCompletions(tasks) {
		switch job, key := jobs[j], p.Keys[j]; {
		case key.Release < job.Release || key.Due > job.Due:
			return fmt.Errorf("job %q has the keys %d and %d, outside its dates", job.ID, key.Release, key.Due)
		case worst > p.Promises[j]:
			return fmt.Errorf("job %q may end at %d, but is promised %d", job.ID, worst, p.Promises[j])
		}
	}
	return nil
}
