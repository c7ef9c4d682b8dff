package board_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

type floor struct {
	Machines []struct {
		events.Status
		Firing, Unacknowledged int
	}
}

type machine struct {
	Status  events.Status
	Offer   *events.Decision
	History []events.Entry
	Offsets []struct{ Seconds int }
	Error   *events.Error
}

type alerts struct{ Firing, Past []events.Alert }

func TestAnOperatorRunsAMachine(t *testing.T) {
	t.Parallel()
	p := open(t, defaults())
	live := p.watch("?machine=lathe")
	await(live, "machine", func(m machine) bool { return m.Error != nil && m.Error.Code == events.UnknownMachine })
	p.post("orders/load", threeJobs, 200)
	await(live, "machine", func(m machine) bool { return m.Offer != nil && m.Offer.MenuSize == 3 && !m.Offer.Claimed })

	p.post("do/start", `{"machine":"lathe"}`, 400)
	p.post("do/start", `{"machine":"lathe","job":"B"}`, 200)
	p.post("do/start", `{"machine":"lathe","job":"A"}`, 409, "B is running")
	await(live, "machine", func(m machine) bool { return m.Status.Running == "B" && m.Status.Jobs[0].ID == "B" && m.Offer == nil })
	p.post("do/complete", `{"machine":"lathe","job":"B","attempt":2}`, 400)
	p.post("do/complete", `{"machine":"lathe","job":"B","attempt":1}`, 200)

	for _, repair := range []string{"soon", "14:30", "-5m", "0"} {
		p.post("do/down", `{"machine":"lathe","repair":"`+repair+`"}`, 400, "expected a length")
	}
	p.post("do/down", `{"machine":"lathe","repair":"1h"}`, 200)
	if until, _ := p.status("lathe").DownUntil.Plain(); until != 60 {
		t.Errorf("down until %v, want 60", until)
	}
	p.post("do/start", `{"machine":"lathe","job":"A"}`, 409, "A was not started")
	p.post("do/up", `{"machine":"lathe"}`, 200)

	rush := `{"id":"once","machine":"lathe","job":"R","processing":"15m","due":"200"}`
	p.post("do/quote", rush, 200, `"promise"`)
	if open := p.status("lathe").OpenJobs; open != 2 {
		t.Errorf("%d jobs are open after a quote, want 2", open)
	}
	p.post("do/add", rush, 200)
	p.post("do/add", rush, 200)
	p.post("do/add", `{"machine":"lathe","job":"S","processing":"long"}`, 400, "work")
	p.post("do/replan", `{"machine":"lathe"}`, 200, `"open_jobs":3`)
	p.post("do/explode", `{"machine":"lathe"}`, 400, "unknown action")
}

func TestAlertsFireAreAcknowledgedAndPass(t *testing.T) {
	t.Parallel()
	p := open(t, defaults())
	p.post("orders/load", threeJobs, 200)
	p.post("do/down", `{"machine":"lathe"}`, 200)
	live := p.watch("?alerts")
	firing := await(live, "alerts", func(a alerts) bool { return len(a.Firing) > 0 }).Firing
	p.post("do/ack", fmt.Sprintf(`{"machine":"lathe","alert":%q}`, firing[0].ID), 200)
	await(live, "floor", func(f floor) bool {
		return f.Machines[0].Firing == len(firing) && f.Machines[0].Unacknowledged == len(firing)-1
	})
	p.post("do/up", `{"machine":"lathe"}`, 200)
	passed := func(a alerts) bool { return len(a.Firing) == 0 && len(a.Past) == len(firing) }
	await(live, "alerts", passed)
	p.Server = p.serve(p.cfg)
	await(p.watch("?alerts"), "alerts", passed)
}

