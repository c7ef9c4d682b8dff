// Package store is where the daemon keeps things: a NATS server, embedded or
// joined, with one stream each for the events, the journal, the snapshots and the alerts.
package store

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

const (
	eventsStream   = "LEEWAY_EVENTS"
	journalStream  = "LEEWAY_JOURNAL"
	snapshotStream = "LEEWAY_SNAPSHOTS"

	// patience bounds each exchange with the server.
	patience = 10 * time.Second
	// headerRoom is the part of a message that is left free for its headers.
	headerRoom = 1 << 10
)

// A Store is a connection to the streams. It is safe for concurrent use.
type Store struct {
	options  Options
	url      string
	embedded *embedded // nil when a server was joined
	conn     *nats.Conn
	closed   chan struct{}
	js       jetstream.JetStream

	events, journal, snapshotted, alerts stream

	mark        mark
	disk        *disk // nil when a server was joined
	condition   condition
	lastRefusal atomic.Int64 // when a write last failed, in Unix nanoseconds
	stopPatrol  func()
}

// Open starts or joins the server, and creates the streams that it lacks.
func Open(ctx context.Context, options Options) (*Store, error) {
	s := &Store{options: options, url: options.URL, closed: make(chan struct{})}
	err := s.connect(options)
	if err == nil {
		err = s.openStreams(ctx)
	}
	if err == nil {
		err = s.onceFormed(ctx, s.startPatrol)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Store) openStreams(ctx context.Context) (err error) {
	if s.embedded != nil {
		s.disk = newDisk(s.embedded.server, s.options)
		if err := s.mark.load(s.options.Dir); err != nil {
			return err
		}
	}
	if s.events, err = s.openStream(ctx, eventsStream, events.EventsPrefix+">"); err != nil {
		return err
	}
	if s.journal, err = s.openStream(ctx, journalStream, recordPrefix+">", chunkPrefix+">"); err != nil {
		return err
	}
	if s.snapshotted, err = s.openStream(ctx, snapshotStream, snapshotPrefix+">", snapshotChunkPrefix+">"); err != nil {
		return err
	}
	s.alerts, err = s.openStream(ctx, events.AlertsStream, events.TopicAlerts.Subject(events.AnyMachine))
	return err
}

// openBucket creates the bucket if it is missing. A ttl of zero keeps keys for good.
func (s *Store) openBucket(ctx context.Context, name string, ttl time.Duration) (jetstream.KeyValue, error) {
	var bucket jetstream.KeyValue
	err := s.onceFormed(ctx, func(ctx context.Context) (err error) {
		if bucket, err = s.js.KeyValue(ctx, name); errors.Is(err, jetstream.ErrBucketNotFound) {
			bucket, err = s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: name, TTL: ttl, Replicas: s.Replicas()})
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("cannot open the bucket %s: %w", name, err)
	}
	return bucket, nil
}

// Conn returns the connection, for requests and for messages that are not kept.
func (s *Store) Conn() *nats.Conn { return s.conn }

// URL returns where clients find the server.
func (s *Store) URL() string { return s.url }

// MaxBody returns the size of the largest body that can be sent.
func (s *Store) MaxBody() int { return int(s.conn.MaxPayload()) - headerRoom }

// Closed is closed once the connection has ended for good.
func (s *Store) Closed() <-chan struct{} { return s.closed }

// Close sends what is buffered, and stops the embedded server.
func (s *Store) Close() error {
	if s.stopPatrol != nil {
		s.stopPatrol()
	}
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

// put returns a message's sequence once it is stored.
func (s *Store) put(ctx context.Context, subject string, body []byte, options ...jetstream.PublishOpt) (uint64, error) {
	if err := s.Writable(); err != nil {
		return 0, err
	}
	ack, err := s.js.Publish(ctx, subject, body, options...)
	if err == nil {
		s.condition.set(&s.condition.unwritten, nil)
		return ack.Sequence, nil
	}
	if err = plainly(err); ctx.Err() == nil && !isFenced(err) {
		s.lastRefusal.Store(time.Now().UnixNano())
		s.condition.set(&s.condition.unwritten, fmt.Errorf("the last write failed: %w", err))
	}
	return 0, err
}

// isFenced reports whether a write lost to another writer's, which is no fault of the store.
func isFenced(err error) bool {
	const anotherInFlight = 10164
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && (refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence || refusal.ErrorCode == anotherInFlight)
}

// plainly names the real cause of a full reconnect buffer, as we keep none.
func plainly(err error) error {
	if errors.Is(err, nats.ErrReconnectBufExceeded) {
		return errNotConnected
	}
	return err
}
