package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/solver"
)

func waitUntil(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(timeout); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}

// openShop runs threeJobs on the machine m, with no service in front.
func openShop(t *testing.T) *shop {
	t.Parallel()
	cfg := testConfig(t, config.WallClock)
	st := must(store.Open(t.Context(), storeOptions(cfg, zerolog.Nop())))
	s := newShop(st, cfg, Options{})
	t.Cleanup(func() {
		s.close()
		must(0, st.Close())
	})
	must(0, errors.Join(s.open(t.Context()), loadOrders(t.Context(), s, orders(threeJobs))))
	return s
}

func inOwner(s *shop, token string, work func(*owner) error) error {
	done := make(chan error, 1)
	s.submit(token, newCall(func(o *owner, _ time.Time, _ bool) (int, error) { return 0, work(o) }, func(_ int, err error) { done <- err }))
	return <-done
}

func TestPanicFailsItsCallAndUndoesItsStep(t *testing.T) {
	s := openShop(t)
	waitUntil(t, "the plan is in", func() bool { return inOwner(s, "m", func(o *owner) error { return o.settled(true) }) == nil })
	err := inOwner(s, "m", func(o *owner) error {
		must(o.machine.Next(time.Now(), events.NextRequest{}, true))
		panic("boom")
	})
	want(t, "the call is worth a retry", isPassing(err), true)
	running := "unknown"
	waitUntil(t, "the machine is back", func() bool {
		return inOwner(s, "m", func(o *owner) error { running = o.machine.Summary().Running; return nil }) == nil
	})
	want(t, "running", running, "")
	waitUntil(t, "the store is healthy", func() bool { return s.store.Health() == nil })
}

func TestPanicInASolveIsAFailedSolve(t *testing.T) {
	t.Parallel()
	d := start(t, testConfig(t, config.EventClock), Options{Orders: orders(threeJobs), solve: func(ctx context.Context, p solver.Problem) (solver.Plan, error) {
		if len(p.Jobs) == 1 {
			panic("boom")
		}
		return solver.Solve(ctx, p)
	}})
	d.send("bad.disruption", add("X", 10))
	wantText(t, d.wantFailure("leeway.next.bad", "", events.Unavailable), "boom")
	want(t, "job", d.next("").Job, "A")
}

func TestEndlessSolvesHoldUpNoShortOne(t *testing.T) {
	t.Parallel()
	endless := 3*runtime.GOMAXPROCS(0) + 1 // more than both lanes hold
	began, finish := make(chan struct{}, 2*endless), make(chan struct{})
	d := start(t, testConfig(t, config.EventClock), Options{solve: func(ctx context.Context, p solver.Problem) (solver.Plan, error) {
		if len(p.Jobs) == 1 {
			began <- struct{}{}
			select {
			case <-finish:
			case <-ctx.Done():
				return solver.Plan{}, nil
			}
		}
		return solver.Solve(ctx, p)
	}})
	for i := range endless {
		d.send(fmt.Sprint("slow", i, ".disruption"), add("X", 10))
	}
	for range endless {
		<-began
	}
	ask[events.Loaded](d, "leeway.load.m", threeJobs)
	want(t, "job", d.next("").Job, "A")
	close(finish)
	for i := range endless {
		want(t, "job", ask[events.Decision](d, fmt.Sprint("leeway.next.slow", i), "").Job, "X")
	}
}

func TestFlowOfChangesDoesNotStarveThePlan(t *testing.T) {
	d, solves := startGated(t, config.WallClock)
	applied := d.subscribe("leeway.applied.m")
	var solve gatedSolve
	for i := range maxStale + 1 {
		d.send("m.disruption", add(fmt.Sprint("J", i), 100))
		solve = solves.await(t)
	}
	d.send("m.disruption", `{"id": "held", "kind": "add", "job": "H", "processing": 1, "due": 100}`)
	status := d.post("leeway.status.m")
	solve.finish <- nil
	want(t, "applied", receive[events.Applied](d, applied).ID, "held")
	solves.await(t).finish <- nil
	want(t, "open jobs", receive[events.Status](d, status).OpenJobs, 3+maxStale+2)
	want(t, "plan", d.status().Plan, 3)
}

func TestEventIsNeverFromTheFuture(t *testing.T) {
	s := openShop(t)
	must(0, inOwner(s, "m", func(o *owner) error {
		now := time.Now()
		o.takeEvent(&store.Message{Subject: "leeway.events.m.release", Seq: o.cursor, Stored: now.AddDate(1, 0, 0), Body: []byte(`{"job": "A"}`)}, now)
		if o.machine.IsAhead(now) {
			return errors.New("the machine's time ran ahead")
		}
		return nil
	}))
}

func TestStrangersAreCappedAndNoEventIsOverlooked(t *testing.T) {
	s := openShop(t)
	var stuck sync.WaitGroup
	release := make(chan struct{})
	for i := range maxStrangers {
		stuck.Go(func() { _ = inOwner(s, fmt.Sprint("typo", i), func(*owner) error { <-release; return nil }) })
	}
	waitUntil(t, "the shop is full", func() bool { return len(s.ownersAfter("")) == maxStrangers+1 })
	nothing := func(*owner) error { return nil }
	want(t, "one more stranger", inOwner(s, "more", nothing), errBusy)
	want(t, "a real machine", inOwner(s, "m", nothing), nil)

	must(s.store.Conn().Request("leeway.events.new.disruption", []byte(add("X", 10)), timeout))
	must(0, s.watch.CatchUp(t.Context()))
	close(release)
	stuck.Wait()
	waitUntil(t, "the event is applied", func() bool { return must(s.store.FirstUnapplied(t.Context(), "new")) == 0 })
}

func TestAbandonFailsWaitingCalls(t *testing.T) {
	s := openShop(t)
	failed := make(chan error, 1)
	s.submit("m", newCall(func(*owner, time.Time, bool) (int, error) { return 0, machine.ErrNeedsPlan }, func(_ int, err error) { failed <- err }))
	s.abandon()
	want(t, "the call's error", <-failed, errStopping)
}
