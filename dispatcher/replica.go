package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// A replica is one daemon of a group. It stands by until it has the lease, and is
// then active for a term. Nothing in memory outlives a term.
type replica struct {
	store   *store.Store
	cfg     config.Config
	options Options
	role    atomic.Pointer[role]
}

// A role is what the replica is doing.
type role struct {
	name string
	// lease is set for an active replica, unless its server is embedded.
	lease *store.Lease
	// shop is set for an active replica.
	shop *shop
	// trouble is why a standby could not take over now.
	trouble error
}

const (
	starting = "starting"
	standby  = "standby"
	active   = "active"
)

var errLapsed = errors.New("the lease has lapsed")

// run serves term after term, until ctx ends or a term cannot begin.
func (d *replica) run(ctx context.Context) error {
	if d.cfg.NATS == "" {
		return d.serveTerm(ctx, nil)
	}
	leases, err := d.store.Leases(ctx, d.cfg.Group)
	if err != nil {
		return err
	}
	for {
		lease, err := leases.Acquire(ctx, d.standBy)
		if err != nil {
			return err
		}
		err = d.holdLease(ctx, lease)
		if errors.Is(err, errOverlap) {
			lease.Withdraw()
			return err
		}
		lease.Release()
		if !errors.Is(err, errLapsed) {
			return err
		}
		d.options.Log.Warn().Msg("the lease has lapsed; standing by")
	}
}

func (d *replica) standBy(holder string, trouble error) {
	before := d.role.Swap(&role{name: standby, trouble: trouble})
	switch {
	case trouble != nil && before.trouble == nil:
		d.options.Log.Warn().Err(trouble).Msg("cannot reach the lease; will keep trying")
	case trouble == nil && (before.name != standby || before.trouble != nil):
		d.options.Log.Info().Str("group", d.cfg.Group.Name).Str("active", holder).Msg("standing by")
	}
}

// holdLease serves a term. The fault that ended the last one may still be
// passing, so it tries for as long as the lease lasts.
func (d *replica) holdLease(ctx context.Context, lease *store.Lease) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	go func() {
		select {
		case <-lease.Lapsed():
			end(errLapsed)
		case <-ctx.Done():
		}
	}()
	for ctx.Err() == nil {
		err := d.serveTerm(ctx, lease)
		if ctx.Err() != nil {
			break
		}
		if errors.Is(err, errOverlap) || !isPassing(err) && d.store.Conn().IsConnected() {
			return err
		}
		d.options.Log.Warn().Err(err).Msg("cannot take over yet; will try again")
		select {
		case <-time.After(200 * time.Millisecond):
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}

func isPassing(err error) bool {
	failure, ok := errors.AsType[*events.Error](err)
	return ok && failure.Code == events.Unavailable || store.IsPassing(err)
}

// serveTerm does all that only the active daemon may do, until ctx ends.
func (d *replica) serveTerm(ctx context.Context, lease *store.Lease) error {
	d.role.Store(&role{name: starting})
	if err := claimMachines(ctx, lease, d.cfg.Group); err != nil {
		return err
	}
	shop := newShop(d.store, d.cfg, d.options)
	defer shop.close()
	// A clean stop answers what it has taken. Without the lease, nothing may be.
	abandonIfLapsed := func() {
		if !lease.Valid() {
			shop.abandon()
		}
	}
	defer abandonIfLapsed()
	if err := shop.openOutlets(ctx); err != nil {
		return err
	}
	if err := shop.open(ctx); err != nil {
		return err
	}
	if err := loadOrders(ctx, shop, d.options.Orders); err != nil {
		return err
	}
	d.options.Orders = nil
	service, err := startService(shop, lease)
	if err != nil {
		return err
	}
	defer service.stop()

	var duties sync.WaitGroup
	defer duties.Wait()
	if lease != nil {
		duties.Go(func() { shop.backUpWatch(ctx) })
	}
	for _, o := range shop.outlets {
		duties.Go(func() { o.deliver(ctx) })
	}
	d.announce(lease, shop)
	<-ctx.Done()
	d.role.Store(&role{name: standby})
	abandonIfLapsed()
	return context.Cause(ctx)
}

func (d *replica) announce(lease *store.Lease, shop *shop) {
	d.role.Store(&role{name: active, lease: lease, shop: shop})
	d.options.Log.Info().Str("url", d.store.PublicURL()).Msg("ready")
	if ready := d.options.Ready; ready != nil {
		d.options.Ready = nil
		ready(d.store.URL())
	}
}

// health fails if the daemon could not do its part, be that to stand by.
func (d *replica) health() (string, error) {
	role := d.role.Load()
	if err := d.store.Health(); err != nil {
		return "", err
	}
	if role.name == active && !role.lease.Valid() {
		return "", errLapsed
	}
	return role.name, role.trouble
}

// readiness fails unless this very daemon answers requests.
func (d *replica) readiness() (string, error) {
	role, err := d.health()
	if err == nil && role != active {
		err = fmt.Errorf("%s: not answering requests", role)
	}
	return role, err
}
