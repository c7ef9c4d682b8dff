package dispatcher

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/spf13/pflag"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

func TestQuietMachineIsTrimmedAndKeepsItsState(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.WallClock)
	cfg.Retention = 300 * time.Millisecond
	d := startWithJobs(t, cfg)
	const claim, down = `{"id": "r1"}`, `{"id": "e1", "kind": "down"}`
	first := d.next(claim)
	d.send("m.disruption", down)
	d.send("typo.start", `{"job": "A"}`)
	before := d.status()
	waitUntil(t, "the history is gone", func() bool {
		return d.stored("LEEWAY_EVENTS")+d.stored(events.AlertsStream) == 0 && len(ask[events.History](d, "leeway.history.m", "").Entries) == 0
	})
	d.stop()

	cfg.Retention = time.Hour
	d = start(t, cfg, Options{})
	after := d.status()
	want(t, "state", fmt.Sprint(states(after), after.Down, len(after.Alerts)), fmt.Sprint(states(before), true, len(before.Alerts)))
	want(t, "the repeated answer", d.next(claim).Seq, first.Seq)
	want(t, "alerts sent again", d.stored(events.AlertsStream), 0)
	d.send("m.disruption", `{"kind": "up"}`)
	want(t, "down", d.status().Down, false)
	want(t, "machines", must(Verify(t.Context(), cfg, "")).Machines, 1)
}

// storeConfig names a new, empty store.
func storeConfig(t *testing.T, joined bool) config.Config {
	cfg := testConfig(t, config.EventClock)
	if joined {
		cfg.NATS = startNATS(t, server.Options{Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir()}).ClientURL()
	}
	return cfg
}

func TestBackupWhileServing(t *testing.T) {
	for _, joined := range []bool{false, true} {
		t.Run(fmt.Sprint("joined ", joined), func(t *testing.T) {
			t.Parallel()
			cfg, file := storeConfig(t, joined), filepath.Join(t.TempDir(), "backup")
			d := startWithJobs(t, cfg)
			d.next("")
			// Each of these events is rejected with one alert.
			d.send("m.start", `{"job": "none"}`)
			done := make(chan error, 1)
			go func() {
				_, err := Backup(t.Context(), cfg, file)
				done <- err
			}()
			for ; len(done) == 0; time.Sleep(2 * time.Millisecond) {
				d.send("m.start", `{"job": "none"}`)
			}
			must(0, <-done)
			_, err := Restore(t.Context(), cfg, file)
			want(t, "a restore over a store is refused", err != nil, true)

			cfg = storeConfig(t, joined)
			found := must(Restore(t.Context(), cfg, file))
			d = start(t, cfg, Options{})
			want(t, "jobs", states(d.status()), "A:running B:ready C:ready")
			want(t, "alerts", d.stored(events.AlertsStream), max(found.Events, 1))
		})
	}
}

func TestBadBackupIsRefused(t *testing.T) {
	t.Parallel()
	sound := must(os.ReadFile(fixture))
	flipped := bytes.Clone(sound)
	flipped[len(flipped)/2] ^= 1
	for why, content := range map[string][]byte{
		"is damaged":   flipped,
		"cut short":    sound[:len(sound)-4],
		"is not a":     []byte("id,due\n"),
		"newer leeway": bytes.Replace(sound, []byte("format 1"), []byte("format 9"), 1),
	} {
		cfg, file := storeConfig(t, false), filepath.Join(t.TempDir(), "backup")
		must(0, os.WriteFile(file, content, 0o600))
		_, err := Restore(t.Context(), cfg, file)
		wantText(t, fmt.Sprint(err), why)
		want(t, "files left besides the lock", len(must(os.ReadDir(cfg.Data))), 1)
	}
}

// Every later version must open the fixture. A new format adds one, and replaces none.
const fixture = "testdata/store-format-1.tar.gz"

var writeFixture = flag.Bool("write-fixture", false, "write the stored fixture, if there is none")

func fixtureConfig(t *testing.T) config.Config {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	config.AddFlags(flags, "config")
	must(0, flags.Set("config", "testdata/store.yaml"))
	cfg := must(config.Load(flags))
	cfg.Data, cfg.Listen, cfg.HTTP = t.TempDir(), "127.0.0.1:0", config.Off
	return cfg
}

const fixtureClaim = `{"id": "r1", "at": "2027-03-26T13:00:00+01:00"}`

// makeFixture leaves a snapshot, records after it, and an event that waits.
func makeFixture(t *testing.T) {
	cfg := fixtureConfig(t)
	d := start(t, cfg, Options{})
	ask[events.Loaded](d, "leeway.load.m", `{"at": "2027-03-26T13:00:00+01:00", "jobs": [
		{"id": "A", "processing": 120, "due": "2027-03-29T07:00:00+02:00"},
		{"id": "B", "processing": 60, "due": "2027-03-29T08:00:00+02:00"},
		{"id": "C", "processing": 60, "due": "2027-03-30T14:00:00+02:00"}]}`)
	d.next(fixtureClaim)
	d.send("m.disruption", `{"id": "e1", "kind": "down", "at": "2027-03-26T13:30:00+01:00", "until": "2027-03-29T09:00:00+02:00"}`)
	for i := 0; d.stored("LEEWAY_SNAPSHOTS") == 0; i++ {
		d.send("m.release", fmt.Sprintf(`{"id": "filler%d", "job": "B"}`, i))
		d.status()
	}
	d.send("m.disruption", `{"id": "e2", "kind": "cancel", "job": "C"}`)
	t.Logf("%s", d.request("leeway.status.m", "").Data)
	d.stop()

	cfg.Group.Machines = []string{"other"}
	d = start(t, cfg, Options{})
	d.send("m.disruption", `{"id": "e3", "kind": "add", "job": "D", "processing": 30, "due": "2027-03-31T14:00:00+02:00"}`)
	must(Backup(t.Context(), cfg, fixture))
}

func TestFixtureOpens(t *testing.T) {
	if *writeFixture {
		makeFixture(t)
	}
	t.Parallel()
	cfg := fixtureConfig(t)
	found := must(Restore(t.Context(), cfg, fixture))
	want(t, "machines, snapshots and bad ones", fmt.Sprint(found.Machines, found.Snapshots, found.BadSnapshots), "1 1 0")
	d := start(t, cfg, Options{})
	d.send("m.disruption", `{"id": "e1", "kind": "up"}`) // the id is known, so this is a repeat
	status := d.status()
	want(t, "jobs", states(status), "A:running B:ready C:cancelled D:ready")
	want(t, "calendar and outage", fmt.Sprint(status.WorkingTime, status.Down), "true true")
	var firing []string
	for _, alert := range status.Alerts {
		firing = append(firing, string(alert.Kind))
	}
	wantText(t, strings.Join(firing, " "), "machine_down")
	wantText(t, string(d.request("leeway.status.m", "").Data), `"down_until":"2027-03-29T09:00:00+02:00"`)
	again := d.next(fixtureClaim)
	want(t, "the first answer", fmt.Sprint(again.Job, again.Claimed, again.Repeat), "Atrue false")
	history := ask[events.History](d, "leeway.history.m", "").Entries
	want(t, "the history begins with the load", history[len(history)-1].Loaded != nil, true)
}
