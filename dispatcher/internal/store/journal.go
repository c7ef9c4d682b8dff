package store

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/events"
)

// JournalPrefix begins the subjects of records and snapshots. They lie outside
// leeway.>, so that a client that is given all of that cannot write them.
const JournalPrefix = "leeway-journal."

const (
	recordPrefix        = JournalPrefix + "records."
	chunkPrefix         = JournalPrefix + "chunks."
	snapshotPrefix      = JournalPrefix + "snapshots."
	snapshotChunkPrefix = JournalPrefix + "snapshot-chunks."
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
	head    link
	cursor  uint64
	unsent  []events.Alert
	// The costs of replaying the last snapshot, and the records after it.
	snapshotCost, tailCost int
}

// Replay passes apply the machine's newest sound snapshot and the changes after it,
// and returns its journal. A machine that has none gets an empty one, of which
// nothing is stored.
func (s *Store) Replay(ctx context.Context, token string, apply func(machine.Change) error) (*Journal, error) {
	j := &Journal{store: s, machine: token}
	if err := j.replay(ctx, apply); err != nil {
		return nil, err
	}
	return j, j.dropSentAlerts(ctx)
}

func (j *Journal) replay(ctx context.Context, apply func(machine.Change) error) error {
	known := j.store.mark.headOf(j.machine)
	if err := j.restore(ctx, apply); err != nil {
		return err
	}
	for records := j.store.records(); ; {
		message, err := records.get(ctx, query{Seq: j.head.Seq + 1, NextFor: recordPrefix + j.machine})
		if err != nil {
			return err
		}
		if message == nil {
			return j.checkEnd(ctx, known)
		}
		stored, err := records.decode(ctx, message)
		if err == nil {
			err = stored.mustFollow(j.head)
		}
		if err == nil && stored.Change != nil {
			err = apply(*stored.Change)
		}
		if err != nil {
			return err
		}
		j.advance(stored)
	}
}

func (e envelope) mustFollow(head link) error {
	switch {
	case e.Follows.Seq != head.Seq:
		return damaged("record %d follows record %d, which is missing, and no sound snapshot covers it", e.self.Seq, e.Follows.Seq)
	case e.Follows != head:
		return damaged("record %d follows another record %d than the one that is there", e.self.Seq, head.Seq)
	}
	return nil
}

// checkEnd refuses a chain that is whole, but ends too soon or has outrun its events.
func (j *Journal) checkEnd(ctx context.Context, known link) error {
	if j.head.Seq < known.Seq || j.head.Seq == known.Seq && j.head != known {
		return damaged("the journal ends at record %d, and had reached %d (%.8s)", j.head.Seq, known.Seq, known.Sum)
	}
	if j.cursor > j.store.mark.endOfEvents().Seq {
		end, err := j.store.endOfEvents(ctx)
		if err != nil {
			return err
		}
		if j.cursor > end {
			return damaged("the journal has taken in event %d, and the events end at %d", j.cursor, end)
		}
	}
	j.store.mark.raiseHead(j.machine, j.head)
	return nil
}

func (j *Journal) advance(stored envelope) {
	j.head, j.cursor, j.unsent = stored.self, stored.Cursor, stored.Alerts
	j.tailCost += stored.size + readCost
}

// Head returns the sequence of the last record, or zero.
func (j *Journal) Head() uint64 { return j.head.Seq }

// Cursor returns the cursor of the last record.
func (j *Journal) Cursor() uint64 { return j.cursor }

// Append returns once the record is stored. It fails if anyone else has written
// to the machine's journal since it was replayed.
func (j *Journal) Append(ctx context.Context, record Record) error {
	if err := j.SendAlerts(ctx); err != nil {
		return err
	}
	stored := envelope{Follows: j.head, Record: record}
	body, err := j.store.records().encode(ctx, j.machine, &stored)
	if err == nil {
		stored.self.Seq, err = j.store.put(ctx, recordPrefix+j.machine, body, jetstream.WithExpectLastSequencePerSubject(j.head.Seq))
	}
	if err != nil {
		return fmt.Errorf("writing the journal: %w", err)
	}
	j.advance(stored)
	j.store.mark.raiseHead(j.machine, j.head)
	return nil
}
