package dispatcher

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// BenchmarkClaim sets a controller's round trip, on a machine with 550 to 450 open
// jobs, beside its floor: a request whose handler makes one fenced, synced write.
// The two take turns, so that both meet the same disk and the same load.
func BenchmarkClaim(b *testing.B) {
	d := start(b, testConfig(b, config.WallClock), Options{})
	must(d.js.CreateStream(b.Context(), jetstream.StreamConfig{Name: "FLOOR", Subjects: []string{"floor.write"}}))
	daemonSide := must(nats.Connect(d.url))
	defer daemonSide.Close()
	streams, last := must(jetstream.New(daemonSide)), uint64(0)
	must(daemonSide.Subscribe("floor.request", func(msg *nats.Msg) {
		last = must(streams.Publish(b.Context(), "floor.write", make([]byte, 128), jetstream.WithExpectLastSequencePerSubject(last))).Sequence
		_ = msg.Respond(nil)
	}))
	must(0, daemonSide.Flush())

	var claims, floors []time.Duration
	var subject, job string
	for i := 0; b.Loop(); i++ {
		if i%100 == 0 {
			ask[events.Loaded](d, fmt.Sprint("leeway.load.m", i), randomOrders(550))
			subject = fmt.Sprint("leeway.next.m", i)
			job = ask[events.Decision](d, subject, "").Job
		}
		body := fmt.Sprintf(`{"completed": %q}`, job)
		began := time.Now()
		d.request("floor.request", body)
		between := time.Now()
		reply := d.request(subject, body)
		claims, floors = append(claims, time.Since(between)), append(floors, between.Sub(began))
		decision := decoded[events.Decision](reply.Data)
		want(b, "a new claim", decision.Claimed && !decision.Repeat, true)
		job = decision.Job
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(medianMicroseconds(claims), "claim-µs")
	b.ReportMetric(medianMicroseconds(floors), "floor-µs")
	b.ReportMetric(medianMicroseconds(claims)/medianMicroseconds(floors), "ratio")
}

func randomOrders(jobs int) string {
	random, rows := rand.New(rand.NewPCG(1, 2)), make([]string, jobs)
	for i := range rows {
		rows[i] = fmt.Sprintf(`{"id": "WO-%d", "processing": %d, "due": %d}`, i, 1+random.IntN(100), 10*jobs+random.IntN(50*jobs))
	}
	return `{"jobs": [` + strings.Join(rows, ",") + `]}`
}

func medianMicroseconds(times []time.Duration) float64 {
	slices.Sort(times)
	return times[len(times)/2].Seconds() * 1e6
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
