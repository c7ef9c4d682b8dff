package machine

import (
	"testing"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

func TestWhateverChangesTheProblemOutdatesItsTicket(t *testing.T) {
	columns := plan.Columns{Processing: plan.PlainDuration(10), Due: at(100)}
	for _, event := range []events.Event{
		{Type: events.Completion, Job: "B", At: at(0)},
		{Type: events.Start, Job: "B", At: at(0)},
		{Type: events.Completion, Job: "B"},
		{Type: events.Start, Job: "B"},
		{Type: events.Disruption, Kind: events.Cancel, Job: "B"},
		{Type: events.Disruption, Kind: events.Block, Job: "B"},
		{Type: events.Disruption, Kind: events.Abort, Job: "A"},
		{Type: events.Disruption, Kind: events.Add, Job: "C", Columns: columns},
		{Type: events.Disruption, Kind: events.Revise, Job: "B", Columns: plan.Columns{Due: at(50)}},
		{Type: events.Disruption, Kind: events.Down, Until: at(30)},
	} {
		s := newShop(t, Settings{EventClock: true})
		s.load(plan.Order{ID: "A", Columns: columns}, plan.Order{ID: "B", Columns: columns})
		s.must(func() error { return s.Apply(s.wall, events.Event{Type: events.Start, Job: "A", At: at(1)}) })
		s.must(func() error { return s.Replan(s.wall, events.ReplanRequest{}) })
		before, _ := s.Pending()
		s.must(func() error { return s.Apply(s.wall, event) })
		if after, pending := s.Pending(); after == before || !pending {
			t.Errorf("a solve in flight survives %+v", event)
		}
	}
}
