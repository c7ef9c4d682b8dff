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

	"github.com/leeway-scheduling/leeway/config"
)

// Options say where the store is.
type Options struct {
	// URL names the server to join. Without one, a server is embedded that keeps
	// its files in Dir and listens on Listen.
	URL, Dir, Listen string
	// MQTT is where the embedded server also listens for MQTT, if anywhere.
	MQTT   string
	Access config.Access
	// Private keeps the embedded server from listening at all.
	Private bool
	// Replicas is how many copies new streams have. Zero means 3 on a cluster, and else 1.
	Replicas int
	// Retention is how long events, history and alerts are kept.
	Retention time.Duration
	Log       zerolog.Logger
}

func (s *Store) connect(options Options) (err error) {
	if options.URL == "" {
		if s.embedded, err = embed(options); err != nil {
			return err
		}
		s.url = s.embedded.server.ClientURL()
	}
	log := options.Log
	s.conn, err = s.dial(config.DaemonUser,
		nats.Name("leeway"),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn().Err(err).Msg("lost the NATS server; reconnecting")
			}
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info().Msg("reconnected to the NATS server") }),
		nats.ClosedHandler(func(*nats.Conn) { close(s.closed) }),
	)
	if err != nil {
		return err
	}
	if s.js, err = jetstream.New(s.conn, jetstream.WithDefaultTimeout(s.patience())); err != nil {
		return err
	}
	if err := s.checkServer(); err != nil {
		return err
	}
	return s.serveReaders()
}

// dial connects to the embedded server as a user inside the daemon, or to the
// joined one with the configured credentials.
func (s *Store) dial(user string, settings ...nats.Option) (*nats.Conn, error) {
	settings = append(settings,
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250*time.Millisecond),
		nats.IgnoreAuthErrorAbort(),
		// A buffer would deliver writes that have long been given up.
		nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			s.options.Log.Warn().Err(err).Msg("NATS reports an error")
		}),
	)
	if s.embedded != nil {
		// Our own URL would ask for TLS, which a pipe inside the process does not need.
		return nats.Connect("", append(settings, nats.InProcessServer(s.embedded.server), nats.UserInfo(user, s.embedded.password))...)
	}
	// A paused server keeps its sockets open: only pings tell that it is time for another.
	settings = append(settings, nats.PingInterval(time.Second), nats.MaxPingsOutstanding(2))
	credentials, err := s.options.Access.ConnectOptions()
	if err != nil {
		return nil, err
	}
	conn, err := nats.Connect(s.url, append(settings, credentials...)...)
	if malformed, ok := errors.AsType[*url.Error](err); ok {
		err = malformed.Err // the whole error quotes the URL with its password
	}
	if err != nil {
		return nil, fmt.Errorf("cannot join the NATS server at %s: %w", s.PublicURL(), err)
	}
	return conn, nil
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
