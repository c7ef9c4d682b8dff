//go:build linux && faults

package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

// A crew works machines until it is stopped, and notes what it was told.
type crew struct {
	*box
	stop    atomic.Bool
	working sync.WaitGroup
	rounds  atomic.Int64
	claims  [4][]string
}

func startCrew(b *box) *crew {
	c := &crew{box: b}
	for m := range c.claims {
		b.load(fmt.Sprint("m", m), 1000)
	}
	for m := range c.claims {
		c.working.Go(func() { c.work(m) })
	}
	return c
}

// work claims a job, has a breakdown, which raises an alert, and completes the job.
func (c *crew) work(m int) {
	machine := fmt.Sprint("m", m)
	for n := 0; !c.stop.Load() && n < 1000; n++ {
		var decision events.Decision
		for try := 0; !decision.Claimed; try++ {
			c.insist("leeway.next."+machine, fmt.Sprintf(`{"id": "r%d-%d"}`, n, try), &decision)
		}
		c.claims[m] = append(c.claims[m], decision.Job)
		c.insist(events.EventSubject(machine, events.Disruption), fmt.Sprintf(`{"id": "down%d", "kind": "down"}`, n), nil)
		c.insist(events.EventSubject(machine, events.Disruption), fmt.Sprintf(`{"id": "up%d", "kind": "up"}`, n), nil)
		c.insist(events.EventSubject(machine, events.Completion), fmt.Sprintf(`{"id": "done%d", "job": %q}`, n, decision.Job), nil)
		c.rounds.Add(1)
	}
}

func (c *crew) awaitProgress() {
	c.Helper()
	for goal, deadline := c.rounds.Load()+8, time.Now().Add(time.Minute); c.rounds.Load() < goal; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatal("the work has stalled")
		}
	}
}

func (b *box) history(machine string) (entries []events.Entry) {
	for before := uint64(0); ; {
		var page events.History
		b.insist("leeway.history."+machine, fmt.Sprintf(`{"before": %d}`, before), &page)
		if entries, before = append(entries, page.Entries...), page.Before; before == 0 {
			slices.Reverse(entries)
			return entries
		}
	}
}

// audit holds each machine's history against what its crew was told, and the kept
// alerts against the history.
func (c *crew) audit() {
	c.stop.Store(true)
	c.working.Wait()
	var raised []string
	for m, told := range c.claims {
		var claims, applied, sent []string
		for _, entry := range c.history(fmt.Sprint("m", m)) {
			switch {
			case entry.Decision != nil && entry.Decision.Claimed:
				claims = append(claims, entry.Decision.Job)
			case entry.Event != nil:
				applied = append(applied, entry.Event.ID)
			case entry.Alert != nil:
				raised = append(raised, fmt.Sprint(entry.Alert.ID, "/", entry.Alert.Revision))
			}
		}
		for n := range told {
			sent = append(sent, fmt.Sprint("down", n), fmt.Sprint("up", n), fmt.Sprint("done", n))
		}
		if !slices.Equal(claims, told) || !slices.Equal(applied, sent) || len(slices.Compact(slices.Sorted(slices.Values(told)))) != len(told) {
			c.Errorf("m%d: claimed %v and applied %v; the crew was given %v", m, claims, applied, told)
		}
	}
	kept := c.keptAlerts()
	for _, key := range raised {
		if kept[key] != 1 {
			c.Errorf("alert %s is kept %d times", key, kept[key])
		}
	}
	if rounds := int(c.rounds.Load()); len(raised) < 2*rounds {
		c.Errorf("%d breakdowns raised and resolved %d alerts", rounds, len(raised))
	}
	if code := execute(c.Context(), []string{"verify", "--data", c.data}, nil, os.Stdout, os.Stderr); code != exitOK {
		c.Errorf("verify exits with %d", code)
	}
}

func (b *box) keptAlerts() map[string]int {
	stream, kept := sure(b.js.Stream(b.Context(), events.AlertsStream)), map[string]int{}
	for seq := range stream.CachedInfo().State.LastSeq {
		var alert events.Alert
		sure(0, json.Unmarshal(sure(stream.GetMsg(b.Context(), seq+1)).Data, &alert))
		kept[fmt.Sprint(alert.ID, "/", alert.Revision)]++
	}
	return kept
}

func TestKillsUnderLoadLoseNothing(t *testing.T) {
	b := startBox(t, t.TempDir(), "--grace", "100ms")
	c := startCrew(b)
	random := rand.New(rand.NewPCG(6, 1))
	for range 20 {
		if random.IntN(4) > 0 { // or else it is killed while it starts
			c.awaitProgress()
		}
		time.Sleep(time.Duration(random.IntN(60_000)) * time.Microsecond)
		b.kill()
		b.start()
	}
	c.audit()

	// A release falls overdue while the daemon is dead, and nobody asks afterwards.
	release := time.Now().Add(2 * time.Second)
	b.insist("leeway.load.late", fmt.Sprintf(`{"jobs": [{"id": "L", "processing": 1, "release": %q}]}`, release.Format(time.RFC3339Nano)), nil)
	b.kill()
	time.Sleep(time.Until(release) + 200*time.Millisecond)
	b.start()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		var last struct{ Message struct{ Data []byte } }
		var alert events.Alert
		err := b.try("$JS.API.STREAM.MSG.GET."+events.AlertsStream, `{"next_by_subj": "leeway.alerts.late"}`, time.Second, &last)
		if err == nil && json.Unmarshal(last.Message.Data, &alert) == nil && alert.Kind == events.ReleaseOverdue {
			return
		}
	}
	t.Error("the timer did not fire")
}

func TestFullDiskLosesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=32m"); err != nil {
		t.Skipf("cannot mount a small disk: %v", err)
	}
	t.Cleanup(func() { sure(0, syscall.Unmount(dir, 0)) })
	b := startBox(t, filepath.Join(dir, "data"))
	c := startCrew(b)
	for range 3 {
		c.awaitProgress()
		filler := filepath.Join(dir, "filler")
		if os.WriteFile(filler, make([]byte, 33<<20), 0o600) == nil {
			t.Fatal("the disk is not full")
		}
		for b.try(events.EventSubject("probe", events.Release), "{}", time.Second, nil) == nil {
			continue // the last page of a file may have room
		}
		for b.try("leeway.load.probe", `{"jobs": []}`, time.Second, nil) == nil {
			continue
		}
		sure(0, os.Remove(filler))
	}
	c.awaitProgress()
	b.kill() // what was acknowledged must be on the disk
	b.start()
	c.audit()
}
