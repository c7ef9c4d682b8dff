package solver

import "context"

// A budget counts work down. Its unit is one job in one pass of O(n log n).
type budget struct {
	left      int64
	cancelled <-chan struct{}
}

const (
	defaultWork       = 10_000_000
	defaultWorkPerJob = 1000
	// scanStepsPerUnit is how many steps along an array cost as much as one unit.
	scanStepsPerUnit = 32
)

func newBudget(ctx context.Context, work int64, jobs int) *budget {
	if work == 0 {
		work = defaultWork + defaultWorkPerJob*int64(jobs)
	}
	return &budget{left: work, cancelled: ctx.Done()}
}

func (b *budget) chargePass(jobs int) { b.left -= int64(jobs) }

func (b *budget) chargeScan(steps int) { b.left -= int64(steps/scanStepsPerUnit + 1) }

// spent reports whether work must stop, because none is left or nobody waits for it.
func (b *budget) spent() bool {
	select {
	case <-b.cancelled:
		return true
	default:
		return b.left <= 0
	}
}
