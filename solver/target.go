package solver

import "github.com/leeway-scheduling/leeway/plan"

// Lateness returns the lateness that the target allows, unless it is the optimum.
func (t Target) Lateness() (lateness plan.Time, set bool) { return t.lateness, t.given }
