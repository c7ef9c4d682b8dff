package store

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"
)

// embedded is a NATS server in this process, and the lock on its files.
type embedded struct {
	server *server.Server
	lock   *flock.Flock
	// password is that of the users inside the daemon.
	password string
}

func embed(options Options) (*embedded, error) {
	lock, err := lockDir(options.Dir)
	if err != nil {
		return nil, err
	}
	e := &embedded{lock: lock}
	settings, err := serverSettings(options)
	if err == nil {
		e.password, err = admit(settings, options)
	}
	if err == nil {
		e.server, err = startServer(settings, options)
	}
	if err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	return e, nil
}

func (e *embedded) stop() error {
	e.server.Shutdown()
	e.server.WaitForShutdown()
	return e.lock.Unlock()
}

// lockDir does what the server does not: two of them would share one directory.
func lockDir(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("cannot use %s as the data directory: %w", dir, err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot lock the data directory %s: %w", dir, err)
	case !locked:
		return nil, fmt.Errorf("the data directory %s is in use by another leeway serve: stop that one, or choose another with --data", dir)
	}
	return lock, nil
}

func serverSettings(options Options) (*server.Options, error) {
	host, port, err := splitAddress(options.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", options.Listen, err)
	}
	settings := &server.Options{
		ServerName: embeddedName,
		Host:       host,
		Port:       port,
		JetStream:  true,
		StoreDir:   options.Dir,
		SyncAlways: true,
		NoSigs:     true,

		JetStreamMaxStore: unlimitedStore,
		DontListen:        options.Private,
	}
	if options.MQTT != "" {
		if settings.MQTT.Host, settings.MQTT.Port, err = splitAddress(options.MQTT); err != nil {
			return nil, fmt.Errorf("cannot listen on %s: %w", options.MQTT, err)
		}
	}
	return settings, nil
}

func startServer(settings *server.Options, options Options) (*server.Server, error) {
	s, err := server.NewServer(settings)
	if err != nil {
		return nil, fmt.Errorf("cannot start the NATS server: %w", err)
	}
	log := &serverLog{log: options.Log.With().Str("from", "nats-server").Logger()}
	s.SetLogger(log, false, false)
	s.Start()
	if err := log.failure(options.Listen); err != nil {
		s.Shutdown()
		s.WaitForShutdown()
		return nil, err
	}
	log.running.Store(true)
	if options.MQTT != "" {
		// The server has put the port that it got in its settings.
		options.Log.Info().Str("mqtt", net.JoinHostPort(settings.MQTT.Host, strconv.Itoa(settings.MQTT.Port))).Msg("listening")
	}
	if address, ok := s.Addr().(*net.TCPAddr); ok && !address.IP.IsLoopback() && len(options.Access.Users) == 0 {
		options.Log.Warn().Str("listen", options.Listen).Msg("listening beyond loopback: whoever can connect can dispatch and change orders")
	}
	return s, nil
}

func splitAddress(address string) (host string, port int, err error) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil {
		return "", 0, err
	}
	if port, err = strconv.Atoi(digits); err == nil && port == 0 {
		port = server.RANDOM_PORT
	}
	return host, port, err
}

// serverLog passes the server's log on. It keeps back a fatal line during the
// start, which is the server's only way to say that the start failed.
type serverLog struct {
	log     zerolog.Logger
	running atomic.Bool
	fatal   atomic.Pointer[error]
}

func (l *serverLog) Tracef(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *serverLog) Debugf(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *serverLog) Noticef(format string, v ...any) { l.log.Debug().Msgf(format, v...) }
func (l *serverLog) Errorf(format string, v ...any)  { l.log.Error().Msgf(format, v...) }

func (l *serverLog) Warnf(format string, v ...any) {
	// That warning is about passwords in the server's file, and ours has none.
	if !strings.HasPrefix(format, "Plaintext passwords") {
		l.log.Warn().Msgf(format, v...)
	}
}

func (l *serverLog) Fatalf(format string, v ...any) {
	if l.running.Load() {
		l.Errorf(format, v...)
		return
	}
	err := fmt.Errorf(format, v...)
	for _, argument := range v {
		if cause, ok := argument.(*net.OpError); ok {
			err = cause
			if strings.Contains(format, "MQTT") {
				err = fmt.Errorf("cannot listen for MQTT on %v (%w): choose another address with --mqtt", cause.Addr, cause.Err)
			}
		}
	}
	l.fatal.CompareAndSwap(nil, &err)
}

func (l *serverLog) failure(address string) error {
	fatal := l.fatal.Load()
	if fatal == nil {
		return nil
	}
	if failed, ok := errors.AsType[*net.OpError](*fatal); ok {
		return fmt.Errorf("cannot listen on %s (%w): choose another address with --listen, or join a running NATS server with --nats", address, failed.Err)
	}
	return fmt.Errorf("cannot start the NATS server: %w", *fatal)
}
