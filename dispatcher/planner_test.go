package dispatcher

import (
	"errors"
	"fmt"
	"runtime"
	"testing"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// startGated serves threeJobs, and returns once their first plan is in.
func startGated(t *testing.T, clock config.Clock) (*daemon, gate) {
	t.Parallel()
	solves := make(gate)
	d := start(t, testConfig(t, clock), Options{Orders: orders(threeJobs), solve: solves.solve})
	solves.await(t).finish <- nil
	want(t, "planning", d.status().Planning, false)
	return d, solves
}

func TestBurstMakesOneResolve(t *testing.T) {
	d, solves := startGated(t, config.WallClock)
	for i := range 30 {
		d.send("m.disruption", add(fmt.Sprint("J", i), 100))
	}
	// A pause in the burst may have let a solve begin, which the rest made stale.
	solve := solves.await(t)
	for solve.jobs != 33 {
		solve = solves.await(t)
	}
	solve.finish <- nil
	status := d.status()
	want(t, "plan and planning", fmt.Sprint(status.Plan, status.Planning), "2 false")
}

func TestStaleSolveIsCancelledAndNotInstalled(t *testing.T) {
	d, solves := startGated(t, config.WallClock)
	d.send("m.disruption", add("D", 100))
	stale := solves.await(t)
	d.send("m.disruption", add("E", 100))
	<-stale.cancelled
	fresh := solves.await(t)
	want(t, "jobs", fresh.jobs, 5)
	fresh.finish <- nil
	want(t, "plan", d.status().Plan, 2)
}

func TestWallClockWaitsOnlyBriefly(t *testing.T) {
	d, solves := startGated(t, config.WallClock)
	replan := d.post("leeway.replan.m")
	solve := solves.await(t)
	status := d.post("leeway.status.m")
	want(t, "reason", d.next("").Reason, events.ReasonPlanning)
	want(t, "planning", receive[events.Status](d, status).Planning, true)
	solve.finish <- nil
	want(t, "plan after the replan", receive[events.Status](d, replan).Plan, 2)
}

func TestBusyMachineHoldsUpNoOther(t *testing.T) {
	if runtime.GOMAXPROCS(0) < 2 {
		t.Skip("one core runs one solve at a time")
	}
	d, solves := startGated(t, config.EventClock)
	d.send("m.disruption", add("D", 100))
	next := d.post("leeway.next.m")
	long := solves.await(t)

	ask[events.Loaded](d, "leeway.load.other", threeJobs)
	solves.await(t).finish <- nil
	want(t, "job", ask[events.Decision](d, "leeway.next.other", "").Job, "A")
	listed := ask[events.Machines](d, events.MachinesSubject, "").Machines
	want(t, "listing", fmt.Sprint(len(listed), listed[0].Planning, listed[1].Planning), "2 true false")

	long.finish <- nil
	want(t, "plan", receive[events.Decision](d, next).Plan, 2)
}

func TestLoadIsPlannedBeforeLaterEvents(t *testing.T) {
	t.Parallel()
	solves := make(gate)
	d := start(t, testConfig(t, config.EventClock), Options{Orders: orders(threeJobs), solve: solves.solve})
	d.send("m.disruption", add("D", 100))
	for _, jobs := range []int{3, 4} {
		solve := solves.await(t)
		want(t, "jobs", solve.jobs, jobs)
		solve.finish <- nil
	}
	want(t, "plan", d.status().Plan, 2)
}

func TestFailedSolveIsRetried(t *testing.T) {
	d, solves := startGated(t, config.EventClock)
	replan := d.post("leeway.replan.m")
	solves.await(t).finish <- errors.New("out of luck")
	failure := receive[events.Failure](d, replan).Error
	want(t, "code", failure.Code, events.Unavailable)
	wantText(t, failure.Message, "out of luck")
	solves.await(t).finish <- nil
	want(t, "plan", d.status().Plan, 2)
}

func TestFullQueueIsUnavailable(t *testing.T) {
	d, solves := startGated(t, config.EventClock)
	replies := d.post("leeway.replan.m")
	solve := solves.await(t)
	const asked = 2*maxQueue + 1
	for range asked {
		if err := d.conn.PublishRequest("leeway.status.m", replies.Subject, nil); err != nil {
			t.Fatal(err)
		}
	}
	want(t, "code", receive[events.Failure](d, replies).Error.Code, events.Unavailable)
	solve.finish <- nil
	for range asked {
		receive[events.Status](d, replies)
	}
}

func TestDrainAnswersWhatWasTaken(t *testing.T) {
	d, solves := startGated(t, config.EventClock)
	replan := d.post("leeway.replan.m")
	solve := solves.await(t)
	go d.stop()
	for {
		if _, err := d.conn.Request("$SRV.PING.leeway", nil, timeout); err != nil {
			break
		}
	}
	solve.finish <- nil
	want(t, "plan", receive[events.Status](d, replan).Plan, 2)
}
