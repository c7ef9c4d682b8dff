package dispatcher

import (
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// BenchmarkClaim sets a controller's round trip, on a machine of up to 100 open
// jobs, beside its floor: a request whose handler makes one fenced, synced write.
func BenchmarkClaim(b *testing.B) {
	b.Run("leeway", func(b *testing.B) {
		d := start(b, testConfig(b, config.EventClock), Options{})
		var subject, job string
		for i := 0; b.Loop(); i++ {
			if i%100 == 0 {
				b.StopTimer()
				ask[events.Loaded](d, fmt.Sprint("leeway.load.m", i), part("l", 1, 1, 101, ""))
				subject = fmt.Sprint("leeway.next.m", i)
				job = ask[events.Decision](d, subject, "").Job
				b.StartTimer()
			}
			job = ask[events.Decision](d, subject, fmt.Sprintf(`{"completed": %q}`, job)).Job
		}
	})
	b.Run("floor", func(b *testing.B) {
		d := start(b, testConfig(b, config.EventClock), Options{})
		must(d.js.CreateStream(b.Context(), jetstream.StreamConfig{Name: "FLOOR", Subjects: []string{"floor.write"}}))
		var last uint64
		must(d.conn.Subscribe("floor.request", func(msg *nats.Msg) {
			last = must(d.js.Publish(b.Context(), "floor.write", make([]byte, 128), jetstream.WithExpectLastSequencePerSubject(last))).Sequence
			_ = msg.Respond(nil)
		}))
		for b.Loop() {
			d.request("floor.request", "")
		}
	})
}

// BenchmarkRestart measures the time to the first answer on the largest machine.
func BenchmarkRestart(b *testing.B) {
	cfg := testConfig(b, config.EventClock)
	d := start(b, cfg, Options{})
	const parts = 20
	for n := 1; n <= parts; n++ {
		ask[events.Loaded](d, "leeway.load.m", part("big", n, parts, plan.MaxJobs/parts, ""))
	}
	d.next("")
	d.stop()
	for b.Loop() {
		d := start(b, cfg, Options{})
		want(b, "open jobs", d.status().OpenJobs, plan.MaxJobs)
		d.stop()
	}
}
