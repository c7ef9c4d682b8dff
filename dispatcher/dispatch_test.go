package dispatcher

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

func onBothClocks(t *testing.T, test func(*testing.T, config.Config)) {
	t.Parallel()
	for _, clock := range []config.Clock{config.WallClock, config.EventClock} {
		t.Run(string(clock), func(t *testing.T) {
			t.Parallel()
			test(t, testConfig(t, clock))
		})
	}
}

func TestControllerLoop(t *testing.T) {
	onBothClocks(t, func(t *testing.T, cfg config.Config) {
		d := startWithJobs(t, cfg)
		want(t, "a peek's claim", d.next(`{"peek": true}`).Claimed, false)
		var ran []string
		for decision := d.next(""); decision.Action != events.ActionIdle; {
			want(t, "claimed", decision.Claimed, true)
			want(t, "repeat", d.next("").Repeat, true)
			ran = append(ran, decision.Job)
			decision = d.next(fmt.Sprintf(`{"completed": %q}`, decision.Job))
		}
		want(t, "jobs run", fmt.Sprint(ran), "[A B C]")
		want(t, "plan", d.status().Plan, 1)
	})
}

func TestDecisionIsPublishedWhenTheMachineBecomesFree(t *testing.T) {
	onBothClocks(t, func(t *testing.T, cfg config.Config) {
		d := startWithJobs(t, cfg)
		d.next("")
		decisions := d.subscribe("leeway.dispatch.m")
		d.send("m.completion", `{"job": "A"}`)
		offer := receive[events.Decision](d, decisions)
		want(t, "offer", fmt.Sprint(offer.Job, " ", offer.Claimed), "B false")
	})
}

func TestReplyReflectsAcknowledgedEvents(t *testing.T) {
	onBothClocks(t, func(t *testing.T, cfg config.Config) {
		d := start(t, cfg, Options{})
		for i := range 20 {
			token := fmt.Sprintf("m%02d", i)
			d.send(token+".disruption", add("A", 10))
			if i%2 == 0 {
				want(t, "machines", len(ask[events.Machines](d, events.MachinesSubject, "").Machines), i+1)
			}
			d.send(token+".start", `{"job": "A"}`)
			want(t, "running", ask[events.Status](d, "leeway.status."+token, "").Running, "A")
		}
	})
}

func TestReplyWaitsForABacklog(t *testing.T) {
	onBothClocks(t, func(t *testing.T, cfg config.Config) {
		d := startWithJobs(t, cfg)
		for i := range 2 * maxBatch {
			must(d.js.PublishAsync("leeway.events.m.disruption", []byte(add(fmt.Sprint("J", i), 5000))))
		}
		<-d.js.PublishAsyncComplete()
		want(t, "open jobs", d.status().OpenJobs, 3+2*maxBatch)
	})
}

func TestConcurrentRequestsClaimOnce(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	decisions := make([]events.Decision, 50)
	var asking sync.WaitGroup
	for i := range decisions {
		asking.Go(func() {
			decisions[i] = decoded[events.Decision](must(d.conn.Request("leeway.next.m", nil, timeout)).Data)
		})
	}
	asking.Wait()
	firsts := slices.DeleteFunc(decisions, func(d events.Decision) bool { return d.Job == "A" && d.Repeat })
	want(t, "answers that are no repeat of A", len(firsts), 1)
}

func TestEventsAreConfirmedOrRejected(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	applied, rejected := d.subscribe("leeway.applied.m"), d.subscribe("leeway.rejected.*")
	for _, bad := range []struct{ subject, body, id string }{
		{"m.start", `{"id": "e1", "job": "nobody"}`, "e1"},
		{"m.start", `{{`, ""},
		{"m.lunch", `{"id": "e2"}`, "e2"},
		{"m.start.now", `{"id": "e3", "job": "A"}`, "e3"},
		{"m.*", `{"id": "e4", "job": "A"}`, "e4"},
		{"m", `{"id": "e5", "job": "A"}`, "e5"},
		{"ghost.start", `{"id": "e6", "job": "A"}`, "e6"},
	} {
		d.send(bad.subject, bad.body)
		report := receive[events.Rejected](d, rejected)
		want(t, "rejection", fmt.Sprint(report.Subject, " ", report.ID), events.EventsPrefix+bad.subject+" "+bad.id)
	}
	d.send("*.start", `{"job": "B"}`)
	d.send("m.start", `{"id": "good", "job": "A"}`)
	want(t, "applied", receive[events.Applied](d, applied).ID, "good")
	want(t, "jobs", states(d.status()), "A:running B:ready C:ready")
	want(t, "machines", len(ask[events.Machines](d, events.MachinesSubject, "").Machines), 1)

	// The rejected event stays rejected once its machine exists.
	ask[events.Loaded](d, "leeway.load.ghost", threeJobs)
	want(t, "running", ask[events.Status](d, "leeway.status.ghost", "").Running, "")
}

