package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/settings"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// ticks counts milliseconds, so that a plain number is a plan.Time.
var ticks = calendar.Timeline{Unit: time.Millisecond}

func exactJob(id string, release, processing, due int) Job {
	return Job{Arrival: plan.Time(release), Processing: plan.Time(processing), Order: plan.Order{ID: id, Columns: plan.Columns{
		Release: plan.PlainDate(float64(release)), Processing: plan.PlainDuration(float64(processing)), Due: plan.PlainDate(float64(due)),
	}}}
}

func randomMachine(random *rand.Rand, jobs int) (m Machine) {
	m.Name = "m"
	for j := range jobs {
		m.Jobs = append(m.Jobs, exactJob(fmt.Sprint(j), random.IntN(30), 1+random.IntN(10), random.IntN(60)))
	}
	return m
}

// leastLateness tries every sequence, and works through it tick by tick.
func leastLateness(jobs []Job, breakdowns []Breakdown, free plan.Time) plan.Time {
	if len(jobs) == 0 {
		return -plan.Never
	}
	least := plan.Never
	for i, job := range jobs {
		end := max(free, job.Arrival)
		for left := job.Processing; left > 0; end++ {
			if !slices.ContainsFunc(breakdowns, func(b Breakdown) bool { return b.From <= end && end < b.To }) {
				left--
			}
		}
		due, _ := job.Order.Due.Plain()
		rest := leastLateness(slices.Delete(slices.Clone(jobs), i, i+1), breakdowns, end)
		least = min(least, max(end-plan.Time(due), rest))
	}
	return least
}

func TestHindsightIsTheBestOfAllSequences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		m, repaired := randomMachine(random, 1+random.IntN(6)), plan.Time(0)
		for range random.IntN(4) {
			from := repaired + plan.Time(random.IntN(20))
			repaired = from + 1 + plan.Time(random.IntN(15))
			m.Breakdowns = append(m.Breakdowns, Breakdown{From: from, To: repaired})
		}
		runs, err := hindsight(t.Context(), ticks, m)
		if got, want := maxLateness(runs), leastLateness(m.Jobs, m.Breakdowns, 0); err != nil || got != want {
			t.Fatalf("got %d and the error %v, want %d for %+v", got, err, want, m)
		}
	}
}

func TestNoPolicyBeatsHindsight(t *testing.T) {
	random, cfg := rand.New(rand.NewPCG(2, 2)), config.Default()
	cfg.Unit, cfg.Grace, cfg.Tolerance = ticks.Unit, 5, 0
	trouble := Trouble{Overruns: 0.2, NoShows: 0.1, Breakdowns: 2, BreakdownLength: 7, RushOrders: 1}
	for seed := range uint64(200) {
		book := randomMachine(random, 8)
		for j := range book.Jobs {
			book.Jobs[j].Order.Family, book.Jobs[j].Order.Setup = fmt.Sprint(random.IntN(3)), plan.PlainDuration(2)
		}
		scenario, err := drawMachine(ticks, book, trouble, seed)
		if err != nil {
			t.Fatal(err)
		}
		all, err := playAll(t.Context(), ticks, scenario, settings.Of(cfg, "m"), func() {})
		best := all[len(all)-1]
		for p, o := range all {
			if err != nil || o.lmax < best.lmax || o.jobs != best.jobs {
				t.Fatalf("seed %d: %s has %+v, and hindsight %+v; error %v", seed, policies[p], o, best, err)
			}
		}
	}
}

func TestEachBaselineFollowsItsRule(t *testing.T) {
	// The urgent job is worth a wait at first, but is 10 late. All know that once it is overdue.
	urgent := exactJob("urgent", 2, 2, 5)
	urgent.Arrival = 12
	m := Machine{Name: "m", Jobs: []Job{exactJob("long", 0, 10, 40), exactJob("old", 1, 3, 50), exactJob("new", 3, 3, 30), urgent}}
	for want, b := range map[string]*baseline{
		"long@0 new@10 urgent@13 old@15, 0 re-solves":  {rule: earliestDue},
		"long@0 old@10 new@13 urgent@16, 0 re-solves":  {rule: firstCome},
		"urgent@12 new@14 long@17 old@27, 0 re-solves": {rule: fixedSequence, grace: 100},
		"new@4 long@7 urgent@17 old@19, 0 re-solves":   {rule: fixedSequence, grace: 2},
		"new@4 long@7 urgent@17 old@19, 6 re-solves":   {rule: resolveAlways, grace: 2},
	} {
		b.timeline = ticks
		runs, err := Play(t.Context(), Shop{ticks, []Machine{m}}, b, nil)
		var starts []string
		for _, run := range runs {
			starts = append(starts, fmt.Sprintf("%s@%d", run.Job, run.Start))
		}
		if got := fmt.Sprintf("%s, %d re-solves", strings.Join(starts, " "), b.resolves()); err != nil || got != want {
			t.Errorf("got %s and the error %v, want %s", got, err, want)
		}
	}
}

func TestMeasureCountsWhatHappened(t *testing.T) {
	got := measure([]Run{
		{Job: "a", Family: "red", End: 10, Due: 7}, {Job: "b", Family: "red", End: 20, Due: 20},
		{Job: "c", Family: "blue", End: 30, Due: 25}, {Job: "d", Family: "red", End: 40, Due: plan.Never},
	}, map[string]plan.Time{"a": 10, "b": 19})
	if want := (outcome{lmax: 5, tardiness: 8, jobs: 4, late: 2, missed: 1, changeovers: 2}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
