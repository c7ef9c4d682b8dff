package machine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// A floor plays a small, tight order book minute by minute, with a controller
// that picks anything on the menu.
type floor struct {
	*shop
	random   *rand.Rand
	now      int
	arrivals map[string]int // the true values
	lengths  map[string]int
	ids      []string
	running  string
	left     int
}

func newFloor(t *testing.T, seed int, settings Settings) *floor {
	random := rand.New(rand.NewPCG(uint64(seed), 2))
	settings.EventClock, settings.StrictMenu = true, random.IntN(4) == 0
	settings.Promising = solver.Promising(random.IntN(2))
	if random.IntN(3) == 0 {
		settings.Target = solver.AtMost(plan.Time(random.IntN(12)) * minute)
	}
	f := &floor{shop: newShop(t, settings), random: random, arrivals: map[string]int{}, lengths: map[string]int{}}
	if seed%10 != 0 {
		f.replica = nil // comparing states is slow
	}
	orders := make([]plan.Order, 2+random.IntN(6))
	for i := range orders {
		orders[i] = f.newOrder()
	}
	f.load(orders...)
	return f
}

func (f *floor) newOrder() plan.Order {
	id := fmt.Sprint("J", len(f.ids))
	release, processing, setup := f.now+f.random.IntN(4)*f.random.IntN(6), f.random.IntN(6), f.random.IntN(4)/3
	lateBy, longerBy := f.random.IntN(4), f.random.IntN(3)
	f.ids = append(f.ids, id)
	f.arrivals[id], f.lengths[id] = release+f.upTo(lateBy), processing+setup+f.upTo(longerBy)
	order := plan.Order{ID: id, Columns: plan.Columns{
		ReleaseMin: at(release), ReleaseMax: at(release + lateBy), Setup: plan.PlainDuration(float64(setup)),
		ProcessingMin: plan.PlainDuration(float64(processing)), ProcessingMax: plan.PlainDuration(float64(processing + longerBy)),
		Family: fmt.Sprint(f.random.IntN(2)),
	}}
	if f.random.IntN(12) > 0 {
		order.Due = at(release + 5*f.random.IntN(7))
	}
	return order
}

// upTo is often the worst end.
func (f *floor) upTo(worst int) int { return min(worst, f.random.IntN(2*worst+1)) }

// play runs the current minute, and reports whether there is work left.
func (f *floor) play() bool {
	for _, id := range f.ids {
		if f.arrivals[id] == f.now {
			f.must(func() error { return f.Apply(f.wall, events.Event{Type: events.Release, Job: id, At: at(f.now)}) })
		}
	}
	for !f.Outage.Down && (f.running == "" || f.left <= 0) {
		offered, err := f.next(events.NextRequest{At: at(f.now), Completed: f.running, Peek: true, Limit: 99})
		if err != nil {
			f.Fatal(err)
		}
		f.running = ""
		if offered.Action == events.ActionWait && number(offered.Until) <= float64(f.now) {
			f.Fatalf("at %d, told to wait until %s", f.now, offered.Until)
		}
		if len(offered.Menu) == 0 || f.waits(offered) {
			return len(f.open) > 0
		}
		job := offered.Menu[f.random.IntN(len(offered.Menu))].Job
		if claimed, err := f.next(events.NextRequest{Job: job}); err != nil || !claimed.Claimed || claimed.Job != job {
			f.Fatalf("at %d, claiming %s from the menu: %+v, %v", f.now, job, claimed, err)
		}
		f.running, f.left = job, f.lengths[job]+f.upTo(int(f.settings.Handover/minute))
	}
	return true
}

// waits takes, at random, any wait that the menu allows, advised or not.
func (f *floor) waits(offered events.Decision) bool {
	free, _ := f.freeAt(f.Now)
	u := f.menuAt(free)
	allowed := slices.ContainsFunc(u.remaining, func(i int) bool { return u.mayAwait(i, f.Now) })
	if offered.Action == events.ActionWait && !allowed {
		f.Fatalf("at %d, advised a wait that the menu does not allow: %+v", f.now, offered)
	}
	return allowed && f.random.IntN(2) == 0
}

