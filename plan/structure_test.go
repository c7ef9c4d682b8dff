package plan_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

var table1 = []plan.Task{{10, 5, 44}, {13, 6, 25}, {11, 7, 27}, {20, 4, 30}, {30, 3, 43}, {0, 6, 34}, {30, 2, 51}}

func keysOf(tasks []plan.Task) []plan.Interval {
	keys := make([]plan.Interval, len(tasks))
	for j, task := range tasks {
		keys[j] = plan.Interval{Release: task.Release, Due: task.Due}
	}
	return keys
}

// forSeeds draws small instances from so few dates that many are tied.
func forSeeds(t *testing.T, seeds int, check func(random *rand.Rand, tasks []plan.Task) error) {
	t.Helper()
	for seed := range seeds {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		tasks := make([]plan.Task, 1+random.IntN(6))
		spread := 2 + random.Int64N(12)
		for j := range tasks {
			tasks[j] = plan.Task{
				Release:    plan.Time(random.Int64N(spread)),
				Processing: plan.Time(random.Int64N(6)),
				Due:        plan.Time(random.Int64N(spread) + 3),
			}
		}
		if err := check(random, tasks); err != nil {
			t.Fatalf("seed %d, tasks %v: %v", seed, tasks, err)
		}
	}
}

func completions(free plan.Time, tasks []plan.Task, sequence []int) []plan.Time {
	ends := make([]plan.Time, len(tasks))
	for _, j := range sequence {
		free = max(free, tasks[j].Release) + tasks[j].Processing
		ends[j] = free
	}
	return ends
}

func lmax(tasks []plan.Task, sequence []int) plan.Time {
	latest := -plan.Never
	for j, end := range completions(-plan.Never, tasks, sequence) {
		latest = max(latest, end-tasks[j].Due)
	}
	return latest
}

func permutations(n int) [][]int {
	all := [][]int{{}}
	for j := range n {
		var longer [][]int
		for _, p := range all {
			for at := range j + 1 {
				longer = append(longer, slices.Insert(slices.Clone(p), at, j))
			}
		}
		all = longer
	}
	return all
}

func collect(sequences func(func([]int) bool)) [][]int {
	var all [][]int
	for s := range sequences {
		all = append(all, slices.Clone(s))
	}
	slices.SortFunc(all, slices.Compare)
	return all
}

// obeysTheorem1 reads the theorem as the paper words it, with no slots.
func obeysTheorem1(keys []plan.Interval, sequence []int) bool {
	inside := func(a, b int) bool { return keys[b].Release < keys[a].Release && keys[a].Due < keys[b].Due }
	var tops []int
	gaps := [][]int{nil}
	for _, j := range sequence {
		if slices.ContainsFunc(sequence, func(k int) bool { return inside(k, j) }) {
			gaps[len(tops)] = append(gaps[len(tops)], j)
		} else {
			tops, gaps = append(tops, j), append(gaps, nil)
		}
	}
	for k := 1; k < len(tops); k++ {
		a, b := tops[k-1], tops[k]
		if keys[a].Release > keys[b].Release || keys[a].Due > keys[b].Due || keys[a] == keys[b] && a > b {
			return false
		}
	}
	for k, gap := range gaps {
		var places [][]plan.Time
		for _, j := range gap {
			switch left, right := k > 0 && inside(tops[k-1], j), k < len(tops) && inside(tops[k], j); {
			case left && right:
				places = append(places, []plan.Time{1})
			case left:
				places = append(places, []plan.Time{0, keys[j].Due})
			case right:
				places = append(places, []plan.Time{2, keys[j].Release})
			default:
				return false
			}
		}
		if !slices.IsSortedFunc(places, slices.Compare) {
			return false
		}
	}
	return true
}

