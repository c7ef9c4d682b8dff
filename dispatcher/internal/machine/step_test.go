package machine

import (
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

func TestAStepInOurOwnClockDoesNoLastingHarm(t *testing.T) {
	for name, step := range map[string]time.Duration{
		"a year ahead": 365 * 24 * time.Hour, "two hours ahead": 2 * time.Hour, "an hour back": -time.Hour, "1970": -57 * 365 * 24 * time.Hour,
	} {
		s := newShop(t, Settings{Tolerance: minute, Grace: 15 * minute})
		began := s.wall
		order := func(id string, release, due int) plan.Order {
			return plan.Order{ID: id, Columns: plan.Columns{Release: at(release), Processing: plan.PlainDuration(10), Due: at(due)}}
		}
		s.load(order("A", 0, 100), order("B", 0, 200), order("C", 50, 60))

		s.wall = began.Add(step)
		if claim, err := s.next(events.NextRequest{}); err != nil || claim.Job != "A" {
			t.Fatalf("%s: %+v, %v", name, claim, err)
		}
		s.wall = began.Add(10 * time.Minute)
		if claim, err := s.next(events.NextRequest{Completed: "A"}); err != nil || claim.Job != "B" {
			t.Fatalf("%s: %+v, %v", name, claim, err)
		}
		status := s.status(plan.Date{})
		wake, _ := s.Wake()
		c := status.Jobs[2]
		if !status.At.Equal(plan.WallDate(s.wall)) || status.Guarantee != events.Holds || len(status.Alerts) > 0 || wake.After(began.Add(2*time.Hour)) ||
			c.State != events.Expected || !c.Promise.Equal(c.Due) || *status.PromisedLateness > 120 {
			t.Errorf("%s: next wake at %s, %+v", name, wake, status)
		}
	}
}
