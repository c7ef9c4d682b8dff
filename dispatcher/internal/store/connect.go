package store

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
)

// Options say where the store is.
type Options struct {
	// URL names the server to join. Without one, a server is embedded that keeps
	// its files in Dir and listens on Listen.
	URL, Dir, Listen string
	// Replicas is how many copies new streams have. Zero means 3 on a cluster, and else 1.
	Replicas int
	// Retention is how long events, history and alerts are kept.
	Retention time.Duration
	Log       zerolog.Logger
}

func (s *Store) connect(options Options) (err error) {
	log := options.Log
	settings := []nats.Option{
		nats.Name("leeway"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		nats.IgnoreAuthErrorAbort(),
		// A buffer would deliver writes that have long been given up.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn().Err(err).Msg("lost the NATS server; reconnecting")
			}
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info().Msg("reconnected to the NATS server") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn().Err(err).Msg("NATS reports an error") }),
		nats.ClosedHandler(func(*nats.Conn) { close(s.closed) }),
	}
	if options.URL == "" {
		if s.embedded, err = embed(options); err != nil {
			return err
		}
		s.url = s.embedded.server.ClientURL()
		settings = append(settings, nats.InProcessServer(s.embedded.server))
	}
	if s.conn, err = nats.Connect(s.url, settings...); err != nil {
		if malformed, ok := errors.AsType[*url.Error](err); ok {
			err = malformed.Err // the whole error quotes the URL with its password
		}
		return fmt.Errorf("cannot join the NATS server at %s: %w", s.PublicURL(), err)
	}
	s.js, err = jetstream.New(s.conn, jetstream.WithDefaultTimeout(patience))
	return err
}

// PublicURL is [Store.URL] without credentials, for logs and errors.
func (s *Store) PublicURL() string {
	servers := strings.Split(s.url, ",")
	for i, server := range servers {
		if at := strings.LastIndex(server, "@"); at >= 0 {
			servers[i] = server[at+1:]
			if scheme, _, ok := strings.Cut(server[:at], "://"); ok {
				servers[i] = scheme + "://" + servers[i]
			}
		}
	}
	return strings.Join(servers, ",")
}
