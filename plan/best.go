package plan

import "cmp"

// BestCompletions returns each job's earliest completion over the dominant set,
// in O(n log n).
//
// Only the jobs whose last slot lies before j's first must precede j, and
// Theorem 2 runs them in the order of their releases, which gives the shortest
// makespan. When the keys are the tasks' own dates that order is in the set, and
// the result is exact. With tightened keys it may not be, and the result is a
// lower bound: no sequence completes the job sooner.
func (s *Structure) BestCompletions(tasks []Task) []Time {
	return NewPosition(s.spans, 0).BestCompletions(tasks)
}

// BestCompletions is [Structure.BestCompletions] for the remaining jobs. No release
// may be before the machine is free.
func (p *Position) BestCompletions(tasks []Task) []Time {
	byRelease := sortedIndices(len(tasks), func(a, b int) int { return cmp.Or(cmp.Compare(tasks[a].Release, tasks[b].Release), a-b) })
	leafOf := make([]int, len(tasks))
	for leaf, j := range byRelease {
		leafOf[j] = leaf
	}
	// A leaf is a predecessor's release plus all the work released from then on.
	// The leaves of other jobs are sunk out of the way.
	const sunk = Never / 2
	var makespan maxTree
	makespan.reset(len(tasks), func(leaf int) Time { return tasks[byRelease[leaf]].Release - sunk })

	best, closed := make([]Time, len(tasks)), 0
	for _, j := range p.byFirst {
		for ; p.spans[p.byLast[closed]].Last < p.spans[j].First; closed++ {
			k := p.byLast[closed]
			makespan.add(leafOf[k], leafOf[k]+1, sunk)
			makespan.add(0, leafOf[k]+1, tasks[k].Processing)
		}
		best[j] = max(makespan.max(0, len(tasks)), tasks[j].Release) + tasks[j].Processing
	}
	return best
}
