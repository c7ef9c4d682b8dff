package board_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
)

// useOwnBoard starts a daemon, and turns to the board that it serves once its
// health check names the role.
func (p *plant) useOwnBoard(cfg config.Config, role string) {
	free := must(net.Listen("tcp", "127.0.0.1:0"))
	_ = free.Close()
	cfg.Listen, cfg.HTTP, cfg.Data = "127.0.0.1:0", free.Addr().String(), p.t.TempDir()
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan error, 1)
	go func() { stopped <- dispatcher.Serve(ctx, cfg, dispatcher.Options{Log: zerolog.Nop()}) }()
	p.t.Cleanup(func() {
		cancel()
		if err := <-stopped; err != nil {
			p.t.Error(err)
		}
	})
	p.Server = &httptest.Server{URL: "http://" + cfg.HTTP}
	for deadline, said := time.Now().Add(waitLimit), ""; said != role+"\n"; time.Sleep(10 * time.Millisecond) {
		if response, err := p.browser.Get(p.URL + "/healthz"); err == nil {
			_ = response.Body.Close()
			_, said = p.send(http.MethodGet, "/healthz", "")
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("the daemon is %q, want %s", said, role)
		}
	}
}

func TestAStandbyServesTheBoard(t *testing.T) {
	t.Parallel()
	shared := must(server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true}))
	shared.Start()
	t.Cleanup(shared.WaitForShutdown)
	t.Cleanup(shared.Shutdown)
	if !shared.ReadyForConnections(waitLimit) {
		t.Fatal("the NATS server did not start")
	}
	p, cfg := &plant{t: t, browser: newBrowser()}, defaults()
	cfg.NATS = shared.ClientURL()
	p.useOwnBoard(cfg, "active")
	p.useOwnBoard(cfg, "standby")
	p.post("orders/load", threeJobs, 200, `"added":3`)
	p.post("do/start", `{"machine":"lathe","job":"A"}`, 200)
	await(p.watch(""), "floor", func(f floor) bool { return len(f.Machines) == 1 && f.Machines[0].Running == "A" })
}

func TestTheBoardOfADaemonWithUsersHasTheRightsThatItNeeds(t *testing.T) {
	t.Parallel()
	p := &plant{t: t, browser: newBrowser()}
	p.useOwnBoard(withUsers(t, defaults(), password), "active")
	p.post("orders/load", threeJobs, 401)
	p.post("login", `{"name":"operator","password":"`+password+`"}`, 200)
	p.post("orders/load", threeJobs, 200, `"added":3`)
	p.post("do/down", `{"machine":"lathe"}`, 200)
	p.post("do/up", `{"machine":"lathe"}`, 200)
	await(p.watch("?alerts"), "alerts", func(a alerts) bool { return len(a.Past) > 0 })
}

func TestWatchingWritesNothing(t *testing.T) {
	t.Parallel()
	cfg := defaults()
	cfg.Clock = config.WallClock
	p := open(t, cfg)
	p.post("orders/load", threeJobs, 200)
	records := func() (last []uint64) {
		for _, name := range []string{"LEEWAY_JOURNAL", "LEEWAY_EVENTS"} {
			last = append(last, must(must(jetstream.New(p.conn)).Stream(t.Context(), name)).CachedInfo().State.LastSeq)
		}
		return last
	}
	live := p.watch("?machine=lathe")
	offered := func(m machine) bool { return m.Offer != nil && m.Offer.Job != "" }
	await(live, "machine", offered)
	before := records()
	await(live, "machine", offered)
	if after := records(); !slices.Equal(before, after) {
		t.Errorf("the streams grew from %v to %v", before, after)
	}
}
