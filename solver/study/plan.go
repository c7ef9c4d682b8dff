package study

import (
	"context"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// A Request says how to plan. Its first fields are those of [solver.Problem].
type Request struct {
	Target    solver.Target
	Promising solver.Promising
	Budget    int64
	// ByPaper takes the paper's branch and bound in place of the construction.
	ByPaper bool
}

// Plan plans the machine's worst case.
func (m Machine) Plan(ctx context.Context, r Request) (solver.Plan, error) {
	if r.ByPaper {
		return solver.SolveByPaper(ctx, m.problem(r))
	}
	return solver.Solve(ctx, m.problem(r))
}

func (m Machine) problem(r Request) solver.Problem {
	jobs := make([]solver.Job, len(m.Jobs))
	for j := range jobs {
		jobs[j] = solver.Job{ID: m.Jobs[j].ID, Task: m.Worst[j]}
	}
	return solver.Problem{Jobs: jobs, Target: r.Target, Promising: r.Promising, Budget: r.Budget}
}

// Obstacle returns jobs that miss the target even with the machine to themselves,
// or nil if it finds none within the budget.
func (m Machine) Obstacle(ctx context.Context, r Request) *solver.Bottleneck {
	target, set := r.Target.Lateness()
	if !set {
		return nil
	}
	if found := solver.FindBottleneck(ctx, m.Worst, r.Budget); len(found.Jobs) > 0 && found.Lateness > target {
		return &found
	}
	return nil
}

// Admissible returns the keys of up to limit structures that the paper's search
// admits, and whether those are all.
func (m Machine) Admissible(ctx context.Context, r Request, limit int) (keys [][]plan.Interval, complete bool, err error) {
	complete, err = solver.Admissible(ctx, m.problem(r), func(p solver.Plan) bool {
		keys = append(keys, p.Keys)
		return len(keys) <= limit
	})
	return keys[:min(len(keys), limit)], complete && len(keys) <= limit, err
}
