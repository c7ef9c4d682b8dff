package sim_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/events/client"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const minute plan.Time = 60_000

func withDaemon(t *testing.T, clock config.Clock, unit time.Duration, use func(context.Context, *client.Client)) {
	t.Helper()
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP, cfg.Clock, cfg.Unit = t.TempDir(), "127.0.0.1:0", config.Off, clock, unit
	ctx, stop := context.WithTimeout(t.Context(), 30*time.Second)
	defer stop()
	work := func(url string) {
		defer stop()
		conn, err := nats.Connect(url)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		use(ctx, client.New(conn))
	}
	if err := dispatcher.Serve(ctx, cfg, dispatcher.Options{Log: zerolog.Nop(), Ready: work}); err != nil {
		t.Fatal(err)
	}
}

// play runs the shop against a new daemon.
func play(t *testing.T, shop sim.Shop, observe func(sim.Step) error) (runs []sim.Run, err error) {
	t.Helper()
	withDaemon(t, config.EventClock, time.Minute, func(ctx context.Context, c *client.Client) {
		runs, err = sim.Play(ctx, shop, c, observe)
	})
	return runs, err
}

func job(id string, release, processing, due float64) sim.Job {
	return sim.Job{
		Order: plan.Order{ID: id, Columns: plan.Columns{
			Release: plan.PlainDate(release), Processing: plan.PlainDuration(processing), Due: plan.PlainDate(due),
		}},
		Arrival: plan.Time(release) * minute, Processing: plan.Time(processing) * minute,
	}
}

func with(job sim.Job, change func(*sim.Job)) sim.Job {
	change(&job)
	return job
}

func shopOf(machines ...sim.Machine) sim.Shop {
	return sim.Shop{Timeline: calendar.Timeline{Unit: time.Minute}, Machines: machines}
}

func TestTheFloorFollowsItsTruth(t *testing.T) {
	a, b := job("a", 0, 10, 10), job("b", 0, 10, 100)
	painted := func(j *sim.Job) { j.Order.Family, j.Order.Setup = "red", plan.PlainDuration(5) }
	stop := func(from, to plan.Time) []sim.Breakdown {
		return []sim.Breakdown{{From: from * minute, To: to * minute}}
	}
	tests := []struct {
		machine sim.Machine
		want    string
	}{
		{sim.Machine{Name: "overrun", Jobs: []sim.Job{with(a, func(j *sim.Job) { j.Processing = 25 * minute }), b}}, "a 0-25, b 25-35"},
		{sim.Machine{Name: "late delivery", Jobs: []sim.Job{with(job("a", 20, 10, 30), func(j *sim.Job) { j.Arrival = 90 * minute })}}, "a 90-100"},
		{sim.Machine{Name: "no-show", Jobs: []sim.Job{with(job("a", 20, 10, 30), func(j *sim.Job) { j.Arrival = plan.Never }), b}}, "b 0-10"},
		{sim.Machine{Name: "rush order", Jobs: []sim.Job{a, b, with(job("r", 5, 5, 15), func(j *sim.Job) { j.Placed = 5 * minute })}}, "a 0-10, r 10-15, b 15-25"},
		{sim.Machine{Name: "setups", Jobs: []sim.Job{with(a, painted), with(b, painted)}}, "a 0-15, b 15-25"},
		{sim.Machine{Name: "paused job", Jobs: []sim.Job{a, b}, Breakdowns: stop(4, 30)}, "a 0-36, b 36-46"},
		{sim.Machine{Name: "down at the opening", Jobs: []sim.Job{a}, Breakdowns: stop(0, 30)}, "a 30-40"},
		{sim.Machine{Name: "down as a job ends", Jobs: []sim.Job{a, b}, Breakdowns: stop(10, 30)}, "a 0-10, b 10-40"},
		{sim.Machine{Name: "delivery while down", Jobs: []sim.Job{job("a", 20, 10, 30)}, Breakdowns: stop(5, 50)}, "a 50-60"},
	}
	shop := shopOf()
	for _, test := range tests {
		shop.Machines = append(shop.Machines, test.machine)
	}
	var times []plan.Time
	runs, err := play(t, shop, func(step sim.Step) error {
		times = append(times, step.At)
		return nil
	})
	if err != nil || !slices.IsSorted(times) {
		t.Fatalf("got the error %v, and steps at %v", err, times)
	}
	worked := map[string][]string{}
	for _, run := range runs {
		worked[run.Machine] = append(worked[run.Machine], fmt.Sprintf("%s %d-%d", run.Job, run.Start/minute, run.End/minute))
	}
	for _, test := range tests {
		if got := strings.Join(worked[test.machine.Name], ", "); got != test.want {
			t.Errorf("%s: got %s, want %s", test.machine.Name, got, test.want)
		}
	}
}

func TestTheWorkshopKeepsEveryPromiseWhereNothingBreaks(t *testing.T) {
	runs, err := play(t, sim.Workshop(time.Date(2027, time.March, 15, 6, 0, 0, 0, time.UTC)), nil)
	if err != nil || len(runs) != 40 {
		t.Fatalf("got %d runs and the error %v, want 40", len(runs), err)
	}
	for _, run := range runs {
		if run.Machine != "lathe" && (run.End > run.Promise || run.Promise == plan.Never) {
			t.Errorf("%+v did not keep a promise", run)
		}
	}
}

func TestAnObserverCanEndThePlay(t *testing.T) {
	enough := errors.New("enough")
	shop := shopOf(sim.Machine{Name: "saw", Jobs: []sim.Job{job("a", 0, 10, 10)}})
	if _, err := play(t, shop, func(sim.Step) error { return enough }); !errors.Is(err, enough) {
		t.Errorf("got the error %v", err)
	}
}

func TestAnImpossibleShopIsRefusedBeforeAnyMessage(t *testing.T) {
	a := job("a", 0, 10, 10)
	for want, machine := range map[string]sim.Machine{
		"job a: expected an id of its own": {Jobs: []sim.Job{a, a}},
		"job a: processing":                {Jobs: []sim.Job{job("a", 0, -1, 10)}},
		"the breakdown at 5":               {Breakdowns: []sim.Breakdown{{From: 5 * minute, To: 9 * minute}, {From: 0, To: 6 * minute}}},
	} {
		if _, err := sim.Play(t.Context(), shopOf(machine), nil, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
