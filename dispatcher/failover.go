package dispatcher

import (
	"context"
	"errors"
	"time"
)

const (
	// watchPatience is how far the announcements of events may lag.
	watchPatience = time.Second
	// electionPause bounds an owner's backoff while the servers elect a leader, as
	// the election alone can use up most of the time that a controller may wait.
	electionPause = 250 * time.Millisecond
)

// backUpWatch has the owners look for events themselves while the watch lags. Its
// consumer lives on one server, and is slow to move when that one fails.
func (s *shop) backUpWatch(ctx context.Context) {
	ticker := time.NewTicker(watchPatience)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		patient, cancel := context.WithTimeout(ctx, watchPatience)
		err := s.watch.CatchUp(patient)
		cancel()
		if errors.Is(err, context.DeadlineExceeded) {
			_ = s.findOverlooked(ctx) // the next tick tries again
		}
	}
}
