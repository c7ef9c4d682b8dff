package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

// section2 has the order of ends in the paper's Figure 2, for A to G.
var section2 = []plan.Interval{{0, 5}, {0, 3}, {1, 2}, {1, 6}, {4, 6}, {3, 7}, {0, 7}}

func letters(jobs ...int) string {
	var text strings.Builder
	for _, j := range jobs {
		text.WriteByte(byte('A' + j))
	}
	return text.String()
}

func TestTheRelationsOfSection2(t *testing.T) {
	want := strings.Fields(`
		equals:AA starts:BA during:CA overlaps:AD overlaps:AE overlaps:AF starts:AG
		equals:BB during:CB overlaps:BD precedes:BE meets:BF starts:BG
		equals:CC starts:CD precedes:CE precedes:CF during:CG
		equals:DD ends:ED overlaps:DF during:DG
		equals:EE during:EF during:EG
		equals:FF ends:FG
		equals:GG`)
	spell := func(a, b int) string {
		relation, converse := plan.Relate(section2[a], section2[b])
		if converse {
			a, b = b, a
		}
		return string(relation) + ":" + letters(a, b)
	}
	for a := range section2 {
		for b := a; b < len(section2); b++ {
			if spell(a, b) != want[0] || spell(b, a) != want[0] {
				t.Errorf("got %s and %s, want %s", spell(a, b), spell(b, a), want[0])
			}
			want = want[1:]
		}
	}
}

func TestThePyramidsOfSection2(t *testing.T) {
	structure := plan.NewStructure(section2)
	var got []string
	for k, top := range structure.Tops() {
		got = append(got, letters(top)+" under "+letters(structure.Members(k)...))
	}
	for _, base := range plan.Bases(section2) {
		got = append(got, letters(base)+" over "+letters(plan.BasePyramid(section2, base)...))
	}
	want := []string{"C under ABG", "D under G", "E under FG", "A over C", "B over C", "F over E", "G over CDE"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestFavourableSequencesBeginASequenceOfTheSetAndReachTheBounds(t *testing.T) {
	structure := plan.NewStructure(keysOf(table1))
	if most, least := structure.MostFavourable(4), structure.LeastFavourable(5); fmt.Sprint(most, least) != "[5 2 1 3 4] [1 2 0 3 5]" {
		t.Errorf("the examples of section 5 come out as %v and %v", most, least)
	}
	forSeeds(t, 3000, func(_ *rand.Rand, tasks []plan.Task) error {
		structure := plan.NewStructure(keysOf(tasks))
		sequences := collect(structure.Sequences())
		best, worst := extremes(-plan.Never, tasks, sequences)
		for j := range tasks {
			for bound, prefix := range map[plan.Time][]int{best[j]: structure.MostFavourable(j), worst[j]: structure.LeastFavourable(j)} {
				inSet := slices.ContainsFunc(sequences, func(s []int) bool { return slices.Equal(s[:len(prefix)], prefix) })
				if end := completions(-plan.Never, tasks, prefix)[j]; !inSet || end != bound {
					return fmt.Errorf("%v ends at %d, not %d; in the set: %t", prefix, end, bound, inSet)
				}
			}
		}
		return nil
	})
}

func TestOverlapsAgreeWithComparingEveryPair(t *testing.T) {
	forSeeds(t, 2000, func(random *rand.Rand, tasks []plan.Task) error {
		var jobs []plan.Job
		var windows []plan.Window
		for _, task := range tasks {
			release := plan.Window{Min: task.Release, Max: task.Release + plan.Time(random.IntN(5)/3)}
			due := plan.Window{Min: task.Due, Max: task.Due + plan.Time(random.IntN(6)/3*2)}
			jobs, windows = append(jobs, plan.Job{Release: release, Due: due}), append(windows, release, due)
		}
		var want, got [][]int
		for b, later := range windows {
			for a, earlier := range windows[:b] {
				if earlier.Compare(later) == 0 && (earlier.Min < earlier.Max || later.Min < later.Max) {
					want = append(want, []int{a, b})
				}
			}
		}
		window := map[bool]int{false: 0, true: 1}
		for o := range plan.Overlaps(jobs) {
			a, b := 2*o.A+window[o.AIsDue], 2*o.B+window[o.BIsDue]
			got = append(got, []int{min(a, b), max(a, b)})
		}
		slices.SortFunc(want, slices.Compare)
		if slices.SortFunc(got, slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
			return fmt.Errorf("windows %v: got %v, want %v", windows, got, want)
		}
		return nil
	})
}
