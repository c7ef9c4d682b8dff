package machine

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// A faultyWorld does the caller's duties one small step at a time, in an order that
// a seed picks, while messages are doubled and reordered, acknowledgements are lost,
// and the process crashes between any two steps.
type faultyWorld struct {
	*shop
	random *rand.Rand
	jobs   int

	// What lasts.
	inFlight, stream []storedEvent
	journal          []record
	snapshot         Change
	snapshotAt       int // how many records the snapshot covers
	request          events.NextRequest
	heard            []events.Decision // the replies that reached the controller

	// What a crash loses, besides the machine.
	cursor  int
	replies []events.Decision
	solving *solve
}

type storedEvent struct {
	id, subject string
	body        []byte
	stored      time.Time
}

type record struct {
	cursor int
	change *Change
}

type solve struct {
	ticket  Ticket
	problem solver.Problem
}

func (w *faultyWorld) send() {
	event := events.Event{Type: events.Disruption, ID: fmt.Sprint("e", w.random.Uint32()), Job: fmt.Sprint("J", w.random.IntN(w.jobs+1))}
	soon := func(minutes int) plan.Date {
		return plan.WallDate(w.wall.Add(time.Duration(w.random.IntN(minutes)) * time.Minute))
	}
	switch roll := w.random.IntN(12); {
	case roll < 4:
		event.Kind, event.Job = events.Add, fmt.Sprint("J", w.jobs)
		event.Columns = plan.Columns{Release: soon(60), Processing: plan.PlainDuration(float64(w.random.IntN(40))), Due: soon(1500)}
		w.jobs++
	case roll < 7:
		event.Type = events.Release
	case roll < 8:
		event.Kind, event.Due = events.Revise, soon(1500)
	case roll < 10:
		event.Kind = events.Up
	default:
		event.Kind = []events.Kind{events.Down, events.Block, events.Cancel}[w.random.IntN(3)]
	}
	event.At = plan.WallDate(w.wall)
	body, err := json.Marshal(event)
	if err != nil {
		w.Fatal(err)
	}
	w.inFlight = append(w.inFlight, storedEvent{id: event.ID, subject: events.EventSubject("main", event.Type), body: body})
}

// store takes any message in flight. If the acknowledgement is lost, it comes again.
func (w *faultyWorld) store() {
	if len(w.inFlight) == 0 {
		return
	}
	i := w.random.IntN(len(w.inFlight))
	w.inFlight[i].stored = w.wall
	if w.stream = append(w.stream, w.inFlight[i]); w.random.IntN(4) > 0 {
		w.inFlight = slices.Delete(w.inFlight, i, i+1)
	}
}

func (w *faultyWorld) takeEvent() {
	if w.cursor < len(w.stream) {
		e := w.stream[w.cursor]
		if err := w.Event(e.stored, e.subject, e.body); err != nil {
			w.Fatal(err)
		}
		w.cursor++
	}
}

// ask repeats the controller's request, until a reply gets through.
func (w *faultyWorld) ask() {
	if w.cursor < len(w.stream) || !w.Exists() {
		return
	}
	decision, err := w.Next(w.wall, w.request, w.random.IntN(2) == 0)
	if err == nil {
		w.replies = append(w.replies, decision)
	} else if !errors.Is(err, ErrNeedsPlan) {
		w.Fatal(err)
	}
}

func (w *faultyWorld) plan() {
	if s := w.solving; s != nil {
		solved, err := solver.Solve(w.Context(), s.problem)
		if err != nil {
			w.Fatal(err)
		}
		w.Install(w.wall, s.ticket, solved)
		w.solving = nil
	} else if ticket, pending := w.Pending(); pending {
		w.solving = &solve{ticket, w.Problem()}
	}
}

func (w *faultyWorld) persist() {
	change, _ := w.Commit()
	fault := w.random.IntN(10)
	if fault != 0 { // else the write is lost
		w.journal = append(w.journal, record{w.cursor, change})
	}
	if fault <= 1 { // or only its acknowledgement
		w.crash()
		return
	}
	live, replayed := w.Snapshot(), w.recovered().Snapshot()
	replayed.State.Now, replayed.State.NowStamp = live.State.Now, live.State.NowStamp
	if w.json(live) != w.json(replayed) {
		w.Fatalf("replay differs from the live state:\n%s\n%s", w.json(replayed), w.json(live))
	}
	if w.random.IntN(5) == 0 {
		w.snapshot, w.snapshotAt = live, len(w.journal)
	}
	for _, reply := range w.replies {
		if w.random.IntN(3) > 0 {
			w.hear(reply)
		}
	}
	w.replies = nil
}

