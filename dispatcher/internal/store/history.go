package store

import (
	"context"
	"errors"
	"iter"

	"github.com/leeway-scheduling/leeway/events"
)

// A place in a machine's history is a record's sequence, then this many bits for
// an entry in that record. It stays exact in a JSON number for 8 billion records.
const entryBits = 20

// A PastEntry is an entry of a machine's history, and its place there.
type PastEntry struct {
	events.Entry
	Place uint64
}

// History yields the machine's entries, the newest first: those before a place,
// or if that is zero, those up to the record head. It ends where retention has
// cut the journal, or with an error.
func (s *Store) History(ctx context.Context, machine string, head, before uint64) iter.Seq2[PastEntry, error] {
	if before != 0 {
		head = max(before>>entryBits, 1)
	}
	return func(yield func(PastEntry, error) bool) {
		for seq := head; seq != 0; {
			stored, err := s.recordOf(ctx, machine, seq)
			if errors.Is(err, errExpired) {
				return
			}
			if err != nil {
				yield(PastEntry{}, err)
				return
			}
			var entries []events.Entry
			if stored.Change != nil {
				entries = stored.Change.History
			}
			for i := min(len(entries), 1<<entryBits) - 1; i >= 0; i-- {
				place := seq<<entryBits | uint64(i)
				if (before == 0 || place < before) && !yield(PastEntry{entries[i], place}, nil) {
					return
				}
			}
			seq = stored.Follows.Seq
		}
	}
}

func (s *Store) recordOf(ctx context.Context, machine string, seq uint64) (envelope, error) {
	message, err := s.journal.get(ctx, query{Seq: seq, NextFor: recordPrefix + machine})
	if err != nil {
		return envelope{}, err
	}
	if message == nil || message.Seq != seq {
		astray := events.Errorf(events.BadRequest, `before: expected the "before" of an earlier page of this machine's history`)
		return envelope{}, s.journal.missing(ctx, seq, astray)
	}
	return s.records().decode(ctx, message)
}
