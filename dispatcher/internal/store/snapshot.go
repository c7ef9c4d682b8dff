package store

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
)

// Costs count bytes of JSON to be parsed at a start.
const (
	// readCost stands for the round trip that fetches one record.
	readCost = 4 << 10
	// minTailCost keeps a small machine from a snapshot at every few steps.
	minTailCost = 256 << 10
)

// WantsSnapshot reports whether the records since the last snapshot take longer to
// replay than that does. So a start costs about two snapshots at most, and writing
// them adds a constant share to each record.
func (j *Journal) WantsSnapshot() bool { return j.tailCost >= max(j.snapshotCost, minTailCost) }

// Snapshot stores the machine's whole state as of the last record. It needs no
// fence, as it names that record. The journal stays usable if it fails.
func (j *Journal) Snapshot(ctx context.Context, state machine.Change) error {
	stored := envelope{Follows: j.head, Record: Record{Cursor: j.cursor, Change: &state, Alerts: j.unsent}}
	body, err := j.store.snapshots().encode(ctx, j.machine, &stored)
	if err == nil {
		_, err = j.store.put(ctx, snapshotPrefix+j.machine, body)
	}
	j.snapshotCost, j.tailCost = stored.size, 0
	if err != nil {
		return fmt.Errorf("writing a snapshot: %w", err)
	}
	return nil
}

// restore starts the journal from its newest sound snapshot, if there is one.
func (j *Journal) restore(ctx context.Context, apply func(machine.Change) error) error {
	for message, err := range j.store.newestSnapshots(ctx, j.machine) {
		var stored envelope
		if err == nil {
			stored, err = j.store.snapshots().decode(ctx, message)
		}
		if err == nil {
			err = j.store.checkAnchor(ctx, stored)
		}
		if errors.Is(err, ErrDamaged) {
			j.store.options.Log.Warn().Str("machine", j.machine).Uint64("snapshot", message.Seq).Msg("passed over a snapshot that is not sound")
			continue
		}
		if err != nil {
			return err
		}
		j.head, j.cursor, j.unsent, j.snapshotCost = stored.Follows, stored.Cursor, stored.Alerts, stored.size
		return apply(*stored.Change)
	}
	return nil
}

// checkAnchor makes sure that the journal holds the record that a snapshot was taken at.
func (s *Store) checkAnchor(ctx context.Context, snapshot envelope) error {
	lost := damaged("snapshot %d is of a record %d that the journal does not hold", snapshot.self.Seq, snapshot.Follows.Seq)
	if snapshot.Follows.Seq == 0 || snapshot.Change == nil && len(snapshot.Chunks) == 0 {
		return lost
	}
	message, err := s.journal.get(ctx, query{Seq: snapshot.Follows.Seq})
	if err != nil {
		return err
	}
	if message == nil {
		return s.journal.missing(ctx, snapshot.Follows.Seq, lost)
	}
	record, err := s.records().parse(message)
	if err == nil && record.self != snapshot.Follows {
		return lost
	}
	return err
}

// newestSnapshots yields a machine's snapshots backwards. It lists the older ones
// only if they are asked for. An error ends it, and is never [ErrDamaged].
func (s *Store) newestSnapshots(ctx context.Context, token string) iter.Seq2[*Message, error] {
	return func(yield func(*Message, error) bool) {
		// An error may be the server's own finding that the newest is damaged.
		newest, _ := s.snapshotted.get(ctx, query{LastFor: snapshotPrefix + token})
		if newest != nil && !yield(newest, nil) {
			return
		}
		var older []*Message
		for message, err := range s.snapshotted.walk(ctx, snapshotPrefix+token) {
			if IsPassing(err) {
				yield(nil, err) // with its kind, or a daemon that is taking over would give up
				return
			}
			if err != nil {
				yield(nil, fmt.Errorf("listing the snapshots: %s", err.Error()))
				return
			}
			if newest == nil || message.Seq < newest.Seq {
				older = append(older, message)
			}
		}
		for _, message := range slices.Backward(older) {
			if !yield(message, nil) {
				return
			}
		}
	}
}

// checkSnapshot is as strict as a restore, but does not unpack the state.
func (s *Store) checkSnapshot(ctx context.Context, message *Message) (envelope, error) {
	stored, err := s.snapshots().parse(message)
	if err == nil {
		_, err = s.snapshots().gather(ctx, stored)
	}
	if err == nil {
		err = s.checkAnchor(ctx, stored)
	}
	return stored, err
}

// fallback returns the machine's second newest sound snapshot, which a start would
// need if the newest went bad. Without one it returns the zero envelope.
func (s *Store) fallback(ctx context.Context, token string) (envelope, error) {
	var newest *envelope
	for message, err := range s.newestSnapshots(ctx, token) {
		var stored envelope
		if err == nil {
			stored, err = s.checkSnapshot(ctx, message)
		}
		switch {
		case errors.Is(err, ErrDamaged):
		case err != nil:
			return envelope{}, err
		case newest == nil:
			newest = &stored
		default:
			// A writer that was paused may have stored an old state last.
			stored.Follows.Seq = min(stored.Follows.Seq, newest.Follows.Seq)
			return stored, nil
		}
	}
	return envelope{}, nil
}
