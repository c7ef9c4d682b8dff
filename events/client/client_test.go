package client_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

var breakdown = events.Event{Type: events.Disruption, Kind: events.Down}

func TestFailuresAreTheProtocolsErrors(t *testing.T) {
	ctx, c := start(t)
	for name, test := range map[string]struct {
		machine string
		request events.NextRequest
		code    events.Code
	}{
		"unknown machine":  {"press", events.NextRequest{}, events.UnknownMachine},
		"unknown job":      {"lathe", events.NextRequest{Job: "WO-9"}, events.UnknownJob},
		"unsafe pick":      {"lathe", events.NextRequest{Job: "WO-3"}, events.NotOnMenu},
		"wildcard":         {"*", events.NextRequest{}, events.BadRequest},
		"invalid request":  {"lathe", events.NextRequest{Limit: -1}, events.BadRequest},
		"not even in JSON": {"lathe", events.NextRequest{At: plan.PlainDate(math.NaN())}, events.BadRequest},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := c.Next(ctx, test.machine, test.request)
			if failure := wantCode(t, err, test.code); test.code == events.NotOnMenu && len(failure.Jobs) == 0 {
				t.Error("the refusal names no promise")
			}
		})
	}
}

func TestSendIsReflectedByTheNextRequest(t *testing.T) {
	ctx, c := start(t)
	id, err := c.Send(ctx, "lathe", breakdown)
	if err != nil || id == "" {
		t.Fatalf("Send = %q, %v", id, err)
	}
	if decision, err := c.Next(ctx, "lathe", events.NextRequest{}); err != nil || decision.Action != events.ActionDown || decision.Request == "" {
		t.Errorf("Next = %+v, %v; want down, under the request's id", decision, err)
	}
}

func TestApplyGivesTheVerdictAlsoOnARepeat(t *testing.T) {
	ctx, c := start(t)
	add := events.Event{Type: events.Disruption, Kind: events.Add, ID: "e1", Job: "WO-9", Columns: orders(1)[0].Columns}
	for range 2 {
		// The same id on another machine is another event.
		for _, machine := range []string{"lathe", "press"} {
			if id, err := c.Apply(ctx, machine, add); err != nil || id != "e1" {
				t.Fatalf("Apply on %s = %q, %v", machine, id, err)
			}
		}
		_, err := c.Apply(ctx, "lathe", events.Event{Type: events.Release, ID: "e2", Job: "WO-404"})
		if failure := wantCode(t, err, events.BadRequest); !strings.Contains(failure.Message, "WO-404") {
			t.Errorf("the rejection %q does not name the job", failure)
		}
	}
	machines, err := c.Machines(ctx)
	if err != nil || len(machines) != 2 || machines[0].OpenJobs != 4 || machines[1].OpenJobs != 1 {
		t.Errorf("Machines = %+v, %v; want 4 open jobs and 1", machines, err)
	}
}

func TestALoadAboveThePayloadLimitIsOneLoad(t *testing.T) {
	ctx, c := start(t)
	rows := orders(1200)
	for i := range rows {
		// JSON spells each of these in six bytes.
		rows[i].Attributes = map[string]string{"note": strings.Repeat("<", 300)}
	}
	loaded, err := c.Load(ctx, "Fräse 2.1", events.LoadRequest{Jobs: rows})
	if err != nil || loaded.Added != len(rows) || loaded.Staged {
		t.Fatalf("Load = %+v, %v", loaded, err)
	}
	status, err := c.Status(ctx, "Fräse_2_1", events.StatusRequest{})
	if err != nil || status.Name != "Fräse 2.1" || status.Plan != 1 || status.After != "" {
		t.Fatalf("got the name %q, plan %d, after %q and the error %v", status.Name, status.Plan, status.After, err)
	}
	ids := make([]string, len(status.Jobs))
	for i, job := range status.Jobs {
		ids[i] = job.ID
	}
	if len(ids) != len(rows) || len(slices.Compact(ids)) != len(rows) {
		t.Errorf("the status has %d jobs, want each of the %d once", len(ids), len(rows))
	}
}

func TestAnEmptyLoadCanCancelAll(t *testing.T) {
	ctx, c := start(t)
	_, err := c.Load(ctx, "lathe", events.LoadRequest{Sync: true})
	_ = wantCode(t, err, events.BadRequest)
	if loaded, err := c.Load(ctx, "lathe", events.LoadRequest{Jobs: events.Rows{}, Sync: true}); err != nil || loaded.Cancelled != 3 {
		t.Errorf("Load = %+v, %v; want 3 cancelled", loaded, err)
	}
}

func TestReplanAckAndHistory(t *testing.T) {
	ctx, c := start(t)
	// A replan would join the first solve, if that were still pending.
	_, err := c.Status(ctx, "lathe", events.StatusRequest{})
	must(err)
	if status, err := c.Replan(ctx, "lathe", events.ReplanRequest{}); err != nil || status.Plan != 2 {
		t.Fatalf("Replan = %+v, %v; want plan 2", status, err)
	}
	alerts, err := c.WatchAlerts(ctx, "lathe")
	must(err)
	_, err = c.Apply(ctx, "lathe", breakdown)
	must(err)
	down := awaitBreakdown(t, alerts, events.Firing)
	if alert, err := c.Ack(ctx, "lathe", events.AckRequest{Alert: down.ID}); err != nil || !alert.Acknowledged {
		t.Fatalf("Ack = %+v, %v", alert, err)
	}
	history, err := c.History(ctx, "lathe", events.HistoryRequest{})
	if err != nil || !slices.ContainsFunc(history.Entries, func(e events.Entry) bool { return e.Event != nil && e.Event.Kind == events.Down }) {
		t.Errorf("History = %+v, %v; want the breakdown in it", history, err)
	}
}

func TestKeptAlertsComeBeforeNewOnes(t *testing.T) {
	ctx, c := start(t)
	_, err := c.Apply(ctx, "lathe", breakdown)
	must(err)
	watching, stop := context.WithCancel(ctx)
	defer stop()
	alerts, err := c.WatchKeptAlerts(watching, events.AnyMachine)
	must(err)
	_, err = c.Apply(ctx, "lathe", events.Event{Type: events.Disruption, Kind: events.Up})
	must(err)
	fired := awaitBreakdown(t, alerts, events.Firing)
	if resolved := awaitBreakdown(t, alerts, events.Resolved); resolved.ID != fired.ID {
		t.Errorf("%s fired, but %s was resolved", fired.ID, resolved.ID)
	}
	stop()
	for range alerts {
		continue // until the channel is closed
	}
}

func TestDecisionsArePublishedWhenTheMachineIsFree(t *testing.T) {
	ctx, c := start(t)
	_, err := c.Next(ctx, "lathe", events.NextRequest{})
	must(err)
	decisions, err := c.WatchDecisions(ctx, events.AnyMachine)
	must(err)
	_, err = c.Send(ctx, "lathe", events.Event{Type: events.Completion, Job: "WO-1"})
	must(err)
	offer := <-decisions
	if got := fmt.Sprint(offer.Action, " ", offer.Job, " ", offer.Claimed); got != "run WO-2 false" {
		t.Errorf("got %s, want an offer to run WO-2", got)
	}
}

func awaitBreakdown(t *testing.T, alerts <-chan events.Alert, state events.AlertState) events.Alert {
	t.Helper()
	for alert := range alerts {
		if alert.Kind == events.MachineDown && alert.State == state {
			return alert
		}
	}
	t.Fatalf("no breakdown's alert was %s", state)
	return events.Alert{}
}
