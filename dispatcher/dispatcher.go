// Package dispatcher is the daemon. [Serve] gives each machine one owner, a
// goroutine that feeds it events, requests, plans and the time, writes what
// changed to the journal, and only then tells anyone.
package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/metrics"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// Options are what [Serve] takes besides its configuration.
type Options struct {
	Log zerolog.Logger
	// Orders are loaded, by machine token, before any request is served, unless
	// the last start had the same rows.
	Orders map[string]events.LoadRequest
	// Ready, if set, is called with the NATS server's URL when requests are first
	// served, which for a standby is when it takes over.
	Ready func(url string)

	// solve lets tests stand in for a slow or failing solver.
	solve solveFunc
	// metrics outlive a term. Serve sets them.
	metrics *metrics.Metrics
}

// Serve dispatches until ctx ends, or stands by while another daemon of its group
// does. It then answers the requests that it has taken, hands over, and returns nil.
func Serve(ctx context.Context, cfg config.Config, options Options) error {
	err := serve(ctx, cfg, options)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}

func serve(ctx context.Context, cfg config.Config, options Options) (err error) {
	log := options.Log
	if err := cfg.CheckServing(); err != nil {
		return err
	}
	st, err := store.Open(ctx, storeOptions(cfg, log))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, st.Close()) }()

	d := &replica{store: st, cfg: cfg, options: options}
	d.role.Store(&role{name: starting})
	d.options.metrics = metrics.New(d.scrape)
	routes := d.routes()
	stopBoard, err := d.mountBoard(routes)
	if err != nil {
		return err
	}
	defer stopBoard()
	stopHTTP, err := serveHTTP(cfg.HTTP, routes, log)
	if err != nil {
		return err
	}
	defer stopHTTP()

	running, end := context.WithCancelCause(ctx)
	var watching sync.WaitGroup
	defer watching.Wait()
	defer end(nil)
	watching.Go(func() {
		select {
		case <-running.Done():
			if ctx.Err() != nil {
				log.Info().Msg("stopping")
			}
		case <-st.Closed():
			end(errors.Join(fmt.Errorf("the NATS server at %s ended the connection for good", st.PublicURL()), st.Conn().LastError()))
		}
	})
	err = d.run(running)
	switch {
	case ctx.Err() != nil:
		return nil
	case running.Err() != nil:
		return context.Cause(running)
	}
	return err
}

func loadOrders(ctx context.Context, shop *shop, orders map[string]events.LoadRequest) error {
	tokens := slices.Sorted(maps.Keys(orders))
	for _, token := range tokens {
		if err := errors.Join(events.CheckToken(token), orders[token].Validate()); err != nil {
			return fmt.Errorf("machine %.60q: %w", token, err)
		}
	}
	for _, token := range tokens {
		if !shop.cfg.Group.Owns(token) {
			shop.log.Info().Str("machine", token).Msg("left the orders of a machine to its own group")
			continue
		}
		done := make(chan error, 1)
		shop.submit(token, loadCall((*machine.Machine).LoadOnce, orders[token], func(_ events.Loaded, err error) { done <- err }))
		select {
		case err := <-done:
			if err != nil {
				return fmt.Errorf("machine %q: %w", token, err)
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
