package study

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

const minute plan.Time = 60_000

func randomMachine(t *testing.T, random *rand.Rand) Machine {
	t.Helper()
	orders := make([]plan.Order, 1+random.IntN(6))
	for j := range orders {
		release, due := float64(random.IntN(12)), float64(random.IntN(30))
		orders[j] = plan.Order{ID: strconv.Itoa(j), Columns: plan.Columns{
			Release: plan.PlainDate(release), ReleaseMax: plan.PlainDate(release + float64(random.IntN(3))),
			Due: plan.PlainDate(due), DueMax: plan.PlainDate(due + float64(random.IntN(3))),
			Processing: plan.PlainDuration(float64(random.IntN(7))),
		}}
	}
	m, err := Setting{Timeline: calendar.Timeline{Unit: time.Minute}, Earliest: 2 * minute, Handover: minute}.Machine(orders)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// optimum tries every order of the tasks.
func optimum(tasks []plan.Task, free plan.Time) plan.Time {
	if len(tasks) == 0 {
		return -plan.Never
	}
	best := plan.Never
	for j, task := range tasks {
		end := max(free, task.Release) + task.Processing
		best = min(best, max(end-task.Due, optimum(slices.Delete(slices.Clone(tasks), j, j+1), end)))
	}
	return best
}

func TestAnswersAgreeWithEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		m := randomMachine(t, random)
		best := optimum(m.Worst, -plan.Never)
		if lower, upper := m.Dominant().Bounds(); best < lower || best > upper {
			t.Fatalf("%v: the optimum %d is outside %d..%d", m.Worst, best, lower, upper)
		}
		if met, missed := m.Obstacle(t.Context(), Request{Target: solver.AtMost(best)}), m.Obstacle(t.Context(), Request{Target: solver.AtMost(best - 1)}); met != nil || missed == nil {
			t.Fatalf("%v: obstacles %v at the optimum and %v below it", m.Worst, met, missed)
		}
		trades, err := m.Tradeoff(t.Context(), Request{}, best, minute)
		if err != nil || len(trades) == 0 || trades[0].Target != best {
			t.Fatalf("%v: %v, %v", m.Worst, trades, err)
		}
	}
}

func TestACancelledTradeoffReportsNoHalfMadePlan(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if trades, err := randomMachine(t, rand.New(rand.NewPCG(1, 1))).Tradeoff(ctx, Request{}, 0, minute); len(trades) > 0 || err != nil {
		t.Errorf("%v, %v", trades, err)
	}
}

func TestStepsAreRound(t *testing.T) {
	for length, want := range map[plan.Time]plan.Time{0: 6, minute / 4: minute / 5, minute: minute, 7 * minute: 5 * minute, 499 * minute: 200 * minute} {
		if got := roundStep(length, minute); got != want {
			t.Errorf("%d: got %d, want %d", length, got, want)
		}
	}
}
