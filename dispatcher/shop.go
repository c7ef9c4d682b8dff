package dispatcher

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/metrics"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/settings"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/solver"
)

const (
	// drainTime is how long the requests under way may take after a stop.
	drainTime = 5 * time.Second
	// maxReaders bounds the listings and history pages being put together.
	maxReaders = 64
)

var (
	errStopping = events.Errorf(events.Unavailable, "the dispatcher is stopping")
	errBusy     = events.Errorf(events.Unavailable, "too many requests are waiting: try again")
)

// A shop holds the owners, and what they share.
type shop struct {
	store    *store.Store
	cfg      config.Config
	settings machine.Settings // those that all machines share
	log      zerolog.Logger
	watch    *store.Watch
	solve    solveFunc
	metrics  *metrics.Metrics
	outlets  []*outlet
	lanes    lanes
	readers  errgroup.Group

	// Quotes have tokens of their own, so that no solve queues behind them.
	quotes     errgroup.Group
	quoteCores chan struct{}

	// ctx outlives Serve's by the time that draining takes.
	ctx      context.Context
	abort    context.CancelFunc
	draining chan struct{}
	running  sync.WaitGroup
	closing  sync.Once

	mu        sync.Mutex
	owners    map[string]*owner
	strangers int
	closed    bool
	// overlooked tells the keeper of an event for which no owner could be started.
	overlooked chan struct{}
}

func newShop(st *store.Store, cfg config.Config, options Options) *shop {
	s := &shop{
		store:      st,
		cfg:        cfg,
		settings:   settings.Of(cfg, ""),
		log:        options.Log,
		solve:      options.solve,
		metrics:    options.metrics,
		lanes:      newLanes(runtime.GOMAXPROCS(0)),
		overlooked: make(chan struct{}, 1),
		draining:   make(chan struct{}),
		owners:     map[string]*owner{},
	}
	if s.solve == nil {
		s.solve = solver.Solve
	}
	if s.metrics == nil {
		s.metrics = metrics.New(nil) // nobody will scrape them
	}
	s.ctx, s.abort = context.WithCancel(context.Background())
	s.readers.SetLimit(maxReaders)
	s.quotes.SetLimit(maxQuotes)
	s.quoteCores = make(chan struct{}, max(runtime.GOMAXPROCS(0)/2, 1))
	return s
}

// open replays every machine before it lets any run, so that a start that is
// refused has written nothing.
func (s *shop) open(ctx context.Context) error {
	tokens, upTo, err := s.store.Machines(ctx)
	if err != nil {
		return err
	}
	tokens = slices.DeleteFunc(tokens, func(token string) bool { return !s.cfg.Group.Owns(token) })
	owners := make([]*owner, len(tokens))
	replays, replayCtx := errgroup.WithContext(ctx)
	replays.SetLimit(2 * runtime.GOMAXPROCS(0))
	for i, token := range tokens {
		replays.Go(func() error {
			o := newOwner(s, token)
			if err := contained(o.log, func() error { return o.replay(replayCtx) }); err != nil {
				return fmt.Errorf("machine %q: %w", token, err)
			}
			if o.machine.Exists() {
				owners[i] = o
			}
			return nil
		})
	}
	if err := replays.Wait(); err != nil {
		return err
	}
	s.mu.Lock()
	for i, o := range owners {
		if o != nil {
			s.start(o)
		} else {
			s.notify(tokens[i])
		}
	}
	s.running.Go(s.keep)
	s.mu.Unlock()
	s.watch, err = s.store.Watch(ctx, upTo, s.announce)
	return err
}

// abandon stops at once, and fails the calls that wait. It may follow, precede or
// interrupt close.
func (s *shop) abandon() {
	s.abort()
	s.close()
}

// close lets the owners answer what they have taken, and waits for them.
func (s *shop) close() { s.closing.Do(s.drain) }

func (s *shop) drain() {
	if s.watch != nil {
		s.watch.Stop()
	}
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	close(s.draining)
	limit := time.AfterFunc(drainTime, s.abort)
	s.running.Wait()
	_ = s.readers.Wait() // readers answer their errors
	_ = s.quotes.Wait()  // and so do quotes
	limit.Stop()
	s.abort()
}

// start needs the lock.
func (s *shop) start(o *owner) {
	s.owners[o.token] = o
	s.running.Go(o.run)
}

// submit hands a call to the machine's owner, or fails it. It never blocks.
func (s *shop) submit(token string, c *call) {
	if err := s.enqueue(token, c); err != nil {
		c.finish(err)
	}
}

func (s *shop) enqueue(token string, c *call) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errStopping
	}
	if !s.cfg.Group.Owns(token) {
		return events.Errorf(events.UnknownMachine, "the machine %q is not among those of the group %s", token, s.cfg.Group.Name)
	}
	o := s.ownerOf(token)
	if o == nil {
		return errBusy
	}
	select {
	case o.inbox <- c:
		return nil
	default:
		return errBusy
	}
}

// announce tells an owner that its machine has a new event.
func (s *shop) announce(subject string, seq uint64) {
	token, kind := events.SplitEventSubject(subject)
	if !s.cfg.Group.Owns(token) {
		return
	}
	if events.CheckToken(token) != nil || kind == "" {
		s.skip(subject, seq)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.notify(token)
	}
}

// notify needs the lock.
func (s *shop) notify(token string) {
	news := s.overlooked
	if o := s.ownerOf(token); o != nil {
		news = o.news
	}
	select {
	case news <- struct{}{}:
	default:
	}
}

// skip reports an event whose subject no owner reads.
func (s *shop) skip(subject string, seq uint64) {
	const reason = "expected the subject " + events.EventsPrefix + "<machine>.<type>"
	s.log.Warn().Str("subject", subject).Str("error", reason).Msg("skipped an event")
	token, _ := events.SplitEventSubject(subject)
	if events.CheckToken(token) != nil {
		return
	}
	rejected := events.Rejected{Subject: subject, Error: reason}
	if stored, _ := s.store.Event(s.ctx, seq); stored != nil {
		event, _ := events.DecodeEvent("", stored.Body) // fails, but finds the id
		rejected.ID = event.ID
	}
	publish(s, events.TopicRejected.Subject(token), rejected)
}

// read runs a slow read beside the owners, and answers with its result.
func read[T any](s *shop, result func(context.Context) (T, error), answer func(T, error)) {
	var value T
	work := func() error {
		err := contained(s.log, func() (err error) {
			value, err = result(s.ctx)
			return err
		})
		answer(value, err)
		return nil
	}
	if !s.readers.TryGo(work) {
		answer(value, errBusy)
	}
}
