package sim

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// Trouble is what befalls each machine beyond its windows. The zero Trouble is an
// ordinary day.
type Trouble struct {
	// Overruns is the share of jobs that take up to twice their longest processing.
	Overruns float64
	// NoShows is the share of awaited jobs whose material never comes.
	NoShows float64
	// Breakdowns is how many there are, each of BreakdownLength, with a true estimate.
	Breakdowns      int
	BreakdownLength plan.Time
	// RushOrders is how many there are. Each is like some job of the book, on hand,
	// and due after three times its longest processing.
	RushOrders int
}

func (t Trouble) check() error {
	const most = 1000
	isShare := func(x float64) bool { return x >= 0 && x <= 1 }
	switch {
	case !isShare(t.Overruns):
		return fmt.Errorf("overruns %v: expected a share from 0 to 1", t.Overruns)
	case !isShare(t.NoShows):
		return fmt.Errorf("no-shows %v: expected a share from 0 to 1", t.NoShows)
	case t.Breakdowns < 0 || t.Breakdowns > most:
		return fmt.Errorf("breakdowns %d: expected 0 to %d", t.Breakdowns, most)
	case t.RushOrders < 0 || t.RushOrders > most:
		return fmt.Errorf("rush orders %d: expected 0 to %d", t.RushOrders, most)
	case t.Breakdowns > 0 && (t.BreakdownLength <= 0 || t.BreakdownLength > plan.MaxTime/2/plan.Time(t.Breakdowns)):
		return errors.New("breakdown length: expected more than zero, and an end within the range of times")
	}
	return nil
}

// Draw returns one scenario of a shop whose jobs have only their orders set. Values
// are uniform in their windows. A machine's scenario depends only on its own
// orders, its name and the seed.
func Draw(book Shop, trouble Trouble, seed uint64) (Shop, error) {
	if err := trouble.check(); err != nil {
		return Shop{}, err
	}
	shop := Shop{Timeline: book.Timeline, Machines: make([]Machine, len(book.Machines))}
	for i, machine := range book.Machines {
		var err error
		if shop.Machines[i], err = drawMachine(book.timelineOf(machine), machine, trouble, seed); err != nil {
			return Shop{}, fmt.Errorf("machine %s: %w", machine.Name, err)
		}
	}
	return shop, nil
}

type dice struct{ *rand.Rand }

func (d dice) between(low, high plan.Time) plan.Time {
	return low + plan.Time(d.Int64N(int64(high-low)+1))
}
func (d dice) within(w plan.Window) plan.Time { return d.between(w.Min, w.Max) }

func drawMachine(line calendar.Timeline, book Machine, trouble Trouble, seed uint64) (Machine, error) {
	name := fnv.New64a()
	name.Write([]byte(book.Name))
	d := dice{rand.New(rand.NewPCG(seed, name.Sum64()))}

	machine := Machine{Name: book.Name, Timeline: book.Timeline, Jobs: make([]Job, len(book.Jobs))}
	declared := make([]plan.Job, len(book.Jobs))
	var work, lastRelease plan.Time
	for i, job := range book.Jobs {
		windows, err := line.Job(job.Order, 0)
		if err != nil {
			return Machine{}, fmt.Errorf("job %s: %w", job.Order.ID, err)
		}
		declared[i], machine.Jobs[i] = windows, d.job(job.Order, windows, trouble)
		work, lastRelease = work+windows.Processing.Expected, max(lastRelease, windows.Release.Expected)
	}
	if len(declared) == 0 {
		return machine, nil
	}

	// Each breakdown begins in its own share of the time that the work lasts.
	busy := max(work, lastRelease, 1)
	for i := range plan.Time(trouble.Breakdowns) {
		share := busy / plan.Time(trouble.Breakdowns)
		from := d.between(i*share, (i+1)*share) + i*trouble.BreakdownLength
		to := from + trouble.BreakdownLength
		machine.Breakdowns = append(machine.Breakdowns, Breakdown{From: from, To: to, Estimate: to})
	}
	for i := range trouble.RushOrders {
		like := d.IntN(len(declared))
		placed := d.between(1, busy)
		model := book.Jobs[like].Order
		order := plan.Order{ID: fmt.Sprintf("(rush order %d)", i+1), Columns: plan.Columns{
			Processing: model.Processing, ProcessingMin: model.ProcessingMin, ProcessingMax: model.ProcessingMax,
			Family: model.Family, Setup: model.Setup, Due: line.Date(placed + 3*declared[like].WorstCase().Processing),
		}}
		machine.Jobs = append(machine.Jobs, Job{Order: order, Placed: placed, Processing: d.within(declared[like].Processing)})
	}
	return machine, nil
}

// job rolls all its dice whatever the trouble, so that adding some leaves the rest
// of the scenario as it was.
func (d dice) job(order plan.Order, windows plan.Job, trouble Trouble) Job {
	job := Job{
		Order: order, Arrival: d.within(windows.Release), Processing: d.within(windows.Processing),
		DueShift: d.within(windows.Due) - windows.Due.Expected,
	}
	if overrun := windows.Processing.Max + d.between(1, windows.Processing.Max+1); d.Float64() < trouble.Overruns {
		job.Processing = overrun
	}
	if d.Float64() < trouble.NoShows {
		job.Arrival = plan.Never
	}
	return job
}
