package dispatcher

import (
	"testing"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

func TestAQuoteChangesNothing(t *testing.T) {
	d := startWithJobs(t, testConfig(t, config.EventClock))
	d.next("")
	state := func() string {
		return string(d.request("leeway.status.m", "").Data) + string(d.request("leeway.history.m", "").Data)
	}
	before, records := state(), d.stored("LEEWAY_JOURNAL")

	quote := ask[events.Quote](d, "leeway.quote.m", `{"processing": 5, "due": 12, "at": 3}`)
	want(t, "promise", quote.Promise.String(), "35")
	want(t, "lateness", *quote.Lateness, 23)
	wantText(t, d.wantFailure("leeway.quote.m", `{"due": 12}`, events.BadRequest), "processing")
	d.wantFailure("leeway.quote.press", `{"processing": 5}`, events.UnknownMachine)

	want(t, "state", state(), before)
	want(t, "records", d.stored("LEEWAY_JOURNAL"), records)
}

func TestAQuotedJobMovesNoPromise(t *testing.T) {
	d := start(t, testConfig(t, config.EventClock), Options{Orders: orders(
		`{"jobs": [{"id": "A", "processing": 10, "due": 10}, {"id": "B", "processing": 10, "due": 25}]}`)})
	before := d.status().Jobs
	quote := ask[events.Quote](d, "leeway.quote.m", `{"processing": 5}`)
	want(t, "promise", quote.Promise.String(), "15")

	d.send("m.disruption", `{"kind": "add", "job": "C", "processing": 5, "due": `+quote.SafeDue.String()+`}`)
	after := d.status().Jobs
	for i, job := range before {
		want(t, job.ID+"'s promise", after[i].Promise.String(), job.Promise.String())
	}
	want(t, "the new promise", after[2].Promise.String(), "15")
}

func TestNothingIsQuotedDuringAnOpenEndedBreakdown(t *testing.T) {
	d := startWithJobs(t, testConfig(t, config.EventClock))
	d.send("m.disruption", `{"kind": "down"}`)
	want(t, "no promise", ask[events.Quote](d, "leeway.quote.m", `{"processing": 5}`).Promise.IsZero(), true)
}
