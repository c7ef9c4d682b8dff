package store

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Retention only ever cuts off the start of the events, the journal and the alerts.
// That is cheap, whereas the server reads a whole stream to purge one subject of it;
// and it leaves no holes, so that any hole is damage. How far it may cut is read from
// the store for every machine, so the groups that share it need no agreement.

// orphanAge is when chunks that no record names are known to stay so.
const orphanAge = time.Hour

// A Hold is a machine that keeps a stream from being cut as far as its age allows.
type Hold struct {
	Machine string
	// Unapplied is true if its events wait, and false if it lacks recent snapshots.
	Unapplied bool
}

// Trim drops what was stored before the cutoff, and all but each machine's two
// newest sound snapshots. It keeps every record from the older of those on, and
// every event that a machine has yet to take in.
func (s *Store) Trim(ctx context.Context, cutoff time.Time) (holds []Hold, err error) {
	// The bounds come first: a machine that the listing misses began after them.
	var expired [3]uint64
	streams := [...]stream{s.events, s.journal, s.alerts}
	for i, st := range streams {
		if expired[i], err = st.firstSince(ctx, cutoff); err != nil {
			return nil, err
		}
	}
	tokens, _, err := s.Machines(ctx)
	if err != nil {
		return nil, err
	}
	keep := expired
	if keep[1], err = s.spareFreshChunks(ctx, keep[1]); err != nil {
		return nil, err
	}
	for _, token := range tokens {
		event, err := s.FirstUnapplied(ctx, token)
		if err != nil {
			return holds, fmt.Errorf("machine %q: %w", token, err)
		}
		if event != 0 && event < expired[0] {
			keep[0], holds = min(keep[0], event), append(holds, Hold{Machine: token, Unapplied: true})
		}
		record, err := s.trimSnapshots(ctx, token)
		if err != nil {
			return holds, fmt.Errorf("machine %q: %w", token, err)
		}
		if record != 0 && record < expired[1] {
			keep[1], holds = min(keep[1], record), append(holds, Hold{Machine: token})
		}
	}
	for i, st := range streams {
		if err := st.dropBefore(ctx, keep[i], ""); err != nil {
			return holds, err
		}
	}
	return holds, nil
}

// FirstUnapplied returns the machine's first event that its journal has not taken
// in, or zero.
func (s *Store) FirstUnapplied(ctx context.Context, token string) (uint64, error) {
	var last envelope
	message, err := s.journal.get(ctx, query{LastFor: recordPrefix + token})
	if message != nil {
		last, err = s.records().parse(message)
	}
	if err != nil {
		return 0, err
	}
	event, err := s.NextEvent(ctx, token, last.Cursor)
	if event == nil {
		return 0, err
	}
	return event.Seq, nil
}

// trimSnapshots drops the machine's spare snapshots, and returns the first message
// of the journal that it needs, or zero if it has no record.
func (s *Store) trimSnapshots(ctx context.Context, token string) (uint64, error) {
	fallback, err := s.fallback(ctx, token)
	if err != nil {
		return 0, err
	}
	if fallback.self.Seq == 0 {
		return s.startOfJournal(ctx, token)
	}
	first := fallback.self.Seq
	if len(fallback.Chunks) > 0 {
		first = fallback.Chunks[0]
	}
	if err := s.snapshotted.dropBefore(ctx, fallback.self.Seq, snapshotPrefix+token); err != nil {
		return 0, err
	}
	return fallback.Follows.Seq, s.snapshotted.dropBefore(ctx, first, snapshotChunkPrefix+token)
}

func (s *Store) startOfJournal(ctx context.Context, token string) (uint64, error) {
	message, err := s.journal.get(ctx, query{Seq: 1, NextFor: recordPrefix + token})
	if message == nil {
		return 0, err
	}
	first, err := s.records().parse(message)
	if len(first.Chunks) > 0 {
		return first.Chunks[0], err
	}
	return message.Seq, err
}

// spareFreshChunks lowers a bound to the chunks of a machine's very first record,
// while that may still be on its way.
func (s *Store) spareFreshChunks(ctx context.Context, bound uint64) (uint64, error) {
	subjects, err := s.journal.subjects(ctx, JournalPrefix+">")
	if err != nil {
		return 0, err
	}
	for _, token := range tokensOf(subjects, chunkPrefix) {
		if subjects[recordPrefix+token] > 0 {
			continue
		}
		chunk, err := s.journal.get(ctx, query{Since: time.Now().Add(-orphanAge), NextFor: chunkPrefix + token})
		if err != nil {
			return 0, err
		}
		if chunk != nil {
			bound = min(bound, chunk.Seq)
		}
	}
	return bound, nil
}

// firstSince returns the sequence that divides the stream at a time.
func (s stream) firstSince(ctx context.Context, t time.Time) (uint64, error) {
	state, err := s.state(ctx)
	if err != nil {
		return 0, err
	}
	if state.Msgs == 0 {
		return state.LastSeq + 1, nil
	}
	bound := state.LastSeq + 1
	if !state.LastTime.Before(t) {
		message, err := s.get(ctx, query{Since: t, NextFor: ">"})
		if message == nil {
			return state.FirstSeq, err
		}
		bound = message.Seq
	}
	// A message stamped by a clock that had lost the date makes nothing before it old.
	before, err := s.get(ctx, query{Seq: max(bound-1, 1)})
	if err != nil || before != nil && before.Stored.Before(state.FirstTime) {
		return state.FirstSeq, err
	}
	return bound, nil
}

// dropBefore purges what precedes a sequence, on one subject or on all.
func (s stream) dropBefore(ctx context.Context, seq uint64, subject string) error {
	filter := subject
	if filter == "" {
		filter = ">"
	}
	// This also keeps back a sequence of zero, which the server takes for everything.
	if first, err := s.get(ctx, query{Seq: 1, NextFor: filter}); first == nil || first.Seq >= seq {
		return err
	}
	if err := s.Purge(ctx, jetstream.WithPurgeSequence(seq), jetstream.WithPurgeSubject(subject)); err != nil {
		return fmt.Errorf("trimming %s: %w", s.name, plainly(err))
	}
	return nil
}
