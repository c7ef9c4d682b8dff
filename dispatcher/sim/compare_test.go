package sim_test

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
	"github.com/leeway-scheduling/leeway/plan"
)

var badDay = sim.Trouble{Overruns: 0.2, NoShows: 0.2, Breakdowns: 1, BreakdownLength: 100 * minute, RushOrders: 2}

func compare(t *testing.T, book sim.Shop, study sim.Study) []sim.Score {
	t.Helper()
	scores, err := sim.Compare(t.Context(), book, config.Default(), study)
	if err != nil {
		t.Fatal(err)
	}
	return scores
}

func TestTheSeedDecidesTheScores(t *testing.T) {
	under := func(seed uint64) []sim.Score {
		return compare(t, paperBook(4, 12, widths[2]), sim.Study{Runs: 3, Seed: seed, Trouble: badDay})
	}
	if first := under(1); !reflect.DeepEqual(first, under(1)) || reflect.DeepEqual(first, under(2)) {
		t.Error("want the same scores from the same seed, and others from another")
	}
}

func TestInsideTheWindowsNoPromiseIsMissedAndNothingIsResolved(t *testing.T) {
	books := []sim.Shop{slackBook(8, 20, 10)}
	for _, w := range widths {
		books = append(books, paperBook(32, 12, w))
	}
	for i, book := range books {
		for _, s := range compare(t, book, sim.Study{Runs: 2, Seed: 1}) {
			promises := s.Policy == sim.Leeway || s.Policy == sim.UniformPromises || s.Policy == sim.StrictMenu
			if promises && (s.PromisesMissed != 0 || s.Resolves != 0) {
				t.Errorf("book %d: %+v", i, s)
			}
		}
	}
}

func TestACancelledStudyHasNoScores(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	study := sim.Study{Runs: 50, Progress: func(float64) { cancel() }}
	if scores, err := sim.Compare(ctx, paperBook(1, 12, widths[2]), config.Default(), study); scores != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v and the error %v", scores, err)
	}
}

func TestADaemonScoresAsTheMachineInMemory(t *testing.T) {
	book, study := paperBook(3, 12, widths[2]), sim.Study{Runs: 2, Seed: 7, Trouble: badDay}
	want := compare(t, book, study)[0]
	if want.Policy = sim.Daemon; want.Resolves == 0 || want.PromisesMissed == 0 {
		t.Fatalf("the day is too good to tell: %+v", want)
	}
	withDaemon(t, config.EventClock, time.Minute, func(ctx context.Context, c *client.Client) {
		stage := sim.Stage{Client: c, Prefix: "try-", Timeout: time.Minute}
		if got, err := sim.Rehearse(ctx, book, study, stage); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v and the error %v, want %+v", got, err, want)
		}
		before, _ := c.Machines(ctx)
		_, err := sim.Rehearse(ctx, book, study, stage)
		after, _ := c.Machines(ctx)
		if err == nil || !strings.Contains(err.Error(), `"try-1-m0" already`) || len(after) != 6 || !reflect.DeepEqual(before, after) {
			t.Errorf("a second play gave the error %v, and left %+v", err, after)
		}
		for _, m := range after {
			if m.OpenJobs != 0 {
				t.Errorf("%s is left with %d open jobs", m.Machine, m.OpenJobs)
			}
		}
	})
}

func TestAPlayKeepsItsPace(t *testing.T) {
	const unit = 10 * time.Millisecond
	for clock, speed := range map[config.Clock]float64{config.WallClock: 0, config.EventClock: 0.5} {
		book := shopOf(sim.Machine{Name: "saw", Jobs: []sim.Job{job("a", 0, 5, 1000), job("b", 20, 5, 1000)}})
		book.Timeline.Unit = unit
		withDaemon(t, clock, unit, func(ctx context.Context, c *client.Client) {
			began := time.Now()
			score, err := sim.Rehearse(ctx, book, sim.Study{Runs: 1}, sim.Stage{Client: c, Speed: speed, Timeout: time.Minute})
			least := 25 * unit * time.Duration(1+2*speed)
			if took := time.Since(began); err != nil || took < least || *score.MeanLmax != 25-1000 {
				t.Errorf("%s: got %+v and the error %v after %s, want at least %s", clock, score, err, took, least)
			}
		})
	}
}

func TestTheWallClockRefusesAnotherTime(t *testing.T) {
	withDaemon(t, config.WallClock, time.Minute, func(ctx context.Context, c *client.Client) {
		longAgo := sim.Workshop(time.Date(2001, time.March, 15, 6, 0, 0, 0, time.UTC))
		for speed, book := range map[float64]sim.Shop{60: paperBook(1, 3, widths[0]), 0: longAgo} {
			_, err := sim.Rehearse(ctx, book, sim.Study{Runs: 1}, sim.Stage{Client: c, Speed: speed, Timeout: time.Minute})
			if failure, ok := errors.AsType[*events.Error](err); !ok || !strings.Contains(failure.Message, "--clock events") {
				t.Errorf("speed %v: got the error %v", speed, err)
			}
		}
		if machines, err := c.Machines(ctx); err != nil || len(machines) > 0 {
			t.Errorf("got %v and the error %v, want no machine", machines, err)
		}
	})
}

func TestDrawnValuesLieInTheirWindows(t *testing.T) {
	book := paperBook(8, 20, widths[3])
	shop, err := sim.Draw(book, sim.Trouble{}, 3)
	if err != nil {
		t.Fatal(err)
	}
	outside := func(t plan.Time, w plan.Window) bool { return t < w.Min || t > w.Max }
	for _, m := range shop.Machines {
		for _, job := range m.Jobs {
			if w, err := book.Timeline.Job(job.Order, 0); err != nil || outside(job.Arrival, w.Release) || outside(job.Processing, w.Processing) {
				t.Fatalf("%+v lies outside %+v; error %v", job, w, err)
			}
		}
	}
}
