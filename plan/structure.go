package plan

import (
	"cmp"
	"iter"
	"math"
	"math/big"
	"slices"
	"sort"
)

// An Interval is the pair of keys that places a job in a structure. Only the
// order of the keys matters; a solver tightens them to prune the dominant set.
type Interval struct {
	Release, Due Time
}

// A Structure is the tops and pyramids of a set of intervals. A top is an
// interval with no other strictly inside it, and its pyramid is the intervals
// that strictly contain it.
type Structure struct {
	tops  []int
	spans []Span
}

// NewStructure finds the tops and pyramids in O(n log n). Tops with equal keys
// are ordered by index.
func NewStructure(keys []Interval) *Structure {
	byRelease := sortedIndices(len(keys), func(a, b int) int {
		return cmp.Or(cmp.Compare(keys[a].Release, keys[b].Release), cmp.Compare(keys[a].Due, keys[b].Due), a-b)
	})
	byDue := sortedIndices(len(keys), func(a, b int) int { return cmp.Compare(keys[a].Due, keys[b].Due) })
	releaseRank := ranks(byRelease, func(j int) Time { return keys[j].Release })
	dueRank := ranks(byDue, func(j int) Time { return keys[j].Due })

	s := &Structure{tops: findTops(keys, byRelease), spans: make([]Span, len(keys))}
	for j, key := range keys {
		// Both keys rise along the tops, so a job's pyramids are consecutive.
		firstPyramid := sort.Search(len(s.tops), func(k int) bool { return keys[s.tops[k]].Release > key.Release })
		pastLastPyramid := sort.Search(len(s.tops), func(k int) bool { return keys[s.tops[k]].Due >= key.Due })
		s.spans[j] = Span{newSlot(firstPyramid, beforeTop, releaseRank[j]), newSlot(pastLastPyramid, afterTop, dueRank[j])}
	}
	for k, top := range s.tops {
		slot := newSlot(k, atTop, 0)
		s.spans[top] = Span{slot, slot}
	}
	return s
}

// findTops keeps the jobs that no later-released job is due strictly before.
func findTops(keys []Interval, byRelease []int) []int {
	var tops []int
	earliestDue, earliestLaterDue := Time(math.MaxInt64), Time(math.MaxInt64)
	for i, j := range slices.Backward(byRelease) {
		if i+1 < len(byRelease) && keys[byRelease[i+1]].Release > keys[j].Release {
			earliestLaterDue = earliestDue
		}
		if keys[j].Due <= earliestLaterDue {
			tops = append(tops, j)
		}
		earliestDue = min(earliestDue, keys[j].Due)
	}
	slices.Reverse(tops)
	return tops
}

func sortedIndices(n int, compare func(a, b int) int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	slices.SortFunc(indices, compare)
	return indices
}

// ranks numbers the distinct keys of jobs that are sorted by them.
func ranks(sorted []int, key func(job int) Time) []int {
	rank := make([]int, len(sorted))
	for i := 1; i < len(sorted); i++ {
		rank[sorted[i]] = rank[sorted[i-1]]
		if key(sorted[i]) != key(sorted[i-1]) {
			rank[sorted[i]]++
		}
	}
	return rank
}

// Tops returns the tops in the order that every sequence runs them.
func (s *Structure) Tops() []int { return slices.Clone(s.tops) }

// IsTop reports whether the job is a top.
func (s *Structure) IsTop(job int) bool { return s.spans[job].First == s.spans[job].Last }

// Pyramids returns the first and the last pyramid that the job belongs to, as
// indices into Tops. For a top, both are its own.
func (s *Structure) Pyramids(job int) (first, last int) {
	span := s.spans[job]
	if s.IsTop(job) {
		return span.First.pyramid(), span.First.pyramid()
	}
	return span.First.pyramid(), span.Last.pyramid() - 1
}

// Members returns the jobs of a top's pyramid, by index. The top is not among them.
func (s *Structure) Members(pyramid int) []int {
	var members []int
	for j := range s.spans {
		if first, last := s.Pyramids(j); !s.IsTop(j) && first <= pyramid && pyramid <= last {
			members = append(members, j)
		}
	}
	return members
}

// Span returns the job's slots.
func (s *Structure) Span(job int) Span { return s.spans[job] }

// Count is the paper's count of sequences: the product, over the jobs, of one more
// than the number of pyramids that each is a member of. It leaves out the free
// order of jobs that share a slot, so the set is at least this large.
func (s *Structure) Count() *big.Int {
	count := big.NewInt(1)
	for width, jobs := range s.jobsByWidth() {
		count.Mul(count, new(big.Int).Exp(big.NewInt(int64(width+1)), big.NewInt(int64(jobs)), nil))
	}
	return count
}

// Log10Sequences is the logarithm of [Structure.Count], and much quicker.
func (s *Structure) Log10Sequences() float64 {
	sum := 0.0
	for width, jobs := range s.jobsByWidth() {
		sum += float64(jobs) * math.Log10(float64(width+1))
	}
	return sum
}

// jobsByWidth counts the members of so many pyramids. Summing over it makes the
// rounding independent of the jobs' order.
func (s *Structure) jobsByWidth() []int {
	jobs := make([]int, len(s.tops)+1)
	for _, span := range s.spans {
		jobs[span.Last.pyramid()-span.First.pyramid()]++
	}
	return jobs
}

// Sequences yields every sequence of the dominant set once. The slice is reused
// between sequences.
func (s *Structure) Sequences() iter.Seq[[]int] {
	return NewPosition(s.spans, 0).Sequences()
}

// WorstCompletions returns each job's latest completion over the dominant set.
// When the keys are the tasks' own dates, this is Theorem 4.
func (s *Structure) WorstCompletions(tasks []Task) []Time {
	worst := make([]Time, len(tasks))
	NewPosition(s.spans, 0).WorstCompletions(-Never, tasks, worst)
	return worst
}
