//go:build linux && load

package main

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

// BenchmarkShop has every machine claim job after job, from 550 open jobs down to
// 450. In turns with that, as many writers make fenced, synced writes to a bare
// stream on the same server, so that both meet the same disk and the same load.
func BenchmarkShop(b *testing.B) {
	const turns, perTurn = 5, 20
	for _, machines := range []int{20, 200} {
		b.Run(fmt.Sprint(machines, " machines"), func(b *testing.B) {
			for b.Loop() {
				shop := startBox(b, b.TempDir())
				sure(shop.js.CreateStream(b.Context(), jetstream.StreamConfig{Name: "BARE", Subjects: []string{"bare.*"}}))
				running, last := make([]events.Decision, machines), make([]uint64, machines)
				for m := range machines {
					shop.load(fmt.Sprint("m", m), 550)
					shop.insist(fmt.Sprint("leeway.next.m", m), "", &running[m])
				}
				var bare, claims time.Duration
				for turn := range turns {
					bare += allAtOnce(machines, perTurn, func(m, _ int) {
						last[m] = sure(shop.js.Publish(b.Context(), fmt.Sprint("bare.", m), make([]byte, 128), jetstream.WithExpectLastSequencePerSubject(last[m]))).Sequence
					})
					claims += allAtOnce(machines, perTurn, func(m, n int) {
						body := fmt.Sprintf(`{"id": "r%d-%d", "completed": %q}`, turn, n, running[m].Job)
						running[m] = events.Decision{}
						if err := shop.try(fmt.Sprint("leeway.next.m", m), body, time.Minute, &running[m]); err != nil || !running[m].Claimed || running[m].Repeat {
							b.Errorf("no new claim: %+v, %v", running[m], err)
						}
					})
				}
				total := float64(machines * turns * perTurn)
				b.ReportMetric(total/claims.Seconds(), "claims/s")
				b.ReportMetric(total/bare.Seconds(), "bare/s")
				b.ReportMetric(100*bare.Seconds()/claims.Seconds(), "%-of-bare")
				b.ReportMetric(shop.peakMiB(), "peak-MiB")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

func allAtOnce(workers, steps int, step func(worker, n int)) time.Duration {
	var working sync.WaitGroup
	began := time.Now()
	for worker := range workers {
		working.Go(func() {
			for n := range steps {
				step(worker, n)
			}
		})
	}
	working.Wait()
	return time.Since(began)
}

// peakMiB is the most memory that the daemon and its server have had resident.
func (b *box) peakMiB() float64 {
	status := sure(os.ReadFile(fmt.Sprintf("/proc/%d/status", b.process.Process.Pid)))
	return sure(strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)) / 1024
}
