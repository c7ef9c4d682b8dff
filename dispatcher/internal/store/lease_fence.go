package store

import (
	"context"
	"errors"
)

// CheckFence fails if another daemon has written to the machine's journal. It
// does for an answer that writes nothing what [Journal.Append] does for the rest.
func (j *Journal) CheckFence(ctx context.Context) error {
	if j.store.embedded != nil {
		return nil
	}
	later, err := j.store.journal.get(ctx, query{Seq: j.Head() + 1, NextFor: recordPrefix + j.machine})
	if later != nil {
		return errors.New("another daemon has written to the journal")
	}
	return err
}

// HasJournal reports whether any daemon has ever dispatched the machine.
func (s *Store) HasJournal(ctx context.Context, token string) (bool, error) {
	last, err := s.journal.get(ctx, query{LastFor: recordPrefix + token})
	return last != nil, err
}