func TestSequencesAreThoseOfTheorem1AndHoldAnOptimum(t *testing.T) {
	forSeeds(t, 1500, func(_ *rand.Rand, tasks []plan.Task) error {
		keys := keysOf(tasks)
		structure := plan.NewStructure(keys)
		var want [][]int
		optimum, bestInSet := plan.Never, plan.Never
		for _, sequence := range permutations(len(tasks)) {
			optimum = min(optimum, lmax(tasks, sequence))
			if obeysTheorem1(keys, sequence) {
				want, bestInSet = append(want, sequence), min(bestInSet, lmax(tasks, sequence))
			}
		}
		slices.SortFunc(want, slices.Compare)
		switch got, count := collect(structure.Sequences()), structure.Count().Int64(); {
		case !slices.EqualFunc(got, want, slices.Equal):
			return fmt.Errorf("sequences %v, want %v", got, want)
		case bestInSet != optimum:
			return fmt.Errorf("the set reaches %d, the optimum is %d", bestInSet, optimum)
		case count > int64(len(got)) || math.Abs(structure.Log10Sequences()-math.Log10(float64(count))) > 1e-9:
			return fmt.Errorf("the formula counts %d, or 10^%v, of %d sequences", count, structure.Log10Sequences(), len(got))
		}
		return nil
	})
}

func TestBoundsAreReachedOnTheJobsOwnDates(t *testing.T) {
	forSeeds(t, 5000, func(_ *rand.Rand, tasks []plan.Task) error {
		structure := plan.NewStructure(keysOf(tasks))
		best, worst := extremes(-plan.Never, tasks, collect(structure.Sequences()))
		if got := structure.BestCompletions(tasks); !slices.Equal(got, best) {
			return fmt.Errorf("best %v, want %v", got, best)
		}
		if got := structure.WorstCompletions(tasks); !slices.Equal(got, worst) {
			return fmt.Errorf("worst %v, want %v", got, worst)
		}
		return nil
	})
}

func TestBestCompletionsAreALowerBoundOnOtherDates(t *testing.T) {
	forSeeds(t, 2000, func(random *rand.Rand, tasks []plan.Task) error {
		structure := plan.NewStructure(keysOf(tasks))
		for j := range tasks {
			tasks[j].Release -= plan.Time(random.Int64N(8))
		}
		best, _ := extremes(-plan.Never, tasks, collect(structure.Sequences()))
		for j, bound := range structure.BestCompletions(tasks) {
			if bound > best[j] {
				return fmt.Errorf("job %d can end at %d, before its bound %d", j, best[j], bound)
			}
		}
		return nil
	})
}

func extremes(free plan.Time, tasks []plan.Task, sequences [][]int) (best, worst []plan.Time) {
	best, worst = slices.Repeat([]plan.Time{plan.Never}, len(tasks)), slices.Repeat([]plan.Time{-plan.Never}, len(tasks))
	for _, sequence := range sequences {
		ends := completions(free, tasks, sequence)
		for _, j := range sequence {
			best[j], worst[j] = min(best[j], ends[j]), max(worst[j], ends[j])
		}
	}
	return best, worst
}

func TestThePapersTables(t *testing.T) {
	for _, c := range []struct {
		name            string
		best, worst     []plan.Task
		tops            []int
		formula, listed int
		lateness        string
	}{
		{"table 1", table1, table1, []int{1, 3, 4, 6}, 24, 26, "-29..0 -6..3 -9..1 -2..11 -10..1 -28..7 -14..-5 "},
		{
			"table 2",
			[]plan.Task{{6, 4, 15}, {1, 5, 37}, {20, 8, 35}, {23, 6, 32}, {3, 7, 19}},
			[]plan.Task{{9, 4, 10}, {2, 5, 36}, {22, 8, 33}, {27, 6, 28}, {5, 7, 16}},
			[]int{0, 3}, 12, 12, "-5..8 -31..10 -7..8 -3..11 -9..4 ",
		},
	} {
		structure := plan.NewStructure(keysOf(c.worst))
		best, worst := structure.BestCompletions(c.best), structure.WorstCompletions(c.worst)
		lateness := ""
		for j := range best {
			lateness += fmt.Sprintf("%d..%d ", best[j]-c.best[j].Due, worst[j]-c.worst[j].Due)
		}
		formula, listed := int(structure.Count().Int64()), len(collect(structure.Sequences()))
		if !slices.Equal(structure.Tops(), c.tops) || formula != c.formula || listed != c.listed || lateness != c.lateness {
			t.Errorf("%s: tops %v, %d by the formula, %d listed, lateness %s", c.name, structure.Tops(), formula, listed, lateness)
		}
	}
}
