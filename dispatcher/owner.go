package dispatcher

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/settings"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

const (
	// maxQueue bounds the calls in an owner's inbox, and those that it has taken.
	maxQueue = 1024
	// maxBatch bounds the events in one record.
	maxBatch = 256
)

// An owner is the one goroutine that touches a machine.
type owner struct {
	shop  *shop
	token string
	log   zerolog.Logger
	inbox chan *call
	news  chan struct{}
	// summary is what a listing shows while the owner is too busy to answer. It is
	// nil if the machine does not exist.
	summary atomic.Pointer[events.Status]
	// stranger counts against maxStrangers. The shop's lock guards it.
	stranger bool

	// machine and journal are nil before a replay, and after any doubt.
	machine  *machine.Machine
	journal  *store.Journal
	cursor   uint64    // of the last event taken in, which may not be journalled yet
	behind   bool      // there may be events after the cursor
	ticked   bool      // the machine has been told the time since its replay
	heard    time.Time // the latest time that the machine was told
	renewing bool      // the step is to end with a record and a snapshot
	trouble  backoff

	planner    planner
	waiting    []*call
	served     []*call // whose answers wait for the step's record
	summarized time.Time
	lastActive time.Time
}

func newOwner(s *shop, token string) *owner {
	return &owner{
		shop:  s,
		token: token,
		log:   s.log.With().Str("machine", token).Logger(),
		inbox: make(chan *call, maxQueue),
		news:  make(chan struct{}, 1),
	}
}

func (o *owner) run() {
	defer o.planner.cancel()
	defer o.shop.store.Report(o.token, nil)
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	draining := o.shop.draining
	for {
		o.takeCalls()
		if err := contained(o.log, func() error { return o.step(o.shop.ctx) }); err != nil {
			o.discard(err)
		}
		if o.finished(draining == nil) {
			return
		}
		if o.machine != nil && o.behind && !o.planner.holding {
			continue
		}
		timer.Stop()
		if at := o.nextWake(); !at.IsZero() {
			timer.Reset(max(time.Until(at), time.Millisecond))
		}
		inbox := o.inbox
		if len(o.waiting) >= maxQueue {
			inbox = nil
		}
		select {
		case c := <-inbox:
			o.waiting = append(o.waiting, c)
		case <-o.news:
		case o.planner.result = <-o.planner.solved:
		case <-timer.C:
		case <-draining:
			draining = nil
		case <-o.shop.ctx.Done():
		}
	}
}

func (o *owner) takeCalls() {
	for len(o.inbox) > 0 && len(o.waiting) < maxQueue {
		o.waiting = append(o.waiting, <-o.inbox)
	}
}

// step takes in all that has come, as one record. Events go first, so that a
// reply reflects every event that was acknowledged before its request.
func (o *owner) step(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if o.machine == nil {
		if time.Now().Before(o.trouble.until) {
			o.failWaiting(o.outage())
			return nil
		}
		// A replay would only end in the same failed write.
		if err := o.shop.store.Writable(); err != nil {
			return err
		}
		if err := o.replay(ctx); err != nil {
			return err
		}
	}
	if err := o.catchUp(ctx); err != nil {
		return err
	}
	now := time.Now()
	o.install(now)
	o.tick(now)
	o.serve(now)
	if err := o.commit(ctx); err != nil {
		return err
	}
	o.schedule(time.Now())
	o.summarize(now)
	if o.trouble != (backoff{}) {
		o.trouble = backoff{}
		o.shop.store.Report(o.token, nil)
	}
	return nil
}

func (o *owner) replay(ctx context.Context) error {
	m := machine.New(o.token, settings.Of(o.shop.cfg, o.token))
	journal, err := o.shop.store.Replay(ctx, o.token, m.Replay)
	if err != nil {
		return err
	}
	o.machine, o.journal, o.cursor, o.ticked = m, journal, journal.Cursor(), false
	o.heard = time.Time{}
	o.summarize(time.Now())
	return nil
}

// outage is the answer of an owner that has thrown its machine away.
func (o *owner) outage() error {
	if err := o.shop.store.Writable(); err != nil {
		return events.Errorf(events.Unavailable, "%v", err)
	}
	return events.Errorf(events.Unavailable, "the dispatcher cannot use this machine's journal just now: try again")
}

