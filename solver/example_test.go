package solver_test

import (
	"context"
	"fmt"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// One job cannot be on time. It alone is promised late, and the rest keep a choice.
func Example() {
	jobs := []solver.Job{
		{ID: "overdue", Task: plan.Task{Release: 0, Processing: 20, Due: 5}},
		{ID: "shaft", Task: plan.Task{Release: 0, Processing: 30, Due: 90}},
		{ID: "flange", Task: plan.Task{Release: 10, Processing: 25, Due: 80}},
		{ID: "bracket", Task: plan.Task{Release: 60, Processing: 15, Due: 95}},
	}
	result, err := solver.Solve(context.Background(), solver.Problem{Jobs: jobs})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(result.Status, "Lmax", result.Lmax, "promises", result.Promises)
	for sequence := range plan.NewStructure(result.Keys).Sequences() {
		fmt.Println(sequence)
	}
	// Unordered output:
	// optimal Lmax 15 promises [20 90 80 95]
	// [0 1 2 3]
	// [0 2 1 3]
}