func (w *faultyWorld) hear(reply events.Decision) {
	w.heard = append(w.heard, reply)
	if reply.Request == w.request.ID {
		w.request = events.NextRequest{ID: fmt.Sprint("r", len(w.heard))}
		if reply.Claimed {
			w.request.Completed = reply.Job
		}
	}
}

func (w *faultyWorld) recovered() *Machine {
	m := New(w.token, w.settings)
	w.replay(m, w.snapshot)
	for _, r := range w.journal[w.snapshotAt:] {
		if r.change != nil {
			w.replay(m, *r.change)
		}
	}
	return m
}

func (w *faultyWorld) crash() {
	w.Machine, w.cursor, w.replies, w.solving = w.recovered(), 0, nil, nil
	if len(w.journal) > 0 {
		w.cursor = w.journal[len(w.journal)-1].cursor
	}
}

func (w *faultyWorld) passTime() {
	w.wall = w.wall.Add(time.Duration(w.random.IntN(30)) * time.Minute)
	if w.cursor == len(w.stream) {
		w.Tick(w.wall)
	}
}

// audit holds the journal against all that was acknowledged and answered.
func (w *faultyWorld) audit() {
	applied, rejected, claims, revisions := map[string]int{}, map[string]bool{}, map[uint64]string{}, map[string]int{}
	cursor := 0
	for _, r := range w.journal {
		if cursor = r.cursor; r.change == nil {
			continue
		}
		for _, entry := range r.change.History {
			switch {
			case entry.Event != nil:
				applied[entry.Event.ID]++
			case entry.Rejected != nil:
				rejected[entry.Rejected.ID] = true
			case entry.Decision != nil && entry.Decision.Claimed:
				claims[entry.Decision.Seq] = entry.Decision.Job
			case entry.Alert != nil:
				if revisions[entry.Alert.ID]++; revisions[entry.Alert.ID] != entry.Alert.Revision {
					w.Fatalf("a revision of %+v is lost or doubled", entry.Alert)
				}
			}
		}
	}
	for _, e := range w.stream[:cursor] {
		if applied[e.id] > 1 || applied[e.id] == 0 && !rejected[e.id] {
			w.Fatalf("%s was applied %d times", e.body, applied[e.id])
		}
	}
	first, claimedBy := map[string]events.Decision{}, map[string]string{}
	for _, reply := range w.heard {
		if earlier, repeated := first[reply.Request]; repeated && w.json(Change{Answers: []answer{{Decision: &earlier}}}) != w.json(Change{Answers: []answer{{Decision: &reply}}}) {
			w.Fatalf("one request had two answers: %+v and %+v", earlier, reply)
		}
		first[reply.Request] = reply
		if reply.Claimed {
			if other, taken := claimedBy[reply.Job]; claims[reply.Seq] != reply.Job || taken && other != reply.Request {
				w.Fatalf("the claim %+v is not in the journal, or %s made it too", reply, other)
			}
			claimedBy[reply.Job] = reply.Request
		}
	}
}

func TestFaultsLoseNothingAndReplayEqualsTheLiveState(t *testing.T) {
	claims := 0
	forSeeds(t, 60, func(t *testing.T, seed int) {
		settings := Settings{Tolerance: minute, Grace: 15 * minute, ReplanOnBreak: seed%4 == 0}
		if seed%2 == 1 {
			settings.Calendar = dayShifts(t, "Mon,Tue,Thu")
		}
		w := &faultyWorld{shop: newShop(t, settings), random: rand.New(rand.NewPCG(uint64(seed), 7)), request: events.NextRequest{ID: "r"}}
		steps := []func(){w.send, w.store, w.store, w.takeEvent, w.takeEvent, w.takeEvent, w.ask, w.ask, w.plan, w.plan, w.persist, w.persist, w.passTime}
		for range 400 {
			if steps[w.random.IntN(len(steps))](); w.random.IntN(40) == 0 {
				w.crash()
			}
		}
		w.audit()
		claims += len(slices.DeleteFunc(w.heard, func(d events.Decision) bool { return !d.Claimed }))
	})
	if claims < 60 {
		t.Errorf("only %d claims got through, which proves little", claims)
	}
}
