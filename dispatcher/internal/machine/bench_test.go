package machine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// BenchmarkDecision times one turn of the controller's loop: a completion, the
// guarantee check, the menu, the pick, the claim and the commit. It plays the first
// tenth of a book with windows, in which half the jobs are still to arrive.
func BenchmarkDecision(b *testing.B) {
	for _, jobs := range []int{1000, 10_000} {
		b.Run(fmt.Sprint("open=", jobs), func(b *testing.B) {
			s := newShop(b, Settings{EventClock: true, Promising: solver.Uniform, Grace: plan.MaxTime})
			s.replica = nil
			s.load(benchOrders(jobs + jobs/20)...)
			planned := s.Snapshot()
			var turns []time.Duration
			for b.Loop() {
				s.Machine = New(s.token, s.settings)
				if err := s.Replay(planned); err != nil {
					b.Fatal(err)
				}
				turns = append(turns, s.timeTurns(jobs/10)...)
			}
			slices.Sort(turns)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(turns[len(turns)/2].Nanoseconds())/1000, "median-µs")
		})
	}
}

func benchOrders(jobs int) []plan.Order {
	random, total := rand.New(rand.NewPCG(1, 5)), 50*jobs
	orders := make([]plan.Order, jobs)
	for i := range orders {
		release, length := random.IntN(total)-total/2, float64(1+random.IntN(100))
		orders[i] = plan.Order{ID: fmt.Sprint(i), Columns: plan.Columns{
			ReleaseMin: at(release - 50), ReleaseMax: at(release + 50), Due: at(max(release+200, total/4+random.IntN(total))),
			ProcessingMin: plan.PlainDuration(0.9 * length), ProcessingMax: plan.PlainDuration(1.1 * length),
		}}
	}
	return orders
}

func (s *shop) timeTurns(n int) (turns []time.Duration) {
	request := events.NextRequest{}
	for range n {
		began := time.Now()
		decision, err := s.Next(s.wall, request, true)
		s.Commit()
		turns = append(turns, time.Since(began))
		if err != nil || !decision.Claimed {
			s.Fatalf("%+v, %v", decision, err)
		}
		end := s.Now + s.running().Processing.Expected
		for _, j := range s.queue().expectedBy(end + 50*minute) {
			s.must(func() error {
				return s.Apply(s.wall, events.Event{Type: events.Release, Job: j.ID, At: s.date(max(s.Now, j.Release.Min))})
			})
		}
		request = events.NextRequest{Completed: decision.Job, At: s.date(end)}
	}
	return turns
}
