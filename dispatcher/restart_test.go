package dispatcher

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

func TestRestartGoesOn(t *testing.T) {
	onBothClocks(t, func(t *testing.T, cfg config.Config) {
		d := startWithJobs(t, cfg)
		d.next("")
		const claim, block = `{"id": "r1", "completed": "A"}`, `{"id": "e1", "kind": "block", "job": "C"}`
		first := d.next(claim)
		d.send("m.disruption", block)
		d.send("m.release", `{"job": "C"}`)
		before := d.status()
		d.stop()

		d = startWithJobs(t, cfg)
		d.send("m.disruption", block)
		after := d.status()
		want(t, "jobs", states(after), "A:done B:running C:ready")
		want(t, "plan", after.Plan, before.Plan)
		again := d.next(claim)
		want(t, "the repeated answer", fmt.Sprint(again.Seq, again.Job, again.Repeat), fmt.Sprint(first.Seq, "B", false))
	})
}

func TestTheSameFileUndoesNoLaterLoad(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.WallClock)
	d := startWithJobs(t, cfg)
	want(t, "cancelled", ask[events.Loaded](d, "leeway.load.m", `{"jobs": [], "sync": true, "at": "ignored"}`).Cancelled, 3)
	d.stop()
	want(t, "jobs", states(startWithJobs(t, cfg).status()), "A:cancelled B:cancelled C:cancelled")
}

func TestStartIsRefused(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	d := startWithJobs(t, cfg)
	wantText(t, refusal(t, cfg, Options{}), cfg.Data, "in use")

	taken := testConfig(t, config.EventClock)
	taken.Listen = strings.TrimPrefix(d.url, "nats://")
	wantText(t, refusal(t, taken, Options{}), taken.Listen, "--listen")
	d.stop()

	unit, clock := cfg, cfg
	unit.Unit, clock.Clock = time.Hour, config.WallClock
	wantText(t, refusal(t, unit, Options{}), `"m"`, "unit")
	wantText(t, refusal(t, clock, Options{}), `"m"`, "clock")
	wantText(t, refusal(t, cfg, Options{Orders: orders(`{"jobs": [{"id": "X", "due": 5}]}`)}), `"m"`, "processing")
	want(t, "jobs", states(start(t, cfg, Options{}).status()), "A:ready B:ready C:ready")
}

func TestAlertsAreKeptAndOutliveAFailedPublish(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	d := startWithJobs(t, cfg)
	if err := d.js.DeleteStream(t.Context(), events.AlertsStream); err != nil {
		t.Fatal(err)
	}
	applied := d.subscribe("leeway.applied.m")
	d.send("m.disruption", `{"id": "e1", "kind": "down", "until": 50}`)
	receive[events.Applied](d, applied)
	d.stop()

	d = start(t, cfg, Options{})
	firing := d.status().Alerts
	kept := d.keptAlerts()
	want(t, "kept alerts", len(kept), len(firing))
	want(t, "machine_down kept", slices.ContainsFunc(kept, func(a events.Alert) bool { return a.Kind == events.MachineDown }), true)
	d.stop()

	// A further restart adds none.
	d = start(t, cfg, Options{})
	d.status()
	want(t, "kept alerts", len(d.keptAlerts()), len(firing))
}

// startNATS runs a server such as a plant would have already.
func startNATS(t *testing.T, options server.Options) *server.Server {
	t.Helper()
	options.Host, options.NoSigs = "127.0.0.1", true
	s := must(server.NewServer(&options))
	s.Start()
	t.Cleanup(func() { stopNATS(s) })
	want(t, "the server is ready", s.ReadyForConnections(timeout), true)
	return s
}

func stopNATS(s *server.Server) {
	s.Shutdown()
	s.WaitForShutdown()
}

func TestExternalServer(t *testing.T) {
	t.Parallel()
	options := server.Options{Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir()}
	external := startNATS(t, options)
	cfg := testConfig(t, config.EventClock)
	cfg.NATS, options.Port = external.ClientURL(), external.Addr().(*net.TCPAddr).Port
	d := startWithJobs(t, cfg)
	want(t, "job", d.next("").Job, "A")

	stopNATS(external)
	startNATS(t, options)
	applied := d.subscribe("leeway.applied.m")
	for deadline := time.Now().Add(timeout); time.Now().Before(deadline); {
		if _, err := d.conn.Request("$SRV.PING.leeway", nil, 100*time.Millisecond); err == nil {
			break
		}
	}
	d.send("m.completion", `{"id": "e1", "job": "A"}`)
	want(t, "applied", receive[events.Applied](d, applied).ID, "e1")

	d.stop()
	d.send("m.start", `{"job": "B"}`)
	d.send("new.disruption", add("X", 10))
	d = start(t, cfg, Options{})
	want(t, "machines", len(ask[events.Machines](d, events.MachinesSubject, "").Machines), 2)
	want(t, "jobs", states(d.status()), "A:done B:running C:ready")
}

func TestUnfitExternalServer(t *testing.T) {
	t.Parallel()
	external := startNATS(t, server.Options{Port: server.RANDOM_PORT})
	cfg := testConfig(t, config.WallClock)
	cfg.NATS = "nats://user:sesame@" + external.Addr().String()
	wantText(t, refusal(t, cfg, Options{}), "JetStream")

	guarded := startNATS(t, server.Options{Port: server.RANDOM_PORT, Username: "user", Password: "other"})
	cfg.NATS = "nats://user:sesame@" + guarded.Addr().String()
	message := refusal(t, cfg, Options{})
	wantText(t, message, "cannot join", guarded.Addr().String())
	want(t, "the password shows", strings.Contains(message, "sesame"), false)
}

func TestStopWhileTheServerIsAway(t *testing.T) {
	t.Parallel()
	external := startNATS(t, server.Options{Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir()})
	cfg := testConfig(t, config.WallClock)
	cfg.NATS = external.ClientURL()
	d := startWithJobs(t, cfg)
	want(t, "job", d.next("").Job, "A")
	stopNATS(external)
	d.stop() // fails the test unless Serve returns nil
}

func TestRefusedWriteIsNoClaim(t *testing.T) {
	t.Parallel()
	d := startWithJobs(t, testConfig(t, config.EventClock))
	d.status()
	journal := must(d.js.Stream(t.Context(), "LEEWAY_JOURNAL")).CachedInfo()
	full := journal.Config
	full.MaxMsgs = int64(journal.State.Msgs)
	must(d.js.UpdateStream(t.Context(), full))
	d.wantFailure("leeway.next.m", "", events.Unavailable)
	applied := d.subscribe("leeway.applied.m")
	d.send("m.disruption", `{"id": "e1", "kind": "cancel", "job": "C"}`)

	must(d.js.UpdateStream(t.Context(), journal.Config))
	want(t, "applied", receive[events.Applied](d, applied).ID, "e1")
	want(t, "jobs", states(d.status()), "A:ready B:ready C:cancelled")
}
