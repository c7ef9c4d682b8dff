package plan

import (
	"cmp"
	"slices"
)

// MostFavourable returns how a sequence begins that completes the job as early as
// the set allows, up to and including the job. Only the jobs that must precede it
// do, each in its first slot (Theorem 2).
func (s *Structure) MostFavourable(job int) []int {
	return s.leadingUpTo(job, func(other Span) (Slot, bool) { return other.First, other.Last < s.spans[job].First })
}

// LeastFavourable is the same for as late as the set allows. All the jobs that can
// precede it do, each in its latest slot that does (Theorems 3 and 4).
func (s *Structure) LeastFavourable(job int) []int {
	last := s.spans[job].Last
	return s.leadingUpTo(job, func(other Span) (Slot, bool) { return other.upTo(last), other.First <= last })
}

func (s *Structure) leadingUpTo(job int, place func(other Span) (slot Slot, precedes bool)) []int {
	var sequence []int
	slots := make([]Slot, len(s.spans))
	for k, span := range s.spans {
		if slot, precedes := place(span); precedes && k != job {
			sequence, slots[k] = append(sequence, k), slot
		}
	}
	slices.SortFunc(sequence, func(a, b int) int {
		return cmp.Or(cmp.Compare(slots[a], slots[b]), cmp.Compare(s.spans[a].First, s.spans[b].First), a-b)
	})
	return append(sequence, job)
}
