package plan_test

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/plan"
)

func ExampleNewStructure() {
	tasks := []plan.Task{
		{Release: 0, Processing: 4, Due: 20},
		{Release: 2, Processing: 3, Due: 8},
		{Release: 9, Processing: 2, Due: 14},
	}
	structure := plan.NewStructure([]plan.Interval{{0, 20}, {2, 8}, {9, 14}})

	fmt.Println("tops:", structure.Tops())
	for sequence := range structure.Sequences() {
		fmt.Println(sequence)
	}
	fmt.Println("worst completions:", structure.WorstCompletions(tasks))
	// Output:
	// tops: [1 2]
	// [0 1 2]
	// [1 0 2]
	// [1 2 0]
	// worst completions: [15 7 11]
}
