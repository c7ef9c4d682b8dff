package diagram

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const minute plan.Time = 60_000

var plain = calendar.Timeline{Unit: time.Minute}

func dated(t testing.TB, zoneName, zero string) calendar.Timeline {
	t.Helper()
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	wall, err := time.ParseInLocation(time.DateTime, zero, zone)
	if err != nil {
		t.Fatal(err)
	}
	return calendar.Timeline{Unit: time.Minute, Zero: wall, Zone: zone}
}

func task(release, processing, due plan.Time) plan.Task {
	if due != plan.Never {
		due *= minute
	}
	return plan.Task{Release: release * minute, Processing: processing * minute, Due: due}
}

// analyzed is the untightened structure of the tasks, with ids from 1.
func analyzed(line calendar.Timeline, tasks ...plan.Task) Machine {
	keys := make([]plan.Interval, len(tasks))
	for j, t := range tasks {
		keys[j] = plan.Interval{Release: t.Release, Due: t.Due}
	}
	structure := plan.NewStructure(keys)
	best, worst := structure.BestCompletions(tasks), structure.WorstCompletions(tasks)
	m := Machine{Name: "main", Timeline: line}
	for j, t := range tasks {
		m.Jobs = append(m.Jobs, Job{
			ID: strconv.Itoa(j + 1), Keys: keys[j], Release: t.Release, Due: t.Due,
			EarliestStart: best[j] - t.Processing, LatestEnd: worst[j], Promise: plan.Never,
			BestLateness: best[j] - t.Due, WorstLateness: worst[j] - t.Due,
		})
	}
	return m
}

func promised(m Machine) Machine {
	for j, job := range m.Jobs {
		if job.Due != plan.Never {
			m.Jobs[j].Promise = max(job.Due, job.LatestEnd)
		}
	}
	return m
}

// table1 is the paper's Table 1.
func table1() Machine {
	return analyzed(plain, task(10, 5, 44), task(13, 6, 25), task(11, 7, 27), task(20, 4, 30),
		task(30, 3, 43), task(0, 6, 34), task(30, 2, 51))
}

// awkward has dates, outliers, a job with no due, one with no length, and ids
// that are long, wide or markup.
func awkward(t testing.TB) Machine {
	m := promised(analyzed(dated(t, "Europe/Berlin", "2027-03-26 19:07:00"),
		task(0, 30, 200), task(0, 45, 240), task(20, 60, 300), task(-1, 20, -90_000), task(0, 90, plan.Never),
		task(600, 0, 600), task(100, 50, 900_000), task(200, 100, 420), task(250, 80, 380)))
	for j, id := range []string{"注文番号-東京工場-第三ライン-0001", "A-very-long-order-number-from-the-ERP-000017",
		`<b>&"x"`, "overdue", "no-due", "instant", "far", "a\u202eb\x1b[2J", "Zoe\u0308"} {
		m.Jobs[j].ID = id
	}
	return m
}

func randomMachine(random *rand.Rand, line calendar.Timeline, n int, tick plan.Time) Machine {
	tasks := make([]plan.Task, n)
	draw := func(below int) plan.Time { return plan.Time(random.IntN(below)) * tick }
	for j := range tasks {
		release := draw(10*n) - 20*tick
		tasks[j] = plan.Task{Release: release, Processing: draw(20), Due: release + draw(100)}
		switch random.IntN(20) {
		case 0:
			tasks[j].Due = plan.Never
		case 1:
			tasks[j].Due = plan.MaxTime * plan.Time(1-2*random.IntN(2))
		}
	}
	return analyzed(line, tasks...)
}

// randomMachines run from no jobs to sixty, and from milliseconds to centuries.
func randomMachines(t testing.TB) []Machine {
	random := rand.New(rand.NewPCG(1, 2))
	lines := []calendar.Timeline{plain, {Unit: time.Millisecond}, dated(t, "Asia/Kathmandu", "2027-12-31 23:10:00")}
	ticks := []plan.Time{0, 1, 1000, minute, 600 * minute, 500_000 * minute}
	machines := make([]Machine, 300)
	for i := range machines {
		m := randomMachine(random, lines[random.IntN(len(lines))], random.IntN(1+i/5), ticks[random.IntN(len(ticks))])
		if i%2 == 0 {
			m = promised(m)
		}
		m.Name = fmt.Sprint("machine-", i)
		machines[i] = m
	}
	return machines
}

// crowd is a machine of jobs that are all on time, but for the one named "latest".
func crowd(n int) Machine {
	tasks := make([]plan.Task, n)
	for j := range tasks {
		tasks[j] = task(plan.Time(10*j), 5, plan.Time(10*j+8))
	}
	tasks[n-1].Processing *= 2
	m := analyzed(plain, tasks...)
	m.Jobs[n-1].ID = "latest"
	return m
}
