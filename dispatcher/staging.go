package dispatcher

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

const (
	maxStagedBytes = 256 << 20
	maxStagedLoads = 10_000
	// stagingTime is how long a load is kept after its latest part.
	stagingTime = 2 * time.Minute
)

// staging holds the parts of loads until their last has come. It is only memory:
// nothing of a load is promised before the last part's reply.
type staging struct {
	mu    sync.Mutex
	loads map[loadKey]*stagedLoad
	bytes int
}

type loadKey struct{ machine, id string }

type stagedLoad struct {
	total  int
	parts  map[int]stagedPart
	rows   int
	bytes  int
	expiry *time.Timer
	// loaded takes the place of the parts, to answer a retry of the last.
	loaded *events.Loaded
}

type stagedPart struct {
	events.LoadRequest
	bytes int
}

// add takes a part of size bytes. It returns the whole load if that is now to be
// applied, and else the answer to the part.
func (s *staging) add(key loadKey, part events.LoadRequest, size int) (*events.LoadRequest, events.Loaded, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	load, err := s.find(key, part.Parts)
	if err == nil && load.loaded == nil {
		err = s.keep(key, load, part, size)
	}
	switch {
	case err != nil:
		return nil, events.Loaded{}, err
	case part.Part < part.Parts:
		return nil, events.Loaded{Machine: key.machine, Staged: true}, nil
	case load.loaded != nil:
		return nil, *load.loaded, nil
	}
	joined, err := load.join(key.id)
	return joined, events.Loaded{}, err
}

func (s *staging) find(key loadKey, total int) (*stagedLoad, error) {
	if load := s.loads[key]; load != nil {
		load.expiry.Reset(stagingTime)
		return load, nil
	}
	if len(s.loads) >= maxStagedLoads {
		return nil, errStagingFull
	}
	if s.loads == nil {
		s.loads = map[loadKey]*stagedLoad{}
	}
	load := &stagedLoad{total: total, parts: map[int]stagedPart{}}
	load.expiry = time.AfterFunc(stagingTime, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.loads[key] == load {
			s.drop(key)
		}
	})
	s.loads[key] = load
	return load, nil
}

var errStagingFull = events.Errorf(events.Unavailable, "too many loads are waiting for their last part: try again")

// keep stores a part, in place of any earlier try.
func (s *staging) keep(key loadKey, load *stagedLoad, part events.LoadRequest, size int) error {
	if part.Parts != load.total {
		s.drop(key)
		return events.Errorf(events.BadRequest, "load %.60q began with %d parts, not %d: send all its parts again", key.id, load.total, part.Parts)
	}
	earlier := load.parts[part.Part]
	moreRows, moreBytes := len(part.Jobs)-len(earlier.Jobs), size-earlier.bytes
	if load.rows+moreRows > plan.MaxJobs || load.bytes+moreBytes > maxStagedBytes {
		s.drop(key)
		return events.Errorf(events.TooLarge, "load %.60q is too large: the limits are %d rows and %d MiB", key.id, plan.MaxJobs, maxStagedBytes>>20)
	}
	if s.bytes+moreBytes > maxStagedBytes {
		return errStagingFull
	}
	load.parts[part.Part] = stagedPart{part, size}
	load.rows += moreRows
	load.bytes += moreBytes
	s.bytes += moreBytes
	return nil
}

// join takes each field besides the rows from the last part that sets it.
func (l *stagedLoad) join(id string) (*events.LoadRequest, error) {
	joined := events.LoadRequest{ID: id, Jobs: make(events.Rows, 0, l.rows)}
	for n := 1; n <= l.total; n++ {
		part, ok := l.parts[n]
		if !ok {
			return nil, &events.Error{Code: events.BadRequest, MissingPart: n, Message: fmt.Sprintf(
				"load %.60q lacks part %d of %d, which never came, expired or was lost in a restart: send all its parts again", id, n, l.total)}
		}
		joined.Jobs = append(joined.Jobs, part.Jobs...)
		joined.At = cmp.Or(part.At, joined.At)
		joined.Name = cmp.Or(part.Name, joined.Name)
		joined.Unit = cmp.Or(part.Unit, joined.Unit)
		joined.Sync = joined.Sync || part.Sync
	}
	return &joined, nil
}

// settle frees a load's parts, unless a retry of the last will need them.
func (s *staging) settle(key loadKey, loaded events.Loaded, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	load := s.loads[key]
	if failure, ok := errors.AsType[*events.Error](err); load == nil || ok && failure.Code == events.Unavailable {
		return
	}
	if err != nil {
		s.drop(key)
		return
	}
	s.bytes -= load.bytes
	load.parts, load.bytes, load.loaded = nil, 0, &loaded
}

func (s *staging) drop(key loadKey) {
	s.loads[key].expiry.Stop()
	s.bytes -= s.loads[key].bytes
	delete(s.loads, key)
}

func (s *staging) clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for key := range s.loads {
		s.drop(key)
	}
}
