package solver

import (
	"cmp"
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

// keyed is a job with a time to order it by.
type keyed struct {
	key plan.Time
	job int
}

// sortKeyed sorts by key. From one node to the next few keys change, so it sorts
// by insertion until that proves to be the slower way.
func sortKeyed(jobs []keyed) {
	movesLeft := 16 * len(jobs)
	for i := 1; i < len(jobs); i++ {
		moving, to := jobs[i], i
		for ; to > 0 && jobs[to-1].key > moving.key; to-- {
			jobs[to] = jobs[to-1]
		}
		jobs[to] = moving
		if movesLeft -= i - to; movesLeft < 0 {
			slices.SortFunc(jobs, func(a, b keyed) int { return cmp.Or(cmp.Compare(a.key, b.key), a.job-b.job) })
			return
		}
	}
}

// A queue is a binary heap that yields the least key first. container/heap would
// allocate for each job, in the innermost loop of the search.
type queue []keyed

func (q *queue) push(k keyed) {
	heap := append(*q, k)
	*q = heap
	i := len(heap) - 1
	for ; i > 0 && k.key < heap[(i-1)/2].key; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = k
}

func (q *queue) pop() keyed {
	heap, size := *q, len(*q)-1
	first, last := heap[0], heap[size]
	i := 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if heap[child+1].key < heap[child].key {
			child++
		}
		if last.key <= heap[child].key {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = last
	*q = heap[:size]
	return first
}
