// Package store is where the daemon keeps things: a NATS server, embedded or
// joined, with one stream each for the events, the journal and the alerts.
package store

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/events"
)

const (
	eventsStream  = "LEEWAY_EVENTS"
	journalStream = "LEEWAY_JOURNAL"

	// patience bounds each exchange with the server.
	patience = 10 * time.Second
	// headerRoom is the part of a message that is left free for its headers.
	headerRoom = 1 << 10
)

// Options say where the store is.
type Options struct {
	// URL names the server to join. Without one, a server is embedded that keeps
	// its files in Dir and listens on Listen.
	URL, Dir, Listen string
	Log              zerolog.Logger
}

// A Store is a connection to the streams. It is safe for concurrent use.
type Store struct {
	url      string
	embedded *embedded // nil when a server was joined
	conn     *nats.Conn
	closed   chan struct{}
	js       jetstream.JetStream

	events, journal, alerts stream
}

// Open starts or joins the server, and creates the streams that it lacks.
func Open(ctx context.Context, options Options) (*Store, error) {
	s := &Store{url: options.URL, closed: make(chan struct{})}
	err := s.connect(options)
	if err == nil {
		err = s.openStreams(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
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

func (s *Store) openStreams(ctx context.Context) (err error) {
	if s.events, err = s.openStream(ctx, eventsStream, events.EventsPrefix+">"); err != nil {
		return err
	}
	if s.journal, err = s.openStream(ctx, journalStream, JournalPrefix+">"); err != nil {
		return err
	}
	s.alerts, err = s.openStream(ctx, events.AlertsStream, events.TopicAlerts.Subject(events.AnyMachine))
	return err
}

// Conn returns the connection, for requests and for messages that are not kept.
func (s *Store) Conn() *nats.Conn { return s.conn }

// URL returns where clients find the server.
func (s *Store) URL() string { return s.url }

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

// MaxBody returns the size of the largest body that can be sent.
func (s *Store) MaxBody() int { return int(s.conn.MaxPayload()) - headerRoom }

// Closed is closed once the connection has ended for good.
func (s *Store) Closed() <-chan struct{} { return s.closed }

// Close sends what is buffered, and stops the embedded server.
func (s *Store) Close() error {
	if s.conn != nil {
		if s.conn.IsConnected() {
			_ = s.conn.FlushTimeout(time.Second) // all that must last has been acknowledged
		}
		s.conn.Close()
		<-s.closed
	}
	if s.embedded != nil {
		return s.embedded.stop()
	}
	return nil
}

// plainly names the real cause of a full reconnect buffer, as we keep none.
func plainly(err error) error {
	if errors.Is(err, nats.ErrReconnectBufExceeded) {
		return errors.New("not connected to the NATS server")
	}
	return err
}
