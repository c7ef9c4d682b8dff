package dispatcher

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

// joinedConfig is that of daemons on a new server, with a lease that no test outlasts.
func joinedConfig(t *testing.T) config.Config {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	cfg.NATS = startNATS(t, server.Options{Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir()}).ClientURL()
	cfg.Group.Lease = time.Minute
	return cfg
}

func inGroup(cfg config.Config, name string, patterns ...string) config.Config {
	cfg.Group.Name, cfg.Group.Machines = name, patterns
	return cfg
}

// A probed is a daemon that is known only by its health checks.
type probed struct {
	t   *testing.T
	url string
}

type writerFunc func([]byte)

func (f writerFunc) Write(data []byte) (int, error) { f(data); return len(data), nil }

func startProbed(t *testing.T, cfg config.Config) probed {
	cfg.HTTP = "127.0.0.1:0"
	urls := make(chan string, 1)
	log := zerolog.New(writerFunc(func(line []byte) {
		if url := decoded[struct{ HTTP string }](line).HTTP; url != "" {
			urls <- url
		}
	}))
	var serving sync.WaitGroup
	serving.Go(func() {
		defer close(urls)
		if err := Serve(t.Context(), cfg, Options{Log: log}); err != nil {
			t.Errorf("Serve: %v", err)
		}
	})
	t.Cleanup(serving.Wait)
	return probed{t, <-urls}
}

// await waits for a status code and a body that begin so.
func (p probed) await(path, answer string) {
	p.t.Helper()
	var got string
	for deadline := time.Now().Add(timeout); !strings.HasPrefix(got, answer); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("%s = %q, want %q", path, got, answer)
		}
		reply := must((&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Get(p.url + path))
		got = fmt.Sprintf("%d %s", reply.StatusCode, must(io.ReadAll(reply.Body)))
		want(p.t, "closing", reply.Body.Close(), nil)
	}
}

func TestACleanStopHandsOverAtOnce(t *testing.T) {
	cfg := joinedConfig(t)
	d := startWithJobs(t, cfg)
	second := startProbed(t, cfg)
	second.await("/healthz", "200 standby")
	second.await("/readyz", "503 standby")
	first := d.next(`{"id": "r1"}`)

	d.stop()
	second.await("/readyz", "200 active")
	again := d.next(`{"id": "r1"}`)
	want(t, "the repeated answer", fmt.Sprint(again.Seq, again.Job, again.Repeat), fmt.Sprint(first.Seq, "A", false))
}

// A tunnel carries connections to a server, and holds all bytes while it is locked.
type tunnel struct {
	sync.RWMutex
	url string
}

func startTunnel(t *testing.T, url string) *tunnel {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	tun := &tunnel{url: "nats://" + listener.Addr().String()}
	carry := func(to, from net.Conn) {
		_, _ = io.Copy(writerFunc(func(data []byte) {
			tun.RLock()
			defer tun.RUnlock()
			_, _ = to.Write(data)
		}), from)
		_ = to.Close()
	}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far := must(net.Dial("tcp", strings.TrimPrefix(url, "nats://")))
			go carry(near, far)
			go carry(far, near)
		}
	}()
	return tun
}

func TestADaemonThatWasCutOffAnswersNothingStale(t *testing.T) {
	cfg := joinedConfig(t)
	cfg.Group.Lease = time.Second
	d := startWithJobs(t, cfg)
	d.stop()
	far, tun := cfg, startTunnel(t, cfg.NATS)
	far.NATS = tun.url
	first := startProbed(t, far)
	first.await("/readyz", "200 active")
	second := startProbed(t, cfg)

	tun.Lock()
	second.await("/readyz", "200 active")
	first.await("/readyz", "503")
	d.next("")
	replies := d.post("leeway.status.m")
	want(t, "running", receive[events.Status](d, replies).Running, "A")
	tun.Unlock()

	first.await("/healthz", "200 standby")
	want(t, "flushing", d.conn.Flush(), nil)
	late, _, _ := replies.Pending()
	want(t, "late answers", late, 0)
}

