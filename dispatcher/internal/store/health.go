package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"
)

// patrolEvery is how often the disk and the streams are looked at, and the mark saved.
const patrolEvery = 500 * time.Millisecond

var errNotConnected = errors.New("not connected to the NATS server")

// A condition is what is known to be wrong with the store.
type condition struct {
	mu sync.Mutex
	// damage forbids reads and writes; the others only tell.
	damage, unreachable, unmarked, unwritten error
	machines                                 map[string]error
}

func (c *condition) set(field *error, err error) (changed bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	changed, *field = (*field == nil) != (err == nil), err
	return changed
}

func (c *condition) get(field *error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return *field
}

// Report makes a machine's fault a matter of the store's health, until it is
// reported as nil.
func (s *Store) Report(token string, err error) {
	c := &s.condition
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.machines == nil {
		c.machines = map[string]error{}
	}
	if c.machines[token] = err; err == nil {
		delete(c.machines, token)
	}
}

func (c *condition) worst() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := cmp.Or(c.damage, c.unreachable, c.unmarked, c.unwritten); err != nil || len(c.machines) == 0 {
		return err
	}
	token := slices.Min(slices.Collect(maps.Keys(c.machines)))
	return fmt.Errorf("machine %q: %w", token, c.machines[token])
}

// Health returns nil, or why writes cannot be trusted now. It does not block.
func (s *Store) Health() error {
	if !s.conn.IsConnected() {
		return errNotConnected
	}
	return cmp.Or(s.disk.trouble(), s.condition.worst())
}

// Writable returns nil, or why a write is sure to be refused.
func (s *Store) Writable() error { return cmp.Or(s.disk.trouble(), s.trusted()) }

// trusted returns nil, or why what the server says must not be acted on.
func (s *Store) trusted() error {
	return cmp.Or(s.disk.failedWrite(), s.condition.get(&s.condition.damage))
}

// startPatrol refuses a store that fails its first check, and goes on checking.
func (s *Store) startPatrol(ctx context.Context) error {
	if err := s.checkStreams(ctx); err != nil {
		return err
	}
	if err := s.checkRecentEvents(ctx); err != nil {
		return err
	}
	s.disk.tend()
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() {
		ticker := time.NewTicker(patrolEvery)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				s.patrol(ctx)
			case <-ctx.Done():
				return
			}
		}
	})
	s.stopPatrol = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		if s.embedded != nil {
			s.patrol(context.WithoutCancel(ctx)) // for the last mark
		}
	})
	return nil
}

func (s *Store) patrol(ctx context.Context) {
	if s.disk.tend(); s.disk.failedWrite() != nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 4*patrolEvery)
	defer cancel()
	c := &s.condition
	err := s.checkStreams(ctx)
	if err == nil || errors.Is(err, ErrDamaged) {
		if c.set(&c.damage, err) && err != nil {
			s.options.Log.Error().Err(err).Msg("stopped dispatching")
		}
		err = nil
	}
	c.set(&c.unreachable, err)
	if s.embedded != nil {
		c.set(&c.unmarked, s.mark.save(s.options.Dir))
	}
	// A standby writes nothing, so a failure would otherwise stay with it for ever.
	if time.Since(time.Unix(0, s.lastRefusal.Load())) > patience {
		c.set(&c.unwritten, nil)
	}
}
