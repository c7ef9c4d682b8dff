package client_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

// startNATS returns the URL of a server that no daemon has joined yet.
func startNATS(t *testing.T) string {
	t.Parallel()
	s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true})
	must(err)
	s.Start()
	t.Cleanup(func() {
		s.Shutdown()
		s.WaitForShutdown()
	})
	if !s.ReadyForConnections(10 * time.Second) {
		t.Fatal("the NATS server did not start")
	}
	return s.ClientURL()
}

func join(t *testing.T, url string) (stop func()) {
	cfg := daemonConfig(t.TempDir())
	cfg.NATS = url
	_, stop = serve(cfg)
	t.Cleanup(stop)
	return stop
}

func TestWithNoDaemonCallsEndWithTheirContext(t *testing.T) {
	conn := dial(startNATS(t))
	defer conn.Close()
	c := client.New(conn)
	_, nextErr := c.Next(bounded(t, 300*time.Millisecond), "lathe", events.NextRequest{})
	_, sendErr := c.Send(bounded(t, 300*time.Millisecond), "lathe", breakdown)
	_, keptErr := c.WatchKeptAlerts(bounded(t, 300*time.Millisecond), "lathe")
	for _, err := range []error{c.Ping(t.Context()), nextErr, sendErr, keptErr} {
		if failure := wantCode(t, err, events.Unavailable); failure.Message != "no daemon is serving" {
			t.Errorf("got the message %q", failure.Message)
		}
	}
	conn.Close()
	_, err := c.Machines(context.WithoutCancel(t.Context()))
	_ = wantCode(t, err, events.Unavailable)
}

func TestARequestThatTimesOutIsRepeatedUnderItsID(t *testing.T) {
	url := startNATS(t)
	conn := dial(url)
	defer conn.Close()
	// A listener turns "no responders" into silence.
	tries := make(chan *nats.Msg, 64)
	_, err := conn.ChanSubscribe(events.TopicNext.Subject("lathe"), tries)
	must(err)
	answers := make(chan events.Decision)
	go func() {
		decision, _ := client.New(conn).Next(bounded(t, 30*time.Second), "lathe", events.NextRequest{})
		answers <- decision
	}()
	first := <-tries
	join(t, url)
	decision := <-answers
	if decision.Job != "WO-1" || decision.Request == "" || !strings.Contains(string(first.Data), decision.Request) {
		t.Errorf("the first try was %s, and the answer %+v", first.Data, decision)
	}
}

func TestAnEventThatOutlivesItsDaemonIsAppliedOnce(t *testing.T) {
	url := startNATS(t)
	conn := dial(url)
	defer conn.Close()
	c := client.New(conn)
	join(t, url)()

	add := events.Event{Type: events.Disruption, Kind: events.Add, Job: "WO-9", Columns: orders(1)[0].Columns}
	var err error
	add.ID, err = c.Apply(bounded(t, 500*time.Millisecond), "lathe", add)
	if failure := wantCode(t, err, events.Unavailable); !strings.Contains(failure.Message, "is stored") {
		t.Errorf("got the message %q", failure.Message)
	}
	join(t, url)
	ctx := bounded(t, 30*time.Second)
	if _, err := c.Apply(ctx, "lathe", add); err != nil {
		t.Fatal(err)
	}
	if status, err := c.Status(ctx, "lathe", events.StatusRequest{}); err != nil || status.OpenJobs != 4 {
		t.Errorf("Status = %+v, %v; want 4 open jobs", status, err)
	}
}

func TestCallsOutlastARestart(t *testing.T) {
	t.Parallel()
	ctx, cfg := bounded(t, 30*time.Second), daemonConfig(t.TempDir())
	url, stop := serve(cfg)
	conn := dial(url)
	defer conn.Close()
	c := client.New(conn)
	alerts, err := c.WatchKeptAlerts(ctx, "lathe")
	must(err)
	stop()

	applied := make(chan error)
	go func() {
		_, err := c.Apply(ctx, "lathe", breakdown)
		applied <- err
	}()
	cfg.Listen = strings.TrimPrefix(url, "nats://")
	_, stop = serve(cfg)
	defer stop()
	if err := <-applied; err != nil {
		t.Fatal(err)
	}
	awaitBreakdown(t, alerts, events.Firing)
}