func (f *floor) tick() {
	if f.now++; f.now > 400 {
		f.Fatalf("the work never ends: %+v", f.decision)
	}
	if !f.Outage.Down {
		f.left--
	}
	if f.random.IntN(20) == 0 {
		f.restart()
	}
}

func forSeeds(t *testing.T, seeds int, run func(t *testing.T, seed int)) {
	for seed := range seeds {
		if !t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { run(t, seed) }) {
			return
		}
	}
}

func TestInsideTheWindowsEveryPromiseIsKept(t *testing.T) {
	forSeeds(t, 3000, func(t *testing.T, seed int) {
		f := newFloor(t, seed, Settings{Handover: plan.Time(seed%3/2) * minute})
		promised := f.status(at(0))
		for f.play() {
			f.tick()
		}
		final := f.status(at(f.now))
		if len(f.sent.Alerts) > 0 || final.Plan != 1 {
			t.Fatalf("plan %d, alerts %+v", final.Plan, f.sent.Alerts)
		}
		for i, j := range final.Jobs {
			if promise := promised.Jobs[i].Promise; j.State != events.Done || !promise.IsZero() && number(j.Completed) > number(promise) {
				t.Errorf("%s was promised for %s: %+v", j.ID, promise, j)
			}
		}
	})
}

// disrupt reports something at random, whether it makes sense or not.
func (f *floor) disrupt() {
	id := f.ids[f.random.IntN(len(f.ids))]
	event := events.Event{Type: events.Disruption, At: at(f.now), Job: id}
	switch f.random.IntN(13) {
	case 0:
		event.Kind, event.Until = events.Down, at(f.now+f.random.IntN(8))
	case 1:
		event.Kind = events.Down
	case 2:
		order := f.newOrder()
		event.Kind, event.Job, event.Columns = events.Add, order.ID, order.Columns
	case 3:
		f.arrivals[id] = f.now + f.random.IntN(12)
		event.Kind, event.Release = events.Revise, at(f.arrivals[id])
	case 4:
		event.Kind, event.Due = events.Revise, at(f.now+f.random.IntN(25))
	case 5:
		event.Kind, event.Processing = events.Revise, plan.PlainDuration(float64(f.random.IntN(9)))
	case 6:
		event.Kind, f.arrivals[id] = events.Block, f.now+1+f.random.IntN(8)
	case 7:
		event.Kind = []events.Kind{events.Abort, events.Cancel}[f.random.IntN(2)]
	case 8:
		event.Type = []events.Type{events.Start, events.Completion}[f.random.IntN(2)]
	case 9, 10:
		f.arrivals[id] = f.now + f.random.IntN(15)
		return
	default:
		f.left += f.random.IntN(8)
		return
	}
	before := f.Snapshot()
	if f.apply(event) != nil && f.json(f.Snapshot()) != f.json(before) {
		f.Fatalf("the rejected %+v changed the machine", event)
	}
	if f.running != f.Run.Job {
		f.running, f.left = f.Run.Job, f.lengths[f.Run.Job]
	}
}

// enumerate plays every remaining sequence, from the jobs and the cursor alone.
func (f *floor) enumerate() map[string]plan.Time {
	var jobs []*job
	var spans []plan.Span
	for _, j := range f.plannableJobs() {
		jobs, spans = append(jobs, j), append(spans, j.Span)
	}
	free, _ := f.freeAt(f.Now)
	worst := map[string]plan.Time{}
	if f.Run.Job != "" {
		worst[f.Run.Job] = free
	}
	for sequence := range plan.NewPosition(spans, f.Cursor).Sequences() {
		end := free
		for _, i := range sequence {
			if jobs[i].State == events.Expected {
				end = max(end, jobs[i].Release.Max)
			}
			end += jobs[i].Processing.Max + jobs[i].Setup
			worst[jobs[i].ID] = max(worst[jobs[i].ID], end)
		}
	}
	return worst
}

