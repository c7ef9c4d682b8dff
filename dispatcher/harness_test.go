package dispatcher

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nats.go/micro"
	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/solver"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// timeout is only reached by a test that fails.
const timeout = 30 * time.Second

// threeJobs must run in the order A, B, C, with no time to spare.
const threeJobs = `{"jobs": [{"id": "A", "processing": 10, "due": 10},
	{"id": "B", "processing": 10, "due": 20}, {"id": "C", "processing": 10, "due": 30}]}`

// A daemon is a running Serve, and a plain NATS client of it.
type daemon struct {
	testing.TB
	url  string
	conn *nats.Conn
	js   jetstream.JetStream
	stop func()
}

func testConfig(t testing.TB, clock config.Clock) config.Config {
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP, cfg.Clock, cfg.Zone = t.TempDir(), "127.0.0.1:0", config.Off, clock, time.UTC
	return cfg
}

func start(t testing.TB, cfg config.Config, options Options) *daemon {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ready, ended := make(chan string, 1), make(chan error, 1)
	options.Ready = func(url string) { ready <- url }
	options.Log = zerolog.New(zerolog.NewTestWriter(t)).Level(zerolog.ErrorLevel)
	go func() { ended <- Serve(ctx, cfg, options) }()

	d := &daemon{TB: t}
	select {
	case d.url = <-ready:
	case err := <-ended:
		cancel()
		t.Fatalf("Serve ended before it was ready: %v", err)
	}
	d.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("Serve: %v", err)
		}
	})
	t.Cleanup(d.stop)
	d.conn = must(nats.Connect(d.url, nats.ReconnectWait(20*time.Millisecond), nats.MaxReconnects(-1)))
	d.js = must(jetstream.New(d.conn))
	t.Cleanup(d.conn.Close)
	return d
}

// startWithJobs serves threeJobs on the machine m.
func startWithJobs(t testing.TB, cfg config.Config) *daemon {
	t.Helper()
	return start(t, cfg, Options{Orders: orders(threeJobs)})
}

func orders(body string) map[string]events.LoadRequest {
	return map[string]events.LoadRequest{"m": must(events.DecodeRequest[events.LoadRequest]([]byte(body)))}
}

// refusal returns the error of a Serve that must not become ready.
func refusal(t *testing.T, cfg config.Config, options Options) string {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Ready = func(string) { cancel() }
	err := Serve(ctx, cfg, options)
	if err == nil {
		t.Fatal("Serve became ready, want an error")
	}
	return err.Error()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func decoded[T any](body []byte) (value T) {
	return must(value, json.Unmarshal(body, &value))
}

func (d *daemon) request(subject, body string) *nats.Msg {
	d.Helper()
	reply, err := d.conn.Request(subject, []byte(body), timeout)
	if err != nil {
		d.Fatalf("%s: %v", subject, err)
	}
	return reply
}

func ask[T any](d *daemon, subject, body string) T {
	d.Helper()
	reply := d.request(subject, body)
	if reply.Header.Get(micro.ErrorCodeHeader) != "" {
		d.Fatalf("%s %.200s: %s", subject, body, reply.Data)
	}
	return decoded[T](reply.Data)
}

func (d *daemon) next(body string) events.Decision {
	d.Helper()
	return ask[events.Decision](d, "leeway.next.m", body)
}

func (d *daemon) status() events.Status {
	d.Helper()
	return ask[events.Status](d, "leeway.status.m", "")
}

// wantFailure returns the failure's message.
func (d *daemon) wantFailure(subject, body string, code events.Code) string {
	d.Helper()
	reply := d.request(subject, body)
	failure := decoded[events.Failure](reply.Data).Error
	if failure == nil || failure.Code != code || reply.Header.Get(micro.ErrorCodeHeader) == "" || reply.Header.Get(micro.ErrorHeader) == "" {
		d.Fatalf("%s %.200s = %.200s with %v, want %s and the error headers", subject, body, reply.Data, reply.Header, code)
	}
	return failure.Message
}

// send returns once the stream has acknowledged the event.
func (d *daemon) send(machineAndType, body string) {
	d.Helper()
	if _, err := d.js.Publish(d.Context(), events.EventsPrefix+machineAndType, []byte(body)); err != nil {
		d.Fatalf("%s: %v", machineAndType, err)
	}
}

// post sends an empty request, and returns where its reply will come.
func (d *daemon) post(subject string) *nats.Subscription {
	d.Helper()
	replies := d.subscribe(nats.NewInbox())
	if err := d.conn.PublishRequest(subject, replies.Subject, nil); err != nil {
		d.Fatal(err)
	}
	return replies
}

func (d *daemon) subscribe(subject string) *nats.Subscription {
	return must(d.conn.SubscribeSync(subject))
}

func receive[T any](d *daemon, from *nats.Subscription) T {
	d.Helper()
	msg, err := from.NextMsg(timeout)
	if err != nil {
		d.Fatalf("%s: %v", from.Subject, err)
	}
	return decoded[T](msg.Data)
}

func (d *daemon) stored(stream string) uint64 {
	return must(d.js.Stream(d.Context(), stream)).CachedInfo().State.Msgs
}

// keptAlerts reads the alerts as an operator does who connects late.
func (d *daemon) keptAlerts() (alerts []events.Alert) {
	stream := must(d.js.Stream(d.Context(), events.AlertsStream))
	state := stream.CachedInfo().State
	for seq := state.FirstSeq; seq <= state.LastSeq && state.Msgs > 0; seq++ {
		alerts = append(alerts, decoded[events.Alert](must(stream.GetMsg(d.Context(), seq)).Data))
	}
	return alerts
}

func want[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
}

func wantText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q lacks %q", text, part)
		}
	}
}

func states(status events.Status) string {
	var parts []string
	for _, job := range status.Jobs {
		parts = append(parts, fmt.Sprint(job.ID, ":", job.State))
	}
	return strings.Join(parts, " ")
}

func add(job string, due int) string {
	return fmt.Sprintf(`{"kind": "add", "job": %q, "processing": 1, "due": %d}`, job, due)
}

// A gate is a solver that shows each solve to the test, which lets it finish.
type gate chan gatedSolve

type gatedSolve struct {
	jobs      int
	cancelled <-chan struct{}
	finish    chan<- error
}

func (g gate) solve(ctx context.Context, problem solver.Problem) (solver.Plan, error) {
	finish := make(chan error, 1)
	select {
	case g <- gatedSolve{len(problem.Jobs), ctx.Done(), finish}:
	case <-ctx.Done():
	}
	select {
	case err := <-finish:
		if err != nil {
			return solver.Plan{}, err
		}
	case <-ctx.Done():
	}
	return solver.Solve(ctx, problem)
}

func (g gate) await(t *testing.T) gatedSolve {
	t.Helper()
	select {
	case solve := <-g:
		return solve
	case <-time.After(timeout):
		t.Fatal("no solve began")
		return gatedSolve{}
	}
}
