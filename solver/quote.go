package solver

import (
	"context"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// A Quotation is what can be promised for one more job.
type Quotation struct {
	// Promise is the earliest completion that moves no other job's promise, as far
	// as the budget reaches. It is always safe.
	Promise plan.Time
	// Due is the earliest due with which a re-solve is sure to move none. It is later
	// than Promise if the plan has every job early, as it wants that of this one too.
	Due plan.Time
}

// Quote fits a task, whose due it ignores, between the promises that [Solve] gives
// the problem's jobs. Those are the standing ones, wherever they can be kept.
func Quote(ctx context.Context, p Problem, task plan.Task) (Quotation, error) {
	task.Due = plan.Never
	if err := (Job{Task: task}).validate(); err != nil {
		return Quotation{}, err
	}
	standing, err := Solve(ctx, p)
	if err != nil {
		return Quotation{}, err
	}
	var tasks []plan.Task
	unit, free := gcd(task.Processing, gcd(task.Release, largestUnit)), task.Release
	for _, j := range standing.Witness {
		if other := p.Jobs[j].Task; other.Due != plan.Never {
			other.Due = standing.Promises[j]
			tasks, free = append(tasks, other), max(free, other.Release)+other.Processing
			unit = gcd(other.Release, gcd(other.Processing, gcd(other.Due, unit)))
		}
	}
	task.Due = free + task.Processing // it can always go last
	tasks = append(slices.Clip(tasks), task)
	for j, t := range tasks {
		tasks[j] = plan.Task{Release: t.Release / unit, Processing: t.Processing / unit, Due: t.Due / unit}
	}

	quoted, b := len(tasks)-1, newBudget(ctx, p.Budget, len(tasks))
	const questions = 64 // at least as many as halving takes
	lowering := promiser{
		witness: newWitness(tasks, indices(len(tasks)), 0, b), wishes: make([]plan.Time, len(tasks)),
		budget: b, perQuestion: b.left / questions, search: search{budget: b},
	}
	lowering.wishes[quoted] = tasks[quoted].Release + tasks[quoted].Processing
	lowering.lowerFully(quoted)

	quotation := Quotation{Promise: lowering.witness.of(quoted).end * unit}
	if quotation.Due = quotation.Promise; quoted > 0 {
		quotation.Due -= min(standing.PromisedLateness, 0)
	}
	return quotation, ctx.Err()
}
