//go:build load

package dispatcher

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// BenchmarkStartAfterAMillionEvents times a start until it is ready. The store is
// built by a real daemon, on a server that does not sync, from events sent in batches.
func BenchmarkStartAfterAMillionEvents(b *testing.B) {
	for _, machines := range []int{20, 200} {
		b.Run(fmt.Sprint(machines, " machines"), func(b *testing.B) {
			cfg := testConfig(b, config.WallClock)
			fill(b, cfg, machines, 1_000_000)
			timeStart := func() float64 {
				began := time.Now()
				d := start(b, cfg, Options{})
				took := time.Since(began)
				want(b, "open jobs", ask[events.Status](d, "leeway.status.m0", "").OpenJobs, 500)
				d.stop()
				return took.Seconds()
			}
			for b.Loop() {
				b.ReportMetric(timeStart(), "clean-s")
				// At worst, a kill leaves the server no summary of its blocks that it trusts.
				for _, index := range must(filepath.Glob(filepath.Join(cfg.Data, "jetstream/*/streams/*/msgs/index.db"))) {
					must(0, os.Remove(index))
				}
				b.ReportMetric(timeStart(), "killed-s")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

func fill(b *testing.B, cfg config.Config, machines, total int) {
	const batch = 50
	unsynced := must(server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: cfg.Data, NoSigs: true}))
	unsynced.Start()
	defer stopNATS(unsynced)
	want(b, "the server is ready", unsynced.ReadyForConnections(timeout), true)
	cfg.NATS, cfg.Group.Lease = unsynced.ClientURL(), time.Minute
	d := start(b, cfg, Options{})
	defer d.stop()
	for m := range machines {
		ask[events.Loaded](d, fmt.Sprint("leeway.load.m", m), randomOrders(500))
	}
	for sent := 0; sent < total; {
		for m := range machines {
			for range batch {
				sent++
				body := fmt.Appendf(nil, `{"id": "e%d", "job": "WO-%d"}`, sent, (sent+sent/machines)%500)
				must(d.js.PublishAsync(events.EventSubject(fmt.Sprint("m", m), events.Release), body))
			}
			<-d.js.PublishAsyncComplete()
		}
		for m := range machines { // an answer waits for the events before it
			d.request(fmt.Sprint("leeway.history.m", m), `{"limit": 1}`)
		}
	}
	want(b, "events", d.stored("LEEWAY_EVENTS"), uint64(total))
}