func TestAnAnswerThatWritesNothingChecksTheFence(t *testing.T) {
	cfg := joinedConfig(t)
	d := startWithJobs(t, cfg)
	want(t, "running", d.status().Running, "")

	// A shop with no lease is what a daemon would be whose clocks stood still.
	st := must(store.Open(t.Context(), storeOptions(cfg, zerolog.Nop())))
	defer func() { want(t, "closing", st.Close(), nil) }()
	other, claimed := newShop(st, cfg, Options{}), make(chan error, 1)
	defer other.close()
	want(t, "opening", other.open(t.Context()), nil)
	other.submit("m", nextCall(events.NextRequest{}, func(_ events.Decision, err error) { claimed <- err }))
	want(t, "claiming", <-claimed, nil)

	want(t, "running", must(client.New(d.conn).Status(t.Context(), "m", events.StatusRequest{})).Running, "A")
}

func TestGroupsShareAPlant(t *testing.T) {
	cfg := joinedConfig(t)
	plant := map[string]events.LoadRequest{}
	for _, token := range []string{"a1", "b1", "c1", "d1"} {
		plant[token] = orders(threeJobs)["m"]
	}
	d := start(t, inGroup(cfg, "east", "a*", "c*"), Options{Orders: plant})
	west := start(t, inGroup(cfg, "west", "[bd]*"), Options{Orders: plant})
	for token := range plant {
		want(t, "job", ask[events.Decision](d, "leeway.next."+token, "").Job, "A")
	}
	var listed []string
	for request := (events.MachinesRequest{Limit: 3}); ; {
		page := ask[events.Machines](d, events.MachinesSubject, string(must(json.Marshal(request))))
		for _, status := range page.Machines {
			listed = append(listed, status.Machine)
		}
		if request.After = page.After; page.After == "" {
			break
		}
	}
	want(t, "machines", strings.Join(listed, " "), "a1 b1 c1 d1")
	wantText(t, d.wantFailure("leeway.next.z", "", events.UnknownMachine), "no running group")
	wantText(t, refusal(t, inGroup(cfg, "north", "*9"), Options{}), "north", "east", `"a9"`)

	west.stop()
	wantText(t, d.wantFailure(events.MachinesSubject, "", events.Unavailable), "west")
	start(t, inGroup(cfg, "south", "b*"), Options{})
	want(t, "running", ask[events.Status](d, "leeway.status.b1", "").Running, "A")
	want(t, "machines", len(ask[events.Machines](d, events.MachinesSubject, "").Machines), 3)
	wantText(t, d.wantFailure("leeway.next.d1", "", events.Unavailable), "no running group")
}

func TestAnEmbeddedServerTakesNoSecondDaemon(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	cfg.NATS = start(t, cfg, Options{}).url
	wantText(t, refusal(t, cfg, Options{}), "embedded")
}

func TestATakenHTTPAddressIsNamed(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	cfg.HTTP = strings.TrimPrefix(startProbed(t, testConfig(t, config.EventClock)).url, "http://")
	wantText(t, refusal(t, cfg, Options{}), cfg.HTTP, "--http")
}

func TestARepeatedReplanSolvesOnce(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	d := startWithJobs(t, cfg)
	want(t, "plan", ask[events.Status](d, "leeway.replan.m", `{"id": "p1"}`).Plan, 2)
	d.stop()
	want(t, "plan", ask[events.Status](start(t, cfg, Options{}), "leeway.replan.m", `{"id": "p1"}`).Plan, 2)
}

func TestALoadStartsAgainAfterAHandover(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t, config.EventClock)
	cfg.NATS = startNATS(t, server.Options{Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), MaxPayload: 8 << 10}).ClientURL()
	conn := must(nats.Connect(cfg.NATS))
	defer conn.Close()
	// The first part goes to a daemon that then is gone.
	parts := must(conn.SubscribeSync("leeway.load.m"))
	want(t, "unsubscribing", parts.AutoUnsubscribe(1), nil)
	load := orders(threeJobs)["m"]
	for i := range load.Jobs {
		load.Jobs[i].Attributes = map[string]string{"a": strings.Repeat("x", 1000), "b": strings.Repeat("x", 1000), "c": strings.Repeat("x", 1000)}
	}
	ctx, cancel := context.WithTimeout(t.Context(), timeout)
	defer cancel()
	added := make(chan int)
	go func() { added <- must(client.New(conn).Load(ctx, "m", load)).Added }()
	want(t, "answering", must(parts.NextMsg(timeout)).Respond([]byte(`{"staged": true}`)), nil)
	start(t, cfg, Options{})
	want(t, "added", <-added, 3)
}
