package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

// A walk keeps, beside a position, the plain list of sequences that it stands for.
type walk struct {
	position  *plan.Position
	sequences [][]int
}

func (w *walk) remove(job int, mustLead bool) {
	var kept [][]int
	for _, s := range w.sequences {
		if s[0] == job || !mustLead {
			kept = append(kept, slices.DeleteFunc(s, func(j int) bool { return j == job }))
		}
	}
	slices.SortFunc(kept, slices.Compare)
	w.sequences = slices.CompactFunc(kept, slices.Equal)
}

func (w *walk) leads(job int) bool {
	return slices.ContainsFunc(w.sequences, func(s []int) bool { return s[0] == job })
}

func (w *walk) check(free plan.Time, tasks []plan.Task) error {
	if got := collect(w.position.Sequences()); !slices.EqualFunc(got, w.sequences, slices.Equal) {
		return fmt.Errorf("sequences %v, want %v", got, w.sequences)
	}
	onHand := slices.Clone(tasks)
	for j := range onHand {
		onHand[j].Release = 0
	}
	_, wantWorst := extremes(free, tasks, w.sequences)
	_, wantWork := extremes(0, onHand, w.sequences)
	worst, work, tightest := make([]plan.Time, len(tasks)), make([]plan.Time, len(tasks)), make([]int, len(tasks))
	w.position.WorstCompletions(free, tasks, worst)
	w.position.WorkThrough(tasks, work)
	w.position.Overtaken(worst, tightest)
	for _, j := range w.sequences[0] {
		least := plan.Never
		for _, k := range w.sequences[0] {
			always := !slices.ContainsFunc(w.sequences, func(s []int) bool { return slices.Index(s, j) <= slices.Index(s, k) })
			if always != w.position.Precedes(k, j) {
				return fmt.Errorf("job %d always precedes %d: %t", k, j, always)
			} else if always {
				least = min(least, worst[k])
			}
		}
		switch {
		case worst[j] != wantWorst[j] || work[j] != wantWork[j]:
			return fmt.Errorf("job %d: worst %d and work %d, want %d and %d", j, worst[j], work[j], wantWorst[j], wantWork[j])
		case w.position.IsChoice(j) != w.leads(j) || (tightest[j] < 0) != w.leads(j):
			return fmt.Errorf("job %d leads a sequence: %t", j, w.leads(j))
		case tightest[j] >= 0 && worst[tightest[j]] != least:
			return fmt.Errorf("job %d overtakes a job with slack %d, not %d", j, least, worst[tightest[j]])
		}
	}
	return nil
}

func TestPositionFollowsAnyStartsCancellationsAndRevisions(t *testing.T) {
	forSeeds(t, 6000, func(random *rand.Rand, tasks []plan.Task) error {
		structure := plan.NewStructure(keysOf(tasks))
		spans := make([]plan.Span, len(tasks))
		for j := range spans {
			spans[j] = structure.Span(j)
		}
		w := walk{plan.NewPosition(spans, 0), collect(structure.Sequences())}
		for range tasks {
			tasks[random.IntN(len(tasks))].Release = plan.Time(random.Int64N(30))
			if err := w.check(plan.Time(random.Int64N(10)), tasks); err != nil {
				return err
			}
			sequence := w.sequences[random.IntN(len(w.sequences))]
			job := sequence[max(0, random.IntN(2*len(sequence))-len(sequence))]
			if random.IntN(5) == 0 {
				w.position.Remove(job)
				w.remove(job, false)
			} else {
				w.position.Start(job)
				w.remove(job, w.leads(job))
			}
		}
		return nil
	})
}