func (f *floor) checkStatus() {
	if free, _ := f.freeAt(f.Now); f.queue().overshoot(free) != max(0, f.queue().bound(free)) {
		f.Fatalf("at %d, the shortcut misses the excess of %d", f.now, f.queue().excess)
	}
	status, worst := f.status(at(f.now)), f.enumerate()
	for _, j := range status.Jobs {
		want, covered := worst[j.ID]
		if got := j.WorstCompletion; got.IsZero() == (covered && !f.openEnded()) || !got.IsZero() && !got.Equal(f.date(want)) {
			f.Fatalf("at %d, %s ends at worst at %q, by enumeration at %s", f.now, j.ID, got, f.date(want))
		}
		if covered && want > f.jobs[j.ID].Promise+f.settings.Tolerance && status.Guarantee != events.Broken {
			f.Fatalf("at %d, the guarantee holds, but %s may end at %s: %+v", f.now, j.ID, f.date(want), j)
		}
	}
}

// checkMisses holds every finished job against the promise that it had first.
func (f *floor) checkMisses(first map[string]float64) {
	for _, j := range f.status(at(f.now)).Jobs {
		deadline := first[j.ID] + float64(f.settings.Tolerance/minute)
		if j.State != events.Done || first[j.ID] == 0 || j.Promise.IsZero() || number(j.Completed) <= deadline {
			continue
		}
		warned := false
		for _, a := range f.sent.Alerts {
			if math.Floor(number(a.At)) > deadline {
				break
			}
			named := slices.ContainsFunc(a.Jobs, func(r events.JobAtRisk) bool { return r.ID == j.ID })
			warned = warned || named || a.Kind == events.GuaranteeBroken
		}
		if !warned {
			f.Fatalf("%s was promised for %v and ended at %s, with no alert by then: %+v", j.ID, first[j.ID], j.Completed, f.sent.Alerts)
		}
	}
}

func TestUnderDisruptionsTheBoundIsExactAndNoMissIsSilent(t *testing.T) {
	forSeeds(t, 1500, func(t *testing.T, seed int) {
		f := newFloor(t, seed, Settings{Tolerance: plan.Time(seed%2) * minute, Grace: plan.Time(seed%5) * minute, ReplanOnBreak: seed%7 == 0})
		first := map[string]float64{}
		for ; f.play() && (f.now < 40 || f.decision.Action != events.ActionIdle); f.tick() {
			for _, j := range f.status(at(f.now)).Jobs {
				if first[j.ID] == 0 {
					first[j.ID] = number(j.Promise)
				}
			}
			if f.now < 25 && len(f.open) < 8 && f.random.IntN(3) == 0 {
				f.disrupt()
			}
			if f.Outage.Down && f.random.IntN(4) == 0 {
				f.must(func() error {
					return f.Apply(f.wall, events.Event{Type: events.Disruption, Kind: events.Up, At: at(f.now)})
				})
			}
			if f.random.IntN(3) > 0 { // otherwise the timers have to notice
				f.checkStatus()
			}
		}
		f.checkMisses(first)
	})
}

func TestChangedPairAgreesWithComparingEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	window := func() plan.Window {
		start := plan.Time(random.IntN(12))
		return plan.Window{Min: start, Max: start + plan.Time(random.IntN(3))}
	}
	changed := func(a, b shift) bool {
		return (!a.arrived || !b.arrived) && a.from.Compare(b.from) != a.to.Compare(b.to)
	}
	for range 20_000 {
		shifts := make([]shift, 1+random.IntN(5))
		for i := range shifts {
			w := window()
			shifts[i] = shift{fmt.Sprint(i), w, w, random.IntN(2) == 0}
			if random.IntN(3) == 0 {
				shifts[i].to = window()
			}
		}
		want := slices.ContainsFunc(shifts, func(a shift) bool {
			return slices.ContainsFunc(shifts, func(b shift) bool { return changed(a, b) })
		})
		a, b, found := changedPair(slices.Clone(shifts))
		if found != want || found && !changed(shifts[a[0]-'0'], shifts[b[0]-'0']) {
			t.Fatalf("%+v: found %t, %s and %s", shifts, found, a, b)
		}
	}
}
