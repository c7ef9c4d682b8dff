package dispatcher

import (
	"context"
	"time"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
)

// overlookedPause gives strangers time to leave, before the store is searched again.
const overlookedPause = 200 * time.Millisecond

// keep does the shop's housekeeping until it closes.
func (s *shop) keep() {
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	s.running.Go(func() {
		<-s.draining
		cancel()
	})
	every := min(max(s.cfg.Retention/10, 100*time.Millisecond), time.Hour)
	sweep := time.NewTimer(min(every, time.Minute))
	defer sweep.Stop()
	var search <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.overlooked:
			if search == nil {
				search = time.After(overlookedPause)
			}
		case <-search:
			if search = nil; s.findOverlooked(ctx) != nil {
				search = time.After(overlookedPause)
			}
		case <-sweep.C:
			if err := s.sweep(ctx, time.Now().Add(-s.cfg.Retention)); err != nil && ctx.Err() == nil {
				s.log.Warn().Err(err).Msg("cannot drop old history")
			}
			sweep.Reset(every)
		}
	}
}

// sweep drops what is older than the cutoff. A quiet machine stands in the way with
// its last record and its snapshots, so it is asked for new ones.
func (s *shop) sweep(ctx context.Context, cutoff time.Time) error {
	holds, err := s.store.Trim(ctx, cutoff)
	if err != nil || len(holds) == 0 {
		return err
	}
	for _, hold := range holds {
		if !hold.Unapplied && s.cfg.Group.Owns(hold.Machine) && s.renew(ctx, hold.Machine) {
			s.renew(ctx, hold.Machine) // the second snapshot makes the first one its fallback
		}
	}
	holds, err = s.store.Trim(ctx, cutoff)
	s.reportHolds(holds)
	return err
}

func (s *shop) renew(ctx context.Context, token string) bool {
	done := make(chan error, 1)
	s.submit(token, newCall(func(o *owner, _ time.Time, _ bool) (struct{}, error) {
		o.renewing = true
		return struct{}{}, nil
	}, func(_ struct{}, err error) { done <- err }))
	select {
	case err := <-done:
		return err == nil
	case <-time.After(drainTime): // a machine that waits for its plan
	case <-ctx.Done():
	}
	return false
}

func (s *shop) reportHolds(holds []store.Hold) {
	if len(holds) == 0 {
		return
	}
	// Another group's quiet machine is renewed by that group's next sweep.
	first, log := holds[0], s.log.Info()
	for _, hold := range holds {
		if hold.Unapplied || s.cfg.Group.Owns(hold.Machine) {
			first, log = hold, s.log.Warn()
			break
		}
	}
	log.Str("machine", first.Machine).Bool("unapplied_events", first.Unapplied).Int("holds", len(holds)).
		Msg("history is kept past its retention, as a machine still needs it")
}
