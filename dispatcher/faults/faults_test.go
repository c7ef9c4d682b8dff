//go:build faults && linux

// Package faults kills and pauses real daemons and NATS servers under load, and
// checks that one machine that never failed could have given all the answers.
package faults

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"
)

var (
	faults   = flag.Int("faults", 6, "how many faults to cause in all")
	clusters = flag.Int("clusters", 1, "how many clusters share them; set -parallel as high")
	seed     = flag.Uint64("seed", 1, "picks the faults, though not how they interleave with the load")
)

const (
	// aim is the longest that a controller should wait. The run reports each miss.
	aim = 15 * time.Second
	// stuck is more than the servers' elections explain, and fails the run.
	stuck = 30 * time.Second
)

// A fault is what happens to whom.
type fault struct{ verb, victim string }

// The deck is played in order, so that the shortest run has the faults that matter most.
var deck = []fault{
	{"kill", "the active daemon"}, {"pause", "a NATS server"}, {"pause", "the active daemon"},
	{"kill", "a NATS server"}, {"pause", "the standby"}, {"kill", "a NATS server"},
	{"kill", "the active daemon"}, {"pause", "a NATS server"}, {"pause", "the active daemon"}, {"kill", "the standby"},
}

// A tally holds the longest wait of any controller during each fault.
type tally struct {
	sync.Mutex
	waits      map[string][]time.Duration
	operations int
}

func TestFaults(t *testing.T) {
	binaries, total := build(t), &tally{waits: map[string][]time.Duration{}}
	t.Cleanup(func() { total.report(t) })
	for i := range *clusters {
		t.Run(fmt.Sprint("cluster-", i+1), func(t *testing.T) {
			t.Parallel()
			r := run{T: t, cluster: startCluster(t, binaries), random: rand.New(rand.NewPCG(*seed, uint64(i)))}
			r.play((*faults+i) / *clusters, total)
		})
	}
}

type run struct {
	*testing.T
	cluster  *cluster
	stations []*station
	random   *rand.Rand
}

func (r *run) play(faults int, total *tally) {
	asking := []step{(*station).feed, (*station).control, (*station).observe}
	for i, steps := range [][]step{asking, asking, {(*station).report}} {
		s, stop := startStation(r.T, r.cluster.url, fmt.Sprint("m", i+1), steps...)
		r.stations = append(r.stations, s)
		defer func() {
			stop()
			s.checkHistory()
			total.Lock()
			defer total.Unlock()
			total.operations += len(s.history)
		}()
	}
	for n := range faults {
		f, began := deck[n%len(deck)], time.Now()
		victim := r.inflict(f)
		r.cluster.awaitHealth(r.T)
		r.awaitDispatch()
		var wait time.Duration
		for _, s := range r.stations {
			longest, _ := s.since(began)
			wait = max(wait, longest)
		}
		r.Logf("%s fault %d: %s %s (%s): waited %.1f s", began.Format(time.TimeOnly), n+1, f.verb, f.victim, victim.name, wait.Seconds())
		if wait > stuck {
			r.Errorf("dispatch was not back within %s", stuck)
		}
		total.Lock()
		total.waits[f.verb+" "+f.victim] = append(total.waits[f.verb+" "+f.victim], wait)
		total.Unlock()
	}
}

// inflict returns once the victim runs again. Mostly the others have to get by
// without it first, but one in four comes back in the middle of the failover.
func (r *run) inflict(f fault) *process {
	active, standby := r.cluster.roles(r.T)
	victim := map[string]*process{
		"the active daemon": active, "the standby": standby, "a NATS server": r.cluster.servers[r.random.IntN(3)],
	}[f.victim]
	if f.verb == "kill" {
		victim.kill()
		defer victim.start(r.T)
	} else {
		check(r.T, victim.cmd.Process.Signal(syscall.SIGSTOP))
		defer func() { check(r.T, victim.cmd.Process.Signal(syscall.SIGCONT)) }()
	}
	time.Sleep(time.Duration(r.random.Int64N(int64(6 * time.Second))))
	if r.random.IntN(4) > 0 {
		r.awaitDispatch()
	}
	return victim
}

func (r *run) awaitDispatch() {
	now := time.Now()
	for _, s := range r.stations {
		await(r.T, s.machine+" is dispatched", func() bool { _, served := s.since(now); return served })
	}
}

func (total *tally) report(t *testing.T) {
	count, missed := 0, 0
	for _, kind := range slices.Sorted(maps.Keys(total.waits)) {
		waits := slices.Sorted(slices.Values(total.waits[kind]))
		count += len(waits)
		inTime, _ := slices.BinarySearch(waits, aim+1)
		missed += len(waits) - inTime
		t.Logf("%-24s %3d times: median %4.1f s, longest %4.1f s", kind, len(waits), waits[len(waits)/2].Seconds(), slices.Max(waits).Seconds())
	}
	t.Logf("%d faults, %d with a wait over %s, %d operations checked, seed %d", count, missed, aim, total.operations, *seed)
}
