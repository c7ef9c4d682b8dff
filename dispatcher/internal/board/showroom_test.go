package board_test

import (
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/events"
)

func TestTheDemoShopGoesOnOvernightFromWhatAVisitorDoes(t *testing.T) {
	t.Parallel()
	cfg := must(defaults().WithCalendar(sim.ShowroomHours()))
	cfg.Handover = sim.ShowroomHandover
	p := open(t, cfg)
	timeline := cfg.Timeline("")
	timeline.Zero = time.Date(2027, 3, 15, 20, 0, 0, 0, cfg.Zone)
	shop := sim.NewShowroom(p.daemon, timeline)
	work := func(minutes int) {
		for range minutes {
			if err := shop.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
	}
	work(5)
	p.post("do/complete", `{"machine":"Band saw","job":"`+p.status("Band saw").Running+`"}`, 200)
	p.post("do/add", `{"machine":"Band saw","job":"RUSH","processing":"10m","due":"2027-03-15T20:30"}`, 200)
	p.post("do/down", `{"machine":"Band saw","repair":"15m"}`, 200)
	work(260)
	status := p.status("Band saw")
	if rush := status.Jobs[0]; status.Down || rush.ID != "RUSH" || rush.State != events.Done || len(status.Jobs) <= 13 {
		t.Errorf("want the saw repaired, its rush order done and more work ordered: %+v", status)
	}
}