// discard throws the machine away, as it may be ahead of its journal or behind it.
func (o *owner) discard(cause error) {
	o.planner.cancel()
	o.machine, o.journal, o.planner = nil, nil, planner{}
	o.waiting, o.served, o.renewing = append(o.waiting, o.served...), nil, false
	if o.shop.ctx.Err() != nil {
		o.failWaiting(errStopping)
		return
	}
	if errors.Is(cause, errPanic) || errors.Is(cause, store.ErrDamaged) {
		o.shop.store.Report(o.token, cause)
	}
	o.failWaiting(o.outage())
	level := zerolog.ErrorLevel
	if o.shop.store.Writable() != nil {
		level = zerolog.DebugLevel // the store has said it once for all machines
	}
	if store.IsPassing(cause) && o.trouble.delay > electionPause/2 {
		o.trouble.delay, level = electionPause/2, zerolog.DebugLevel
	}
	o.log.WithLevel(level).Err(cause).Stringer("retry_in", o.trouble.fail(time.Now())).Msg("the step failed; will replay the journal")
}

func (o *owner) failWaiting(err error) {
	for _, c := range o.waiting {
		c.finish(err)
	}
	o.waiting = nil
}

// catchUp takes in a batch of events, and tells each new call how far the cursor
// must have come before its turn.
func (o *owner) catchUp(ctx context.Context) error {
	o.behind = true
	for i := 0; i < maxBatch && o.behind && !o.planner.holding; i++ {
		event, err := o.shop.store.NextEvent(ctx, o.token, o.cursor)
		switch {
		case err != nil:
			return err
		case event == nil:
			o.behind = false
		default:
			o.takeEvent(event, time.Now())
		}
	}
	first := slices.IndexFunc(o.waiting, func(c *call) bool { return !c.placed })
	if first < 0 {
		return nil
	}
	turn := o.cursor
	if o.behind {
		var err error
		if turn, err = o.shop.store.LastEvent(ctx, o.token); err != nil {
			return err
		}
	}
	for _, c := range o.waiting[first:] {
		c.turn, c.placed = turn, true
	}
	return nil
}

// takeEvent does not let the server's clock, or ours before a step back, carry the
// machine into the future.
func (o *owner) takeEvent(event *store.Message, now time.Time) {
	stored := earliest(event.Stored, now)
	if errors.Is(o.machine.Event(stored, event.Subject, event.Body), machine.ErrNeedsPlan) {
		o.planner.holding = true
		return
	}
	o.cursor, o.heard, o.lastActive = event.Seq, stored, now
	o.shop.metrics.TookIn(now.Sub(stored))
}

// tick waits for the end of a backlog, which may hold the very event whose
// absence a timer would report.
func (o *owner) tick(now time.Time) {
	if o.behind || !o.machine.Exists() {
		return
	}
	o.heard = now
	if at, ok := o.machine.Wake(); !o.ticked || ok && !at.After(now) || o.machine.IsAhead(now) {
		o.machine.Tick(now)
		o.ticked = true
	}
}

// serve tries the calls whose turn has come. Each is in one of the owner's lists at
// every moment, so that it is answered once even after a panic.
func (o *owner) serve(now time.Time) {
	defer func() { o.waiting = slices.DeleteFunc(o.waiting, func(c *call) bool { return c == nil }) }()
	for i, c := range o.waiting {
		if c.abandoned != nil && c.abandoned() {
			o.waiting[i] = nil
			continue
		}
		if o.planner.holding || o.behind && o.cursor < c.turn {
			continue
		}
		if c.err = c.try(o, now, c.patient(now)); errors.Is(c.err, machine.ErrNeedsPlan) {
			o.holdForPlan()
			continue
		}
		o.served, o.waiting[i] = append(o.served, c), nil
	}
}

// nextWake returns when to step though nothing comes, or the zero time.
func (o *owner) nextWake() time.Time {
	switch {
	case o.machine == nil:
		return o.trouble.until
	case !o.machine.Exists():
		return o.lastActive.Add(linger)
	}
	wake := o.planner.startAt
	if o.planner.holding {
		return wake
	}
	if at, ok := o.machine.Wake(); ok {
		wake = earliest(wake, at)
	}
	for _, c := range o.waiting {
		wake = earliest(wake, c.patientUntil)
	}
	return wake
}

// earliest takes the zero time for never.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// finished reports whether the owner may exit, with no call left unanswered.
func (o *owner) finished(draining bool) bool {
	if len(o.waiting) > 0 || len(o.inbox) > 0 {
		return false
	}
	if draining {
		return true
	}
	return o.machine != nil && !o.machine.Exists() && !o.behind && o.shop.retire(o)
}
