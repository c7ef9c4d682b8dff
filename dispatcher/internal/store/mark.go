package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// markFile lies in the data directory, beside the server's files.
	markFile = "high-water.json"
	// recentEvents is how many of the newest events a start reads. The server checks
	// a message only when it is read, and in a search skips one that is damaged.
	recentEvents = 2048
)

// A mark is how far the store is known to have come. A server that meets a flipped
// bit cuts its stream short, hands the sequences out again and reports health, so
// only something outside the store can tell. With a joined server the mark lasts as
// long as the process.
type mark struct {
	mu sync.Mutex
	highWater
	changed bool
}

type highWater struct {
	Format int             `json:"format"`
	Event  eventMark       `json:"event"`
	Heads  map[string]link `json:"heads"`
}

// An eventMark tells an event from a later one with the same sequence.
type eventMark struct {
	Seq    uint64    `json:"seq"`
	Stored time.Time `json:"stored"`
}

func (m *mark) headOf(token string) link {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.Heads[token]
}

func (m *mark) machines() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Collect(maps.Keys(m.Heads))
}

func (m *mark) raiseHead(token string, head link) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.Heads == nil {
		m.Heads = map[string]link{}
	}
	if head.Seq > m.Heads[token].Seq {
		m.Heads[token], m.changed = head, true
	}
}

func (m *mark) endOfEvents() eventMark {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.Event
}

func (m *mark) raiseEvent(end eventMark) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if end.Seq > m.Event.Seq {
		m.Event, m.changed = end, true
	}
}

func (m *mark) load(dir string) error {
	path := filepath.Join(dir, markFile)
	body, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(body, &m.highWater)
	}
	switch {
	case m.Format > format:
		return newer(path, m.Format)
	case err != nil:
		return fmt.Errorf(`cannot read %s (%w): remove it, and check the store with "leeway verify"`, path, err)
	}
	return nil
}

// save replaces the file at one stroke. If a power cut undoes that, the mark is
// lower than it might be, which is safe.
func (m *mark) save(dir string) error {
	m.mu.Lock()
	now, changed := highWater{Format: format, Event: m.Event, Heads: maps.Clone(m.Heads)}, m.changed
	m.changed = false
	m.mu.Unlock()
	if !changed {
		return nil
	}
	err := replaceFile(filepath.Join(dir, markFile), func(file *os.File) error { return json.NewEncoder(file).Encode(now) })
	if err != nil {
		m.mu.Lock()
		m.changed = true
		m.mu.Unlock()
		return fmt.Errorf("cannot write the high-water mark: %w", err)
	}
	return nil
}

// replaceFile leaves either the old file or all of the new one.
func replaceFile(path string, write func(*os.File) error) error {
	draft := path + ".new"
	err := writeFile(draft, write)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may never have been made
	}
	return err
}

func writeFile(path string, write func(*os.File) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err = write(file); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// checkStreams holds the streams against the mark, and then raises it.
func (s *Store) checkStreams(ctx context.Context) error {
	if _, err := s.journal.wholeState(ctx); err != nil {
		return err
	}
	known := s.mark.endOfEvents()
	state, err := s.events.wholeState(ctx)
	if err != nil {
		return err
	}
	if state.LastSeq < known.Seq {
		return damaged("the events end at %d, and had reached %d", state.LastSeq, known.Seq)
	}
	if known.Seq > 0 {
		event, err := s.events.read(ctx, query{Seq: known.Seq})
		if err != nil {
			return err
		}
		if event != nil && !event.Stored.Equal(known.Stored) {
			return damaged("event %d is another than the one stored at %s", known.Seq, known.Stored.Format(time.RFC3339))
		}
	}
	s.mark.raiseEvent(eventMark{Seq: state.LastSeq, Stored: state.LastTime})
	return nil
}

// checkRecentEvents reads the newest events, which are those that may still wait.
func (s *Store) checkRecentEvents(ctx context.Context) error {
	if s.clustered() {
		return nil // so many reads outlast a try of onceFormed, and would see only the leader's copy
	}
	state, err := s.events.state(ctx)
	if err != nil {
		return err
	}
	reads, ctx := errgroup.WithContext(ctx)
	reads.SetLimit(8)
	for back := range min(state.Msgs, recentEvents) {
		reads.Go(func() error {
			seq := state.LastSeq - back
			if event, err := s.events.get(ctx, query{Seq: seq}); event != nil || err != nil {
				return err
			}
			if err := s.events.missing(ctx, seq, damaged("event %d cannot be read", seq)); !errors.Is(err, errExpired) {
				return err
			}
			return nil
		})
	}
	return reads.Wait()
}
