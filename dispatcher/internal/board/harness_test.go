package board_test

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/board"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

const (
	password  = "open sesame"
	waitLimit = 30 * time.Second
	threeJobs = "id,machine,processing,due\nA,lathe,10,100\nB,lathe,20,100\nC,lathe,30,100\n"
)

// A plant is a real daemon, and a board of its own on loopback.
type plant struct {
	*httptest.Server
	t          *testing.T
	cfg        config.Config
	conn       *nats.Conn
	daemon     *client.Client
	stopDaemon func()
	browser    *http.Client
	// unplugged has the board's address drop every request.
	unplugged atomic.Bool
}

// must is for steps whose failure would mean that the test itself is broken.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newBrowser() *http.Client {
	return &http.Client{Jar: must(cookiejar.New(nil)), Timeout: waitLimit}
}

func defaults() config.Config {
	cfg := config.Default()
	cfg.Clock, cfg.Zone = config.EventClock, must(time.LoadLocation("Europe/Berlin"))
	return cfg
}

// withUsers adds a user of each role, named after it.
func withUsers(t *testing.T, cfg config.Config, password string) config.Config {
	file := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(file, []byte(password), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg.Access.Users = nil
	for _, role := range []config.Role{config.Operator, config.Viewer, config.Feed} {
		cfg.Access.Users = append(cfg.Access.Users, config.User{Name: string(role), Role: role, Password: config.Secret{File: file}})
	}
	return cfg
}

func open(t *testing.T, cfg config.Config) *plant {
	t.Helper()
	own := cfg
	own.Listen, own.HTTP, own.Data, own.Access = "127.0.0.1:0", config.Off, t.TempDir(), config.Access{}
	ctx, cancel := context.WithCancel(context.Background())
	ready, stopped := make(chan string, 1), make(chan error, 1)
	go func() {
		stopped <- dispatcher.Serve(ctx, own, dispatcher.Options{Log: zerolog.Nop(), Ready: func(url string) { ready <- url }})
	}()
	p := &plant{t: t, cfg: cfg, browser: newBrowser()}
	p.stopDaemon = sync.OnceFunc(func() {
		cancel()
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	select {
	case url := <-ready:
		t.Cleanup(p.stopDaemon)
		p.conn = must(nats.Connect(url, nats.MaxReconnects(-1), nats.ReconnectBufSize(-1)))
	case err := <-stopped:
		t.Fatal(err)
	}
	t.Cleanup(p.conn.Close)
	p.daemon = client.New(p.conn)
	p.Server = p.serve(cfg)
	return p
}

// serve starts another board of the same daemon.
func (p *plant) serve(cfg config.Config) *httptest.Server {
	b := must(board.New(cfg, p.daemon, zerolog.Nop()))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.unplugged.Load() {
			panic(http.ErrAbortHandler)
		}
		b.ServeHTTP(w, r)
	}))
	p.t.Cleanup(server.Close)
	p.t.Cleanup(b.Close)
	return server
}

// send makes a request with pairs of headers, and returns the reply's status and body.
func (p *plant) send(method, path, body string, headers ...string) (int, string) {
	request := must(http.NewRequest(method, p.URL+path, strings.NewReader(body)))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response := must(p.browser.Do(request))
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func (p *plant) post(path, body string, status int, mentions ...string) {
	p.t.Helper()
	got, reply := p.send(http.MethodPost, "/api/"+path, body)
	for _, text := range append(mentions, "") {
		if got != status || !strings.Contains(reply, text) {
			p.t.Fatalf("%s %.80s: got %d %.600s, want %d with %q", path, body, got, reply, status, text)
		}
	}
}

func (p *plant) status(machine string) events.Status {
	return must(p.daemon.Status(p.t.Context(), machine, events.StatusRequest{}))
}

type stream struct {
	t *testing.T
	*bufio.Reader
}

func (p *plant) watch(query string) stream {
	response := must(p.browser.Get(p.URL + "/api/live" + query))
	p.t.Cleanup(func() { _ = response.Body.Close() })
	return stream{p.t, bufio.NewReader(response.Body)}
}

// await reads frames of a view until one will do.
func await[View any](s stream, view string, good func(View) bool) View {
	s.t.Helper()
	for last := ""; ; {
		line, err := s.ReadString('\n')
		if err != nil {
			s.t.Fatalf("%v, and the last %s was %.2000s", err, view, last)
		}
		if line != "event: "+view+"\n" {
			continue
		}
		last = strings.TrimPrefix(must(s.ReadString('\n')), "data: ")
		var frame View
		if err := json.Unmarshal([]byte(last), &frame); err != nil {
			s.t.Fatal(err)
		}
		if good(frame) {
			return frame
		}
	}
}
