package store

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/events"
)

// JournalPrefix begins the journal's subjects. They lie outside leeway.>, so that
// a client that is given all of that cannot write them.
const JournalPrefix = "leeway-journal."

const (
	recordPrefix = JournalPrefix + "records."
	chunkPrefix  = JournalPrefix + "chunks."
)

// A Record is one step of a machine.
type Record struct {
	// Cursor is the sequence of the last event that the machine has taken in.
	Cursor uint64 `json:"cursor"`
	// Change is nil if only the cursor moved.
	Change *machine.Change `json:"change,omitempty"`
	// Alerts are to be published before the next record is written, so only those
	// of the last record can be outstanding after a crash.
	Alerts []events.Alert `json:"alerts,omitempty"`
}

// A Journal is the chain of one machine's records. It is not safe for concurrent
// use, and after any error it must be thrown away: the write may have happened.
type Journal struct {
	store   *Store
	machine string
	head    uint64
	cursor  uint64
	unsent  []events.Alert
}

// Replay passes the machine's changes to apply, the oldest first, and returns its
// journal. A machine that has none gets an empty one, of which nothing is stored.
func (s *Store) Replay(ctx context.Context, token string, apply func(machine.Change) error) (*Journal, error) {
	j := &Journal{store: s, machine: token}
	for {
		message, err := s.journal.get(ctx, query{Seq: j.head + 1, NextFor: recordPrefix + token})
		if err != nil {
			return nil, err
		}
		if message == nil {
			return j, j.dropSentAlerts(ctx)
		}
		stored, err := s.decode(ctx, message)
		if err != nil {
			return nil, err
		}
		if stored.Previous != j.head {
			return nil, damaged(message.Seq, fmt.Errorf("it follows record %d, which is missing", stored.Previous))
		}
		if stored.Change != nil {
			if err := apply(*stored.Change); err != nil {
				return nil, err
			}
		}
		j.head, j.cursor, j.unsent = message.Seq, stored.Cursor, stored.Alerts
	}
}

// Head returns the sequence of the last record, or zero.
func (j *Journal) Head() uint64 { return j.head }

// Cursor returns the cursor of the last record.
func (j *Journal) Cursor() uint64 { return j.cursor }

// Append returns once the record is stored. It fails if anyone else has written
// to the machine's journal since it was replayed.
func (j *Journal) Append(ctx context.Context, record Record) error {
	if err := j.SendAlerts(ctx); err != nil {
		return err
	}
	body, err := j.store.encode(ctx, j.machine, envelope{Format: format, Previous: j.head, Record: record})
	if err != nil {
		return fmt.Errorf("writing the journal: %w", plainly(err))
	}
	ack, err := j.store.js.Publish(ctx, recordPrefix+j.machine, body, jetstream.WithExpectLastSequencePerSubject(j.head))
	if err != nil {
		return fmt.Errorf("writing the journal: %w", plainly(err))
	}
	j.head, j.cursor, j.unsent = ack.Sequence, record.Cursor, record.Alerts
	return nil
}
