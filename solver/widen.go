package solver

import (
	"context"

	"github.com/leeway-scheduling/leeway/plan"
)

// widen returns a layout whose every sequence keeps the promises that the witness keeps.
func widen(_ context.Context, _ []plan.Task, _ []plan.Time, witness []int) layout {
	l := layout{witness, make([]span, len(witness))}
	for k, j := range witness {
		l.spans[j] = span{k, k}
	}
	return l
}
