package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/rs/zerolog"
)

// What is here keeps one machine's trouble from the others.

var errPanic = errors.New("a fault in leeway itself")

// contained turns a panic into an error.
func contained(log zerolog.Logger, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errPanic, cause)
			log.Error().Err(err).Bytes("stack", debug.Stack()).Msg("recovered from a panic")
		}
	}()
	return work()
}

// A backoff spaces out the tries of something that keeps failing.
type backoff struct {
	delay time.Duration
	until time.Time
}

// fail returns the delay before the next try.
func (b *backoff) fail(now time.Time) time.Duration {
	b.delay = min(max(2*b.delay, 20*time.Millisecond), 2*time.Second)
	b.until = now.Add(b.delay)
	return b.delay
}

// sprint is how long a solve may stay in the fast lane.
const sprint = 250 * time.Millisecond

// lanes bound the solves that run, and keep the long ones out of the way of the
// short. Each channel holds a token for every solve in its lane.
type lanes struct{ fast, slow chan struct{} }

func newLanes(cores int) lanes {
	return lanes{fast: make(chan struct{}, cores), slow: make(chan struct{}, 2*cores)}
}

// run starts a solve in the fast lane, and moves it to the slow one after its
// sprint. If that is full, it stops the solve and repeats it when there is room.
// Unless ctx ends, the last call of solve was not cut short.
func (l lanes) run(ctx context.Context, solve func(context.Context)) {
	if !enter(ctx, l.fast) {
		return
	}
	first, stop := context.WithCancel(ctx)
	defer stop()
	moved := make(chan bool, 1)
	timer := time.AfterFunc(sprint, func() {
		<-l.fast
		select {
		case l.slow <- struct{}{}:
			moved <- true
		default:
			stop()
			moved <- false
		}
	})
	solve(first)
	switch {
	case timer.Stop():
		<-l.fast
	case <-moved:
		<-l.slow
	case enter(ctx, l.slow):
		solve(ctx)
		<-l.slow
	}
}

func enter(ctx context.Context, lane chan struct{}) bool {
	select {
	case lane <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}
