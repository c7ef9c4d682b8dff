package dispatcher

import (
	"context"
	"time"
)

// A stranger is the owner of a machine that is not known to exist. Any token gets
// one, as only the journal and the events can tell whether there is such a machine.
const (
	// maxStrangers keeps a flood of wrong names from filling the memory.
	maxStrangers = 1024
	// linger keeps a stranger while there are few, so that a run of events for it
	// does not replay their rejections once for each.
	linger = 10 * time.Second
)

// ownerOf needs the lock. It returns nil if there is no room for another stranger.
func (s *shop) ownerOf(token string) *owner {
	if s.owners[token] == nil && s.strangers < maxStrangers {
		o := newOwner(s, token)
		o.stranger = true
		s.strangers++
		s.start(o)
	}
	return s.owners[token]
}

// welcome notes that an owner's machine exists.
func (s *shop) welcome(o *owner) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if o.stranger {
		o.stranger = false
		s.strangers--
	}
}

// retire removes a stranger, unless it may linger or something has just come for it.
func (s *shop) retire(o *owner) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(o.inbox) > 0 || len(o.news) > 0 || s.strangers <= maxStrangers/2 && time.Since(o.lastActive) < linger {
		return false
	}
	delete(s.owners, o.token)
	if o.stranger {
		s.strangers--
	}
	return true
}

// findOverlooked gives an owner to each machine whose events came while there was
// no room. Those that find none again call for another round.
func (s *shop) findOverlooked(ctx context.Context) error {
	tokens, _, err := s.store.Machines(ctx)
	if err != nil {
		return err
	}
	for _, token := range tokens {
		if !s.cfg.Group.Owns(token) {
			continue
		}
		event, err := s.store.FirstUnapplied(ctx, token)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		s.mu.Lock()
		if (event != 0 || err != nil) && !s.closed {
			s.notify(token)
		}
		s.mu.Unlock()
	}
	return nil
}