// A bridge that republishes another stream's messages passes such headers on.
func TestAnEventsHeadersDoNotMoveTheCursor(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	for job, header := range map[string]nats.Header{
		"A": {"Nats-Sequence": {"9000"}, "Nats-Subject": {"elsewhere"}, "Nats-Time-Stamp": {"noon"}},
		"B": {"Status": {"404"}},
	} {
		must(d.js.PublishMsg(t.Context(), &nats.Msg{Subject: "leeway.events.m.start", Header: header}))
		body := fmt.Appendf(nil, `{"kind": "cancel", "job": %q}`, job)
		must(d.js.PublishMsg(t.Context(), &nats.Msg{Subject: "leeway.events.m.disruption", Header: header, Data: body}))
	}
	d.send("m.start", `{"job": "C"}`)
	want(t, "jobs", states(d.status()), "A:cancelled B:cancelled C:running")
}

func TestFailures(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	d.wantFailure("leeway.next.m", "[\r\n]", events.BadRequest)
	d.wantFailure("leeway.next.*", "", events.BadRequest)
	d.wantFailure("leeway.next.m", `{"job": "Z"}`, events.UnknownJob)
	d.wantFailure("leeway.next.m", `{"job": "C"}`, events.NotOnMenu)
	d.wantFailure("leeway.history.m", `{"before": 99999999999}`, events.BadRequest)

	records := d.stored("LEEWAY_JOURNAL")
	for _, topic := range []string{"next", "status", "replan", "history", "ack"} {
		d.wantFailure("leeway."+topic+".ghost", `{"alert": "x", "at": 5}`, events.UnknownMachine)
	}
	d.wantFailure("leeway.load.ghost", `{"jobs": [{"id": "A", "processing": -1, "due": 1}]}`, events.BadRequest)
	want(t, "records", d.stored("LEEWAY_JOURNAL"), records)
}

func TestRepliesGoOnlyToInboxes(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	for _, reply := range []string{"leeway.events.m.inbox", "leeway.alerts.inbox", "leeway-journal.records.inbox", "$KV.inbox.x", "plant.orders"} {
		if err := d.conn.PublishRequest("leeway.next.m", reply, nil); err != nil {
			t.Fatal(err)
		}
	}
	want(t, "repeat", d.next("").Repeat, false)
	want(t, "events and alerts", d.stored("LEEWAY_EVENTS")+d.stored(events.AlertsStream), 0)

	own := must(nats.Connect(d.url, nats.CustomInboxPrefix("saw.Inbox")))
	defer own.Close()
	want(t, "job", decoded[events.Decision](must(own.Request("leeway.next.m", nil, timeout)).Data).Job, "A")
}

func TestTimersFireInSilence(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.WallClock)
	cfg.Unit, cfg.Tolerance = 20*time.Millisecond, 0
	d := start(t, cfg, Options{})
	alerts := d.subscribe("leeway.alerts.m")
	ask[events.Loaded](d, "leeway.load.m", threeJobs)
	alert := receive[events.Alert](d, alerts)
	want(t, "alert", fmt.Sprint(alert.Kind, " ", alert.State), "guarantee_broken firing")
	want(t, "acknowledged", ask[events.Alert](d, "leeway.ack.m", fmt.Sprintf(`{"alert": %q}`, alert.ID)).Acknowledged, true)
}

func TestDiscovery(t *testing.T) {
	t.Parallel()
	d := start(t, testConfig(t, config.WallClock), Options{})
	var subjects []string
	for _, endpoint := range ask[micro.Info](d, "$SRV.INFO.leeway", "").Endpoints {
		subjects = append(subjects, endpoint.Subject)
	}
	want(t, "endpoints", fmt.Sprint(subjects),
		"[leeway.next.* leeway.status.* leeway.replan.* leeway.load.* leeway.quote.* leeway.history.* leeway.ack.* leeway.machines.main leeway.machines]")
}
