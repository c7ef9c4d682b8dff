package store

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
)

// An Inventory says what a sound store holds.
type Inventory struct {
	Machines  int    `json:"machines"`
	Records   int    `json:"records"`
	Events    uint64 `json:"events"`
	Alerts    uint64 `json:"alerts"`
	Snapshots int    `json:"snapshots"`
	// BadSnapshots are passed over at a start, and do no harm.
	BadSnapshots int `json:"bad_snapshots"`
}

// verify reads all of a store that nobody else uses: the history too, which a start
// leaves alone.
func (s *Store) verify(ctx context.Context) (found Inventory, err error) {
	if found.Records, err = s.verifyChains(ctx); err != nil {
		return found, err
	}
	tokens, _, err := s.Machines(ctx)
	if err != nil {
		return found, err
	}
	for _, token := range tokens {
		exists := false
		_, err := s.Replay(ctx, token, func(change machine.Change) error {
			exists = change.State.Name != ""
			return nil
		})
		if err != nil {
			return found, fmt.Errorf("machine %q: %w", token, err)
		}
		if exists {
			found.Machines++
		}
	}
	if err := s.countSnapshots(ctx, &found); err != nil {
		return found, err
	}
	events, err := s.events.state(ctx)
	if err != nil {
		return found, err
	}
	alerts, err := s.alerts.state(ctx)
	found.Events, found.Alerts = events.Msgs, alerts.Msgs
	return found, err
}

func (s *Store) verifyChains(ctx context.Context) (records int, err error) {
	heads := map[string]link{}
	for message, err := range s.journal.walk(ctx, recordPrefix+">") {
		if err != nil {
			return records, err
		}
		token := strings.TrimPrefix(message.Subject, recordPrefix)
		stored, err := s.records().decode(ctx, message)
		if head, seen := heads[token]; err == nil && seen {
			err = stored.mustFollow(head)
		} else if err == nil && stored.Follows.Seq != 0 {
			err = s.journal.missing(ctx, stored.Follows.Seq, stored.mustFollow(link{}))
		}
		if err != nil && !errors.Is(err, errExpired) {
			return records, fmt.Errorf("machine %q: %w", token, err)
		}
		heads[token] = stored.self
		records++
	}
	return records, nil
}

func (s *Store) countSnapshots(ctx context.Context, found *Inventory) error {
	for message, err := range s.snapshotted.walk(ctx, snapshotPrefix+">") {
		if err == nil {
			_, err = s.checkSnapshot(ctx, message)
		}
		switch {
		case err == nil:
			found.Snapshots++
		case errors.Is(err, errExpired):
		case errors.Is(err, ErrDamaged):
			found.BadSnapshots++
		default:
			return err
		}
	}
	return nil
}
