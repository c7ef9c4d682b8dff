package solver_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

func TestThePapersSearchReachesItsTwoSequences(t *testing.T) {
	var problem solver.Problem
	for j, row := range [][3]plan.Time{{10, 5, 44}, {13, 6, 25}, {11, 7, 27}, {20, 4, 30}, {30, 3, 43}, {0, 6, 34}, {30, 2, 51}} {
		problem.Jobs = append(problem.Jobs, solver.Job{ID: fmt.Sprint(j + 1), Task: plan.Task{Release: row[0], Processing: row[1], Due: row[2]}})
	}
	var got []string
	complete, err := solver.Admissible(t.Context(), problem, func(p solver.Plan) bool {
		for sequence := range plan.NewStructure(p.Keys).Sequences() {
			var text strings.Builder
			for _, j := range sequence {
				text.WriteString(problem.Jobs[j].ID)
			}
			got = append(got, text.String())
		}
		return true
	})
	if slices.Sort(got); err != nil || !complete || !slices.Equal(got, []string{"6324157", "6324517"}) {
		t.Errorf("got %v, complete %t, %v", got, complete, err)
	}
}

func TestEveryAdmissibleStructureKeepsTheOptimum(t *testing.T) {
	for seed := range uint64(600) {
		rng := seeded(seed)
		problem := solver.Problem{Jobs: tiedJobs(rng, rng.IntN(7))}
		if seed%3 == 0 {
			problem.Target = solver.AtMost(between(rng, -5, 20))
		}
		first, err := solver.SolveByPaper(t.Context(), problem)
		if err != nil || first.Status != solver.Optimal {
			t.Fatalf("seed %d: %+v, %v", seed, first, err)
		}
		if first.Lmax != -plan.Never && canKeep(problem.Jobs, duesPlus(problem.Jobs, first.Lmax-1)) {
			t.Fatalf("seed %d: %d is not the optimum", seed, first.Lmax)
		}
		var all [][]plan.Interval
		complete, err := solver.Admissible(t.Context(), problem, func(p solver.Plan) bool {
			checkSound(t, problem, p)
			if slices.ContainsFunc(all, func(keys []plan.Interval) bool { return slices.Equal(keys, p.Keys) }) {
				t.Fatalf("seed %d: %v comes twice", seed, p.Keys)
			}
			all = append(all, p.Keys)
			return true
		})
		if err != nil || !complete || !slices.Equal(all[0], first.Keys) {
			t.Fatalf("seed %d: complete %t, %v, %v does not begin with %v", seed, complete, err, all, first.Keys)
		}
	}
}

func TestThePapersSearchOutOfBudgetIsBoundedAndSound(t *testing.T) {
	problem := solver.Problem{Budget: 1000}
	for j := range plan.Time(60) {
		problem.Jobs = append(problem.Jobs, solver.Job{Task: plan.Task{Release: j, Processing: 10, Due: 700 - 9*j}})
	}
	got, err := solver.SolveByPaper(t.Context(), problem)
	if err != nil || got.Status != solver.Bounded {
		t.Fatalf("%s, %v", got.Status, err)
	}
	checkSound(t, problem, got)
	if complete, err := solver.Admissible(t.Context(), problem, func(solver.Plan) bool { return true }); complete || err != nil {
		t.Errorf("complete %t, %v", complete, err)
	}
}
