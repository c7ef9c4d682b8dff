package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
	"github.com/leeway-scheduling/leeway/plan"
)

// orders returns jobs WO-1 to WO-n, which are on hand and due in that order.
func orders(n int) events.Rows {
	rows := make(events.Rows, n)
	for i := range rows {
		rows[i] = plan.Order{ID: fmt.Sprintf("WO-%d", i+1), Columns: plan.Columns{
			Processing: plan.PlainDuration(10), Due: plan.PlainDate(float64(10 * (i + 1))),
		}}
	}
	return rows
}

func daemonConfig(dir string) config.Config {
	cfg := config.Default()
	cfg.Data, cfg.Listen, cfg.HTTP = dir, "127.0.0.1:0", config.Off
	return cfg
}

// serve starts a daemon whose lathe has three orders. It panics, since the example has no T.
func serve(cfg config.Config) (url string, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ready := make(chan string, 1)
	var serving sync.WaitGroup
	serving.Go(func() {
		must(dispatcher.Serve(ctx, cfg, dispatcher.Options{
			Log:    zerolog.Nop(),
			Orders: map[string]events.LoadRequest{"lathe": {Jobs: orders(3)}},
			Ready:  func(url string) { ready <- url },
		}))
	})
	return <-ready, func() {
		cancel()
		serving.Wait()
	}
}

func must(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func dial(url string) *nats.Conn {
	conn, err := nats.Connect(url, nats.MaxReconnects(-1), nats.ReconnectWait(10*time.Millisecond), nats.ReconnectBufSize(-1))
	must(err)
	return conn
}

func connectToLathe() (conn *nats.Conn, hangUp func()) {
	dir, err := os.MkdirTemp("", "leeway-example-")
	must(err)
	url, stop := serve(daemonConfig(dir))
	conn = dial(url)
	return conn, func() {
		conn.Close()
		stop()
		must(os.RemoveAll(dir))
	}
}

// start returns a client of a new daemon, and a context that bounds the test.
func start(t *testing.T) (context.Context, *client.Client) {
	t.Parallel()
	conn, hangUp := connectToLathe()
	t.Cleanup(hangUp)
	return bounded(t, 30*time.Second), client.New(conn)
}

func bounded(t *testing.T, limit time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	t.Cleanup(cancel)
	return ctx
}

func wantCode(t *testing.T, err error, code events.Code) *events.Error {
	t.Helper()
	failure, ok := errors.AsType[*events.Error](err)
	if !ok || failure.Code != code {
		t.Fatalf("got the error %#v, want the code %s", err, code)
	}
	return failure
}
