package dispatcher

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// part is one of a load's parts, each of so many rows.
func part(id string, n, of, size int, note string) string {
	rows := make([]string, size)
	for i := range rows {
		job := (n-1)*size + i
		rows[i] = fmt.Sprintf(`{"id": "J%06d", "processing": 1, "due": %d, "note": %q}`, job, job+1, note)
	}
	return fmt.Sprintf(`{"id": %q, "part": %d, "parts": %d, "jobs": [%s]}`, id, n, of, strings.Join(rows, ","))
}

func TestLoadInParts(t *testing.T) {
	t.Parallel()
	d := start(t, testConfig(t, config.EventClock), Options{})
	load := func(n int) events.Loaded { return ask[events.Loaded](d, "leeway.load.m", part("l1", n, 3, 2, "")) }

	want(t, "staged", load(1).Staged, true)
	want(t, "staged, by the retry's account", load(1).Staged, true)
	wantText(t, d.wantFailure("leeway.load.m", part("l1", 3, 3, 2, ""), events.BadRequest), "part 2 of 3")
	d.wantFailure("leeway.status.m", "", events.UnknownMachine)
	load(2)
	want(t, "added", load(3).Added, 6)
	want(t, "added, by the retry's account", load(3).Added, 6)
	want(t, "open jobs", d.status().OpenJobs, 6)

	ask[events.Loaded](d, "leeway.load.m", part("l2", 1, 3, 2, ""))
	wantText(t, d.wantFailure("leeway.load.m", part("l2", 2, 2, 2, ""), events.BadRequest), "3 parts")
}

func TestStagingIsBounded(t *testing.T) {
	t.Parallel()
	var s staging
	defer s.clear()
	stage := func(id string, n, size int) events.Code {
		_, _, err := s.add(loadKey{"m", id}, events.LoadRequest{Part: n, Parts: 9}, size)
		return codeOf(err)
	}
	want(t, "a part", stage("a", 1, maxStagedBytes-1), "")
	want(t, "its retry", stage("a", 1, maxStagedBytes-1), "")
	want(t, "another load", stage("b", 1, 2), events.Unavailable)
	want(t, "too much of one load", stage("a", 2, 2), events.TooLarge)
	want(t, "the other load again", stage("b", 1, 2), "")
}

func codeOf(err error) events.Code {
	if failure, ok := errors.AsType[*events.Error](err); ok {
		return failure.Code
	}
	return ""
}

// startNarrow serves on a server that carries only small messages, so that small
// tests cross the limit many times over.
func startNarrow(t *testing.T) (*daemon, config.Config) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	cfg.NATS = startNATS(t, server.Options{Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), MaxPayload: 8 << 10}).ClientURL()
	return start(t, cfg, Options{}), cfg
}

func TestBigLoadOutlivesARestart(t *testing.T) {
	d, cfg := startNarrow(t)
	const parts, size = 60, 50
	for n := 1; n <= parts; n++ {
		ask[events.Loaded](d, "leeway.load.m", part("big", n, parts, size, fmt.Sprint("lot ", n)))
	}
	want(t, "job", d.next("").Job, "J000000")
	d.stop()

	d = start(t, cfg, Options{})
	seen := 0
	for after, more := "", true; more; more = after != "" {
		page := ask[events.Status](d, "leeway.status.m", fmt.Sprintf(`{"after": %q, "limit": 60}`, after))
		for _, job := range page.Jobs {
			want(t, "job", job.ID+job.Attributes["note"], fmt.Sprintf("J%06dlot %d", seen, seen/size+1))
			seen++
		}
		after = page.After
	}
	want(t, "jobs", seen, parts*size)
}

func TestHistoryPagesLoseNothing(t *testing.T) {
	d, _ := startNarrow(t)
	const sent = 120
	for i := range sent {
		must(d.js.PublishAsync("leeway.events.m.disruption", []byte(add(fmt.Sprint(i), 1000))))
	}
	<-d.js.PublishAsyncComplete()
	for _, limit := range []int{1, 7, 0} {
		unseen := sent
		for before, more := uint64(0), true; more; more = before != 0 {
			page := ask[events.History](d, "leeway.history.m", fmt.Sprintf(`{"before": %d, "limit": %d}`, before, limit))
			want(t, "the page keeps its limit", len(page.Entries) <= pageSize(limit), true)
			for _, entry := range page.Entries {
				if entry.Event != nil {
					unseen--
					want(t, "job", entry.Event.Job, fmt.Sprint(unseen))
				}
			}
			before = page.Before
		}
		want(t, "events not seen", unseen, 0)
	}
}

func TestMachinePagesLoseNothing(t *testing.T) {
	d, _ := startNarrow(t)
	const machines = 40
	for i := range machines {
		d.send(fmt.Sprintf("m%02d.disruption", i), add("A", 10))
		d.send(fmt.Sprintf("m%02d-typo.start", i), `{"job": "A"}`)
	}
	for _, limit := range []int{3, 0} {
		seen := 0
		for after, more := "", true; more; more = after != "" {
			page := ask[events.Machines](d, events.MachinesSubject, fmt.Sprintf(`{"after": %q, "limit": %d}`, after, limit))
			want(t, "the page keeps its limit", len(page.Machines) <= pageSize(limit), true)
			for _, status := range page.Machines {
				want(t, "machine", status.Machine, fmt.Sprintf("m%02d", seen))
				seen++
			}
			after = page.After
		}
		want(t, "machines", seen, machines)
	}
}
