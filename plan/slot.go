package plan

// A Slot is a place that a job may take in a sequence. A sequence of the
// dominant set gives every job one of its slots and sorts the jobs by them,
// ties in any order: that is Theorem 1.
//
// A slot packs a pyramid, a phase and a rank, in that order of weight, so that
// slots compare as integers. The packing is stored in journals and cannot change.
type Slot int64

// The phases that lead up to one top.
type phase int64

const (
	afterTop  phase = iota // jobs that end with the previous pyramid, by due
	shared                 // jobs of both pyramids, in any order
	beforeTop              // jobs that begin with this pyramid, by release
	atTop
)

const (
	rankBits  = 28
	phaseBits = 2
)

func newSlot(pyramid int, p phase, rank int) Slot {
	return Slot((int64(pyramid)<<phaseBits|int64(p))<<rankBits | int64(rank))
}

func (s Slot) pyramid() int { return int(s >> (rankBits + phaseBits)) }

// nextShared returns the earliest shared slot at or after s.
func (s Slot) nextShared() Slot {
	if here := newSlot(s.pyramid(), shared, 0); here >= s {
		return here
	}
	return newSlot(s.pyramid()+1, shared, 0)
}

// A Span is all the slots of one job: First, Last, and every shared slot between
// them. A top has a single slot.
type Span struct {
	First Slot `json:"first"`
	Last  Slot `json:"last"`
}

// from returns the span's earliest slot at or after the cursor.
func (s Span) from(cursor Slot) Slot {
	if s.First >= cursor {
		return s.First
	}
	return min(cursor.nextShared(), s.Last)
}

// upTo returns the span's latest slot at or before the limit, which is no earlier
// than its first.
func (s Span) upTo(limit Slot) Slot {
	if s.Last <= limit {
		return s.Last
	}
	return max(s.First, (limit+1).nextShared()-newSlot(1, afterTop, 0))
}
