package solver

import (
	"math/bits"

	"github.com/leeway-scheduling/leeway/plan"
)

// keyed is a job with a time to order it by.
type keyed struct {
	key plan.Time
	job int
}

func jobsIn(list []keyed) []int {
	jobs := make([]int, len(list))
	for i, k := range list {
		jobs[i] = k.job
	}
	return jobs
}

// sortKeyed sorts by key, and leaves ties as they are. From one node of a search
// to the next few keys change, so it sorts by insertion until that proves to be
// the slower way.
func sortKeyed(jobs []keyed) {
	const movesPerJob, headStart = 8, 512
	movesLeft := headStart + len(jobs)
	for i := 1; i < len(jobs); i++ {
		moving, to := jobs[i], i
		for ; to > 0 && jobs[to-1].key > moving.key; to-- {
			jobs[to] = jobs[to-1]
		}
		jobs[to] = moving
		if movesLeft += movesPerJob - (i - to); movesLeft < 0 {
			radixSort(jobs)
			return
		}
	}
}

// radixSort takes one pass for each byte in the spread of the keys.
func radixSort(jobs []keyed) {
	low, high := jobs[0].key, jobs[0].key
	for _, k := range jobs {
		low, high = min(low, k.key), max(high, k.key)
	}
	from, to := jobs, make([]keyed, len(jobs))
	for shift := 0; shift < bits.Len64(uint64(high-low)); shift += 8 {
		var next [256]int
		for _, k := range from {
			next[uint8((k.key-low)>>shift)]++
		}
		sum := 0
		for digit, count := range next {
			next[digit], sum = sum, sum+count
		}
		for _, k := range from {
			digit := uint8((k.key - low) >> shift)
			to[next[digit]] = k
			next[digit]++
		}
		from, to = to, from
	}
	copy(jobs, from)
}

// A queue holds distinct ranks, and yields the least first. It is a bit for each
// rank and a bit for each word of those, which is several times faster than a heap.
type queue struct {
	ranks, words []uint64
	size         int
}

func (q *queue) reset(ranks int) {
	q.ranks, q.words, q.size = resized(q.ranks, ranks/64+1), resized(q.words, ranks/64/64+1), 0
	clear(q.ranks)
	clear(q.words)
}

func (q *queue) push(rank uint) {
	q.ranks[rank/64] |= 1 << (rank % 64)
	q.words[rank/64/64] |= 1 << (rank / 64 % 64)
	q.size++
}

func (q *queue) pop() int {
	i := 0
	for q.words[i] == 0 {
		i++
	}
	word := 64*i + bits.TrailingZeros64(q.words[i])
	rank := 64*word + bits.TrailingZeros64(q.ranks[word])
	if q.ranks[word] &= q.ranks[word] - 1; q.ranks[word] == 0 {
		q.words[i] &= q.words[i] - 1
	}
	q.size--
	return rank
}
