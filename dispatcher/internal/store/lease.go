package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Lease makes a daemon the active one of its group, until it first lapses.
//
// The holder counts it from before each write of the group's key, and a standby
// from after it has read that write. So it ends for the holder first, whatever
// the servers' clocks say. A nil Lease is that of an embedded server, whose
// directory lock serves in its place: it never lapses.
type Lease struct {
	leases   *Leases
	revision uint64
	renewed  atomic.Pointer[time.Time]
	lapsed   chan struct{}
	lapse    func()
	stop     context.CancelFunc
	keeping  sync.WaitGroup
}

// Acquire waits for the group's lease, and keeps renewing it. It tells waiting of
// each look that did not get it: who has it, or what went wrong.
func (l *Leases) Acquire(ctx context.Context, waiting func(holder string, err error)) (*Lease, error) {
	var seen sighting
	for {
		lease, holder, err := l.try(ctx, &seen)
		if lease != nil {
			return lease, nil
		}
		if ctx.Err() == nil && !errors.Is(err, jetstream.ErrKeyExists) {
			waiting(holder, err)
		}
		select {
		case <-time.After(lookInterval):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// A sighting is when a revision of the key was first read.
type sighting struct {
	revision uint64
	at       time.Time
}

func (l *Leases) try(ctx context.Context, seen *sighting) (lease *Lease, holder string, err error) {
	current, err := l.read(ctx, l.own.Name)
	if err != nil {
		return nil, "", err
	}
	if current.revision != seen.revision {
		*seen = sighting{current.revision, time.Now()}
	}
	if current.Holder != "" && current.Holder != l.own.Holder && time.Since(seen.at) < current.Lease {
		return nil, current.Holder, nil
	}
	lease = &Lease{leases: l, revision: current.revision, lapsed: make(chan struct{})}
	if err := lease.write(ctx, l.own); err != nil {
		return nil, "", err
	}
	lease.lapse = sync.OnceFunc(func() { close(lease.lapsed) })
	ctx, lease.stop = context.WithCancel(context.WithoutCancel(ctx))
	lease.keeping.Go(func() { lease.keep(ctx) })
	return lease, "", nil
}

// write fails if the key has changed since the lease's revision.
func (l *Lease) write(ctx context.Context, group Group) error {
	body, err := json.Marshal(group)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, leasePatience)
	defer cancel()
	began := time.Now()
	var revision uint64
	if l.revision == 0 {
		revision, err = l.leases.bucket.Create(ctx, group.Name, body)
	} else {
		revision, err = l.leases.bucket.Update(ctx, group.Name, body, l.revision)
	}
	if err != nil {
		return fmt.Errorf("writing the lease: %w", plainly(err))
	}
	l.revision = revision
	l.renewed.Store(&began)
	return nil
}

func (l *Lease) keep(ctx context.Context) {
	defer l.lapse()
	interval := l.leases.own.Lease / 4
	for pause := interval; ; {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
		if !l.Valid() {
			return
		}
		// A renewal that is cut short would leave Release without the revision.
		pause = interval
		if l.write(context.WithoutCancel(ctx), l.leases.own) != nil {
			pause = lookInterval
			if l.isTaken(ctx) {
				return
			}
		}
	}
}

// isTaken looks why a write failed. It may be that only an answer was lost.
func (l *Lease) isTaken(ctx context.Context) bool {
	current, err := l.leases.read(ctx, l.leases.own.Name)
	if err != nil || current.revision <= l.revision {
		return false
	}
	if current.Holder == l.leases.own.Holder {
		l.revision = current.revision
		return false
	}
	return true
}

// Valid reports whether no other daemon of the group can have become active yet.
// Once false, it stays so.
func (l *Lease) Valid() bool {
	if l == nil {
		return true
	}
	// The monotonic clock stands still while a computer sleeps, and the wall clock can step back.
	renewed := *l.renewed.Load()
	elapsed := max(time.Since(renewed), time.Since(renewed.Round(0)))
	// The margin is for clocks that run at different rates.
	if length := l.leases.own.Lease; elapsed >= length-length/20 {
		l.lapse()
	}
	select {
	case <-l.lapsed:
		return false
	default:
		return true
	}
}

// Lapsed is closed soon after the lease has ceased to be valid.
func (l *Lease) Lapsed() <-chan struct{} {
	if l == nil {
		return nil
	}
	return l.lapsed
}

// Release ends the lease, and lets a standby take over at once. If the server
// cannot be told, the standby waits the lease out.
func (l *Lease) Release() {
	if l == nil {
		return
	}
	held := l.Valid()
	l.stop()
	l.keeping.Wait()
	if vacant := l.leases.own; held {
		vacant.Holder = ""
		_ = l.write(context.Background(), vacant)
	}
}

// Withdraw ends the lease of a group that must not run, and leaves no trace of it.
// If the server cannot be told, the key expires.
func (l *Lease) Withdraw() {
	l.stop()
	l.keeping.Wait()
	own := l.leases.own
	own.revision = l.revision
	_ = l.Forget(context.Background(), own)
}
