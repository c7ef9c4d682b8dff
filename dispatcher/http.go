package dispatcher

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
)

// routes returns all that the HTTP address serves, on a standby too.
func (d *replica) routes() *http.ServeMux {
	mux := http.NewServeMux()
	mux.Handle("GET /healthz", probe(d.health))
	mux.Handle("GET /readyz", probe(d.readiness))
	mux.Handle("GET /metrics", d.options.metrics.Handler())
	return mux
}

// probe answers with one line: the daemon's role, or its trouble.
func probe(check func() (role string, err error)) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		role, err := check()
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		fmt.Fprintln(w, role)
	}
}

// serveHTTP listens until stop is called.
func serveHTTP(address string, handler http.Handler, log zerolog.Logger) (stop func(), err error) {
	if address == config.Off {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		if failed, ok := errors.AsType[*net.OpError](err); ok {
			err = failed.Err
		}
		return nil, fmt.Errorf("cannot listen on %s (%w): choose another address with --http, or none with --http off", address, err)
	}
	log.Info().Str("http", "http://"+listener.Addr().String()).Msg("listening")
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute}
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error().Err(err).Msg("cannot serve HTTP")
		}
	})
	return func() {
		_ = server.Close() // fails only if the listener has, which is logged
		serving.Wait()
	}, nil
}
