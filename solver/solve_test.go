package solver_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// The paper's two tables; the second in its worst case.
var (
	table1 = [][3]plan.Time{{10, 5, 44}, {13, 6, 25}, {11, 7, 27}, {20, 4, 30}, {30, 3, 43}, {0, 6, 34}, {30, 2, 51}}
	table2 = [][3]plan.Time{{9, 4, 10}, {2, 5, 36}, {22, 8, 33}, {27, 6, 28}, {5, 7, 16}}
)

func TestPaperTables(t *testing.T) {
	for _, c := range []struct {
		rows    [][3]plan.Time
		optimum plan.Time
	}{{table1, -1}, {table2, 8}} {
		jobs := jobsOf(c.rows)
		got := solveSoundly(t, solver.Problem{Jobs: jobs, Promising: solver.Uniform})
		if got.Status != solver.Optimal || got.Lmax != c.optimum || !slices.Equal(got.Promises, duesPlus(jobs, c.optimum)) {
			t.Errorf("%+v, want the optimum %d", got, c.optimum)
		}
		if width := plan.NewStructure(got.Keys).Log10Sequences(); width == 0 {
			t.Errorf("the plan for %v leaves no choice", c.rows)
		}
	}
}

func TestTargets(t *testing.T) {
	for _, c := range []struct {
		target   solver.Target
		met      bool
		promised plan.Time
	}{
		{solver.Target{}, true, -1},
		{solver.AtMost(-2), false, -1},
		{solver.AtMost(-1), true, -1},
		{solver.AtMost(0), true, 0},
		{solver.AtMost(15), true, 15},
	} {
		got := solveSoundly(t, solver.Problem{Jobs: jobsOf(table1), Target: c.target, Promising: solver.Uniform})
		if got.Lmax != -1 || got.TargetMet != c.met || got.PromisedLateness != c.promised {
			t.Errorf("%+v: %+v", c, got)
		}
	}
}

func TestRowOrderChangesNothing(t *testing.T) {
	describe := func(p solver.Problem) []string {
		got := solveSoundly(t, p)
		lines := []string{fmt.Sprint(got.Status, got.Lmax, got.LowerBound)}
		for _, j := range got.Witness {
			lines = append(lines, fmt.Sprint(p.Jobs[j].ID, got.Keys[j], got.Promises[j]))
		}
		return lines
	}
	rng := seeded(20)
	for range 400 {
		p, _ := randomProblem(t, rng, 1+rng.IntN(40))
		p.Budget = rng.Int64N(2) * 500
		if rng.IntN(2) == 0 {
			addStanding(t, rng, p.Jobs)
		}
		want := describe(p)
		rng.Shuffle(len(p.Jobs), func(a, b int) { p.Jobs[a], p.Jobs[b] = p.Jobs[b], p.Jobs[a] })
		if got := describe(p); !slices.Equal(got, want) {
			t.Fatalf("%q\nbecame\n%q", want, got)
		}
	}
}

func TestWholeMinutesGiveWholeKeys(t *testing.T) {
	for _, key := range solveSoundly(t, solver.Problem{Jobs: paperJobs(seeded(21), 200, 0)}).Keys {
		if key.Release%minute != 0 || key.Due%minute != 0 {
			t.Fatalf("keys %+v", key)
		}
	}
}

func TestNoDues(t *testing.T) {
	for n := range 7 {
		jobs := jobsOf(slices.Repeat([][3]plan.Time{{0, 5, plan.Never}}, n))
		got := solveSoundly(t, solver.Problem{Jobs: jobs, Target: solver.AtMost(0)})
		if got.Status != solver.Optimal || got.Lmax != -plan.Never || !got.TargetMet {
			t.Errorf("%d jobs: %+v", n, got)
		}
		if width := plan.NewStructure(got.Keys).Log10Sequences(); n > 1 && width == 0 {
			t.Errorf("%d jobs that may run in any order have one sequence", n)
		}
	}
}

func TestValuesAtTheLimits(t *testing.T) {
	rng := seeded(22)
	pick := func(values ...plan.Time) plan.Time { return values[rng.IntN(len(values))] }
	for range 1000 {
		jobs := make([]solver.Job, 1+rng.IntN(6))
		for j := range jobs {
			jobs[j] = solver.Job{Standing: pick(-1<<59, 0, 1<<59), HasStanding: rng.IntN(4) == 0, Task: plan.Task{
				Release:    pick(-plan.MaxTime, 0, plan.MaxTime),
				Processing: pick(0, 1, 4*plan.MaxDuration),
				Due:        pick(-plan.MaxTime, 0, plan.MaxTime, plan.Never),
			}}
		}
		target := pick(-1<<58, 0, 1<<58)
		p := solver.Problem{Jobs: jobs, Target: solver.AtMost(target), Promising: solver.Promising(rng.IntN(2))}
		got := solveSoundly(t, p)
		checkPromises(t, p, max(got.Lmax, target), got, canKeep)
	}
}

func TestInvalidProblemsAreNamed(t *testing.T) {
	one := func(task plan.Task) []solver.Job { return []solver.Job{{ID: "WO-1", Task: task}} }
	for want, p := range map[string]solver.Problem{
		`job "WO-1": processing -1`: {Jobs: one(plan.Task{Processing: -1})},
		`job "WO-1": release`:       {Jobs: one(plan.Task{Release: plan.Never})},
		`job "WO-1": due`:           {Jobs: one(plan.Task{Due: -plan.Never})},
		"standing promise":          {Jobs: []solver.Job{{Standing: -plan.Never, HasStanding: true}}},
		"100001 jobs":               {Jobs: make([]solver.Job, plan.MaxJobs+1)},
		"target":                    {Target: solver.AtMost(plan.Never)},
		"promising rule 2":          {Promising: 2},
		"budget -1":                 {Budget: -1},
		"index 1 in the previous":   {Jobs: one(plan.Task{}), Previous: []int{1}},
		"index 0 in the previous":   {Jobs: one(plan.Task{}), Previous: []int{0, 0}},
	} {
		if _, err := solver.Solve(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one about %s", err, want)
		}
	}
}

func TestAJobMayPassATopWithNoSlack(t *testing.T) {
	got := solveSoundly(t, solver.Problem{Jobs: jobsOf([][3]plan.Time{{0, 5, 30}, {10, 5, 15}})})
	if plan.NewStructure(got.Keys).IsTop(0) {
		t.Errorf("the keys %v fix the order, though both orders keep the promises", got.Keys)
	}
}

// The check inside Solve would turn any unsafe growth into an error.
func TestWideStructuresAreSafe(t *testing.T) {
	rng, width := seeded(23), 0.0
	for i := range 10 * paperClasses {
		solveSoundly(t, solver.Problem{Jobs: tiedJobs(rng, 100), Promising: solver.Promising(i % 2)})
		got := solveSoundly(t, solver.Problem{Jobs: paperJobs(rng, 100, i), Promising: solver.Uniform})
		width += plan.NewStructure(got.Keys).Log10Sequences() / (10 * paperClasses)
	}
	if width < 42 {
		t.Errorf("the paper's instances of 100 jobs have a mean log10 of %.1f sequences, want 42 or more", width)
	}
}