func TestAFileIsLoadedOnlyOnceItIsSettledAndConfirmed(t *testing.T) {
	t.Parallel()
	p := open(t, defaults())
	const unsure = "id\tprocessing\tdue\nA\t1,200\t03/04/2027 12:00\n"
	p.post("orders/read?name=week.csv", unsure, 400, "week.csv", "--date-order", "--decimal")
	p.post("orders/read?date-order=ymd", unsure, 400, "dmy or mdy")
	p.post("orders/read?day-hours=NaN", unsure, 400, "--day-hours")
	p.post("orders/read?column=colour%3Dx", unsure, 400, "NAME=HEADER")
	p.post("orders/read?column=due%3DShip", "id,processing,Ship\nA,1,77\n", 200, `"due":77`)
	p.post("orders/read?date-order=dmy&decimal=comma", unsure, 200, "2027-04-03T12:00:00+02:00", `"processing":1.2`)
	p.post("orders/load", "id,processing,due\nA,x,1\nB,1,y\nC,1,1\n", 400, `\"x\"`, `\"y\"`)
	p.post("orders/load", threeJobs+strings.Repeat("\n", 16<<20), 413, "16 MiB")
	if machines := must(p.daemon.Machines(t.Context())); len(machines) > 0 {
		t.Fatalf("loaded unconfirmed: %v", machines)
	}
	p.post("orders/load", threeJobs, 200, `"added":3`)
	p.post("orders/load?sync=true", "id,machine,processing,due\nA,lathe,10,100\n", 200, `"cancelled":2`)
}

func TestTypedTimesAreInTheMachinesZone(t *testing.T) {
	t.Parallel()
	p := open(t, defaults())
	p.post("orders/load", "id,processing,due\nA,10,2040-01-05 12:00\n", 200)
	p.post("do/add", `{"machine":"main","job":"R","processing":"5","due":"2040-07-01T08:00"}`, 200)
	view := await(p.watch("?machine=main"), "machine", func(m machine) bool { return len(m.Status.Jobs) == 2 })
	if due, _ := view.Status.Jobs[1].Due.Wall(); !due.Equal(time.Date(2040, 7, 1, 6, 0, 0, 0, time.UTC)) {
		t.Errorf("due %v, want 08:00 of Berlin's summer", due)
	}
	if o := view.Offsets; len(o) < 2 || o[0].Seconds+o[1].Seconds != 3*3600 {
		t.Errorf("offsets %v, want winter and summer", o)
	}
}

func TestViewersShareTheirLooksAndLeaveNoTrace(t *testing.T) {
	t.Parallel()
	p := open(t, defaults())
	p.post("orders/load", threeJobs, 200)
	peeks := must(p.conn.SubscribeSync(events.TopicNext.Subject("lathe")))
	const viewers = 256
	for range viewers {
		await(p.watch("?machine=lathe"), "machine", func(m machine) bool { return m.Offer != nil })
	}
	if status, _ := p.send("GET", "/api/live", ""); status != 503 {
		t.Errorf("one viewer too many got %d", status)
	}
	if looks, _, _ := peeks.Pending(); looks > viewers/4 {
		t.Errorf("%d looks for %d viewers", looks, viewers)
	}
	if peek := must(peeks.NextMsg(waitLimit)); strings.Contains(string(peek.Data), `"id"`) {
		t.Errorf("the peek %s would take the place of a controller's remembered answer", peek.Data)
	}
}

func TestALongBookIsCutToTheJobsThatComeFirst(t *testing.T) {
	t.Parallel()
	p := open(t, defaults())
	const jobs = 5200
	file := []byte("id,release,processing,due\n")
	for i := range jobs {
		file = fmt.Appendf(file, "J%04d,%d,1,%d\n", i, 2*(jobs-i), 2*(jobs-i)+1)
	}
	p.post("orders/load", string(file), 200)
	status := await(p.watch("?machine=main"), "machine", func(m machine) bool { return m.Error == nil }).Status
	if got := status.Jobs; status.OpenJobs != jobs || len(got) != 5000 || got[0].ID != "J5199" || got[4999].ID != "J0200" {
		t.Errorf("%d of %d jobs, from %s to %s", len(got), status.OpenJobs, got[0].ID, got[len(got)-1].ID)
	}
}
