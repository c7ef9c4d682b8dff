package sim_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

// A width is how uncertain a book is: its releases by so many units either way, and
// its processing times by so many percent.
type width struct{ release, processing float64 }

var widths = []width{{0, 0}, {10, 2}, {50, 10}, {150, 25}}

func (w width) order(id int, release, processing, due int) sim.Job {
	r, p := float64(release), float64(processing)
	return sim.Job{Order: plan.Order{ID: fmt.Sprint(id), Columns: plan.Columns{
		ReleaseMin: plan.PlainDate(r - w.release), ReleaseMax: plan.PlainDate(r + w.release),
		ProcessingMin: plan.PlainDuration(p - p*w.processing/100), ProcessingMax: plan.PlainDuration(p + p*w.processing/100),
		Due: plan.PlainDate(float64(due)),
	}}}
}

func newBook(machines int, fill func(machine int, random *rand.Rand) []sim.Job) sim.Shop {
	book := sim.Shop{Timeline: calendar.Timeline{Unit: time.Minute}}
	for i := range machines {
		book.Machines = append(book.Machines, sim.Machine{Name: fmt.Sprint("m", i), Jobs: fill(i, rand.New(rand.NewPCG(uint64(i), 4)))})
	}
	return book
}

// paperBook draws machines from the 32 classes of the paper's section 8.1 in turn.
func paperBook(machines, jobs int, w width) sim.Shop {
	return newBook(machines, func(class int, random *rand.Rand) (orders []sim.Job) {
		lengths, total := make([]int, jobs), 0
		for j := range lengths {
			lengths[j] = 1 + random.IntN(100)
			total += lengths[j]
		}
		lastRelease, lastDue := total*(1+class%4)/4, total*(10+class/16%2)/10
		for j, length := range lengths {
			release, due := random.IntN(lastRelease+1), lastDue-random.IntN(lastDue*(1+class/4%4)/4+1)
			orders = append(orders, w.order(j, release, length, max(due, release+length)))
		}
		return orders
	})
}

// slackBook has five families, a setup of 10, and work for some 80% of the time.
// Each job is due 600 to 1,500 after its turn comes. The first so many are on hand,
// and the material of the others comes with their turn.
func slackBook(machines, jobs, onHand int) sim.Shop {
	return newBook(machines, func(_ int, random *rand.Rand) (orders []sim.Job) {
		for j := range jobs {
			release := max(0, j-10)*75 + random.IntN(75)
			order := widths[2].order(j, release, 1+random.IntN(100), release+600+random.IntN(901))
			if j < onHand {
				order.Order.ReleaseMin, order.Order.ReleaseMax = plan.Date{}, plan.Date{}
			}
			order.Order.Family, order.Order.Setup = fmt.Sprint("f", random.IntN(5)), plan.PlainDuration(10)
			orders = append(orders, order)
		}
		return orders
	})
}

// BenchmarkCompare prints the comparisons of docs/performance.md.
func BenchmarkCompare(b *testing.B) {
	run := func(name string, book sim.Shop, target solver.Target, trouble sim.Trouble) {
		b.Run(name, func(b *testing.B) {
			cfg := config.Default()
			cfg.Target = target
			var scores []sim.Score
			for b.Loop() {
				var err error
				if scores, err = sim.Compare(b.Context(), book, cfg, sim.Study{Runs: 1, Seed: 1, Trouble: trouble}); err != nil {
					b.Fatal(err)
				}
			}
			fmt.Println(b.Name(), tabulate(scores)) // b.Log would be cut short
		})
	}
	for _, breakdown := range []plan.Time{0, 100, 500} {
		for _, w := range widths {
			trouble := sim.Trouble{Breakdowns: min(int(breakdown), 1), BreakdownLength: breakdown * 60_000}
			run(fmt.Sprintf("breakdown=%d/width=%v", breakdown, w.release), paperBook(320, 50, w), solver.Target{}, trouble)
		}
	}
	for _, onHand := range []int{10, 50} {
		run(fmt.Sprintf("families/on-hand=%d/optimal", onHand), slackBook(100, 50, onHand), solver.Target{}, sim.Trouble{})
		run(fmt.Sprintf("families/on-hand=%d/on-time", onHand), slackBook(100, 50, onHand), solver.AtMost(0), sim.Trouble{})
	}
}

func tabulate(scores []sim.Score) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, "\npolicy\tabove hindsight\ttardiness\tlate\tmissed\tre-solves\tchangeovers")
	for _, s := range scores {
		fmt.Fprintf(w, "\n%s\t%.2f\t%.1f\t%.2f\t%.3f\t%.2f\t%.1f", s.Policy, *s.AboveHindsight, s.Tardiness, s.LateJobs, s.PromisesMissed, s.Resolves, s.Changeovers)
	}
	_ = w.Flush() // a strings.Builder cannot fail
	return text.String()
}
