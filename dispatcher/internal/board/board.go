// Package board is the operator's page. It is a client of the daemon like any other
// and holds nothing of the shop, so it serves on a standby too.
//
// The files under page draw what a feed (feed.go) sends them as server-sent events.
// Every request passes the guards of guard.go, and all but the page's own files need
// a visitor (login.go).
package board

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
)

//go:embed page
var page embed.FS

// A Board serves the page and what it asks for.
type Board struct {
	http.Handler
	cfg    config.Config
	daemon *client.Client
	log    zerolog.Logger
	door   *door
	feeds  feeds
	past   pastAlerts
	// reading is held while an orders file is in memory.
	reading sync.Mutex

	// life ends with Close, which then waits for the workers.
	life    context.Context
	end     context.CancelFunc
	workers sync.WaitGroup
	// listen starts the watches, which a board that nobody opens does without.
	listen func()
}

// New returns a board that acts through the client, which needs an operator's rights.
func New(cfg config.Config, daemon *client.Client, log zerolog.Logger) (*Board, error) {
	door, err := newDoor(cfg.Access)
	if err != nil {
		return nil, err
	}
	b := &Board{cfg: cfg, daemon: daemon, log: log, door: door, feeds: feeds{open: map[topic]*feed{}}}
	b.life, b.end = context.WithCancel(context.Background())
	b.listen = sync.OnceFunc(func() {
		b.workers.Go(func() { follow(b.life, daemon.WatchDecisions, func(d events.Decision) { b.feeds.stir(d.Machine) }) })
		b.workers.Go(func() { follow(b.life, daemon.WatchKeptAlerts, b.hear) })
	})

	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", serveFile)
	mux.HandleFunc("GET /page/{file}", serveFile)
	mux.HandleFunc("POST /api/login", b.login)
	mux.HandleFunc("POST /api/logout", logout)
	mux.Handle("GET /api/visitor", b.admit(config.Viewer, func(w http.ResponseWriter, _ *http.Request, v visitor) { reply(w, v, nil) }))
	mux.Handle("GET /api/live", b.admit(config.Viewer, b.stream))
	mux.Handle("POST /api/do/{action}", b.admit(config.Operator, b.act))
	mux.Handle("POST /api/orders/read", b.admit(config.Operator, b.upload(b.preview)))
	mux.Handle("POST /api/orders/load", b.admit(config.Operator, b.upload(b.load)))
	b.Handler = guard(cfg, mux)
	return b, nil
}

// Close ends the live streams, which would hold up an HTTP server's shutdown.
func (b *Board) Close() {
	b.feeds.mu.Lock() // no worker starts after this
	b.end()
	b.feeds.mu.Unlock()
	b.workers.Wait()
}

// contentTypes does not ask the system, as Windows may say that scripts are plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8",
	".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

func serveFile(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("file")
	if name == "" {
		name = "index.html"
	}
	content, err := fs.ReadFile(page, "page/"+name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

// edition names the page's files, so that a screen left open through an upgrade
// knows to load them again.
var edition = sync.OnceValue(func() string {
	sum := sha256.New()
	names, _ := fs.Glob(page, "page/*") // embedded files cannot fail
	for _, name := range names {
		content, _ := page.ReadFile(name)
		sum.Write(content)
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
})

var statusOf = map[events.Code]int{
	events.BadRequest: http.StatusBadRequest, events.UnknownMachine: http.StatusNotFound, events.UnknownJob: http.StatusNotFound,
	events.NotOnMenu: http.StatusConflict, events.TooLarge: http.StatusRequestEntityTooLarge, events.Unavailable: http.StatusServiceUnavailable,
}

// failureOf takes an error that is not the protocol's for bad input.
func failureOf(err error) *events.Error {
	if failure, ok := errors.AsType[*events.Error](err); ok {
		return &events.Error{Code: failure.Code, Message: err.Error(), Jobs: failure.Jobs}
	}
	return &events.Error{Code: events.BadRequest, Message: err.Error()}
}

func reply(w http.ResponseWriter, answer any, err error) {
	if err == nil {
		writeJSON(w, http.StatusOK, answer)
		return
	}
	failure := failureOf(err)
	writeJSON(w, max(statusOf[failure.Code], http.StatusBadRequest), events.Failure{Error: failure})
}

func refuse(w http.ResponseWriter, status int, message string) {
	writeJSON(w, status, events.Failure{Error: &events.Error{Code: events.BadRequest, Message: message}})
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the visitor has gone
}

const (
	maxFormBytes = 16 << 10
	// patience is how long a visitor may take to send a body, or to take a frame.
	patience = 30 * time.Second
)

func readForm(w http.ResponseWriter, r *http.Request, form any) error {
	allow(w, patience)
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxFormBytes)).Decode(form); err != nil {
		return fmt.Errorf("cannot read the request: %w", err)
	}
	return nil
}

// allow gives a request its own time, whatever the server's limits are.
func allow(w http.ResponseWriter, limit time.Duration) {
	control, deadline := http.NewResponseController(w), time.Now().Add(limit)
	_, _ = control.SetReadDeadline(deadline), control.SetWriteDeadline(deadline) // not every writer has them
}
