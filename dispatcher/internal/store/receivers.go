package store

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

const receiverBucket = "LEEWAY_RECEIVERS"

// Receivers keep each receiver's place among the alerts, for whichever daemon of
// the group is active.
type Receivers struct {
	store  *Store
	bucket jetstream.KeyValue
	group  string
}

// Receivers opens the places of a group's receivers.
func (s *Store) Receivers(ctx context.Context, group string) (*Receivers, error) {
	bucket, err := s.openBucket(ctx, receiverBucket, 0)
	if err != nil {
		return nil, err
	}
	return &Receivers{store: s, bucket: bucket, group: group}, nil
}

// Cursor returns the sequence of the last alert that the receiver is done with. A
// new receiver begins at the present, and so does one that is ahead of a restored store.
func (r *Receivers) Cursor(ctx context.Context, receiver string) (uint64, error) {
	info, err := r.store.alerts.Info(ctx)
	if err != nil {
		return 0, fmt.Errorf("reading the alerts: %w", plainly(err))
	}
	entry, err := r.bucket.Get(ctx, r.group+"."+receiver)
	if err == nil {
		if seq, err := strconv.ParseUint(string(entry.Value()), 10, 64); err == nil && seq <= info.State.LastSeq {
			return seq, nil
		}
	} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
		return 0, fmt.Errorf("reading the place of receiver %s: %w", receiver, plainly(err))
	}
	return info.State.LastSeq, r.SaveCursor(ctx, receiver, info.State.LastSeq)
}

// SaveCursor stores a receiver's place.
func (r *Receivers) SaveCursor(ctx context.Context, receiver string, seq uint64) error {
	if _, err := r.bucket.PutString(ctx, r.group+"."+receiver, strconv.FormatUint(seq, 10)); err != nil {
		return fmt.Errorf("storing the place of receiver %s: %w", receiver, plainly(err))
	}
	return nil
}

// NextAlert returns the first kept alert after a sequence, or nil.
func (r *Receivers) NextAlert(ctx context.Context, after uint64) (*Message, error) {
	return r.store.alerts.get(ctx, query{Seq: after + 1, NextFor: ">"})
}
