package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

func eventsOf(machine string) string { return events.EventSubject(machine, ">") }

// NextEvent returns the machine's first event after a sequence, or nil. It sees
// every event that was acknowledged before the call.
func (s *Store) NextEvent(ctx context.Context, machine string, after uint64) (*Message, error) {
	return s.events.get(ctx, query{Seq: after + 1, NextFor: eventsOf(machine)})
}

// LastEvent returns the sequence of the machine's newest event, or zero.
func (s *Store) LastEvent(ctx context.Context, machine string) (uint64, error) {
	last, err := s.events.get(ctx, query{LastFor: eventsOf(machine)})
	if last == nil {
		return 0, err
	}
	return last.Seq, nil
}

// Event returns the event with a sequence, or nil.
func (s *Store) Event(ctx context.Context, seq uint64) (*Message, error) {
	return s.events.get(ctx, query{Seq: seq})
}

// Machines returns the sorted tokens that have a journal or an event, and a
// sequence up to which all events were considered.
func (s *Store) Machines(ctx context.Context) (tokens []string, upTo uint64, err error) {
	if upTo, err = s.endOfEvents(ctx); err != nil {
		return nil, 0, err
	}
	tokens = s.mark.machines() // in case a whole journal is gone
	for prefix, from := range map[string]stream{events.EventsPrefix: s.events, recordPrefix: s.journal} {
		subjects, err := from.subjects(ctx, prefix+">")
		if err != nil {
			return nil, 0, err
		}
		tokens = append(tokens, tokensOf(subjects, prefix)...)
	}
	slices.Sort(tokens)
	return slices.Compact(tokens), upTo, nil
}

// tokensOf returns the machine of each subject that has the prefix.
func tokensOf(subjects map[string]uint64, prefix string) (tokens []string) {
	for subject := range subjects {
		rest, found := strings.CutPrefix(subject, prefix)
		if token, _, _ := strings.Cut(rest, "."); found && events.CheckToken(token) == nil {
			tokens = append(tokens, token)
		}
	}
	return tokens
}

func (s *Store) endOfEvents(ctx context.Context) (uint64, error) {
	state, err := s.events.state(ctx)
	return state.LastSeq, err
}

// A Watch announces each new event of any machine.
type Watch struct {
	store    *Store
	consumer jetstream.ConsumeContext

	mu       sync.Mutex
	seen     uint64
	advanced chan struct{} // nil unless someone waits
}

// Watch calls announce, from one goroutine, for each event after a sequence. It
// outlasts a restart of the server.
func (s *Store) Watch(ctx context.Context, after uint64, announce func(subject string, seq uint64)) (*Watch, error) {
	consumer, err := s.events.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:   after + 1,
		HeadersOnly:   true,
	})
	if err != nil {
		return nil, fmt.Errorf("watching %s: %w", eventsStream, err)
	}
	w := &Watch{store: s, seen: after}
	w.consumer, err = consumer.Consume(func(msg jetstream.Msg) {
		if meta, err := msg.Metadata(); err == nil {
			announce(msg.Subject(), meta.Sequence.Stream)
			w.advance(meta.Sequence.Stream)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("watching %s: %w", eventsStream, err)
	}
	return w, nil
}

func (w *Watch) advance(seq uint64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen = seq
	if w.advanced != nil {
		close(w.advanced)
		w.advanced = nil
	}
}

// CatchUp waits until every event acknowledged before the call has been announced.
func (w *Watch) CatchUp(ctx context.Context) error {
	end, err := w.store.endOfEvents(ctx)
	if err != nil {
		return err
	}
	for advanced := w.shortOf(end); advanced != nil; advanced = w.shortOf(end) {
		select {
		case <-advanced:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// shortOf returns nil once seq has been announced, and else a channel that the
// next announcement closes.
func (w *Watch) shortOf(seq uint64) <-chan struct{} {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.seen >= seq {
		return nil
	}
	if w.advanced == nil {
		w.advanced = make(chan struct{})
	}
	return w.advanced
}

// Stop ends the announcements. One may still be under way when it returns.
func (w *Watch) Stop() { w.consumer.Stop() }
