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

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
	"github.com/leeway-scheduling/leeway/events"
)

// Options are what [Serve] takes besides its configuration.
type Options struct {
	Log zerolog.Logger
	// Orders are loaded, by machine token, before any request is served, unless
	// the last start had the same rows.
	Orders map[string]events.LoadRequest
	// Ready, if set, is called with the NATS server's URL once requests are served.
	Ready func(url string)

	// solve lets tests stand in for a slow or failing solver.
	solve solveFunc
}

// Serve dispatches until ctx ends. It then answers the requests that it has
// taken, and returns nil.
func Serve(ctx context.Context, cfg config.Config, options Options) error {
	err := serve(ctx, cfg, options)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}

func serve(ctx context.Context, cfg config.Config, options Options) (err error) {
	log := options.Log
	st, err := store.Open(ctx, storeOptions(cfg, log))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, st.Close()) }()

	shop := newShop(st, cfg, options)
	defer shop.close()
	if err := shop.open(ctx); err != nil {
		return err
	}
	if err := loadOrders(ctx, shop, options.Orders); err != nil {
		return err
	}
	service, err := startService(shop)
	if err != nil {
		return err
	}
	defer service.stop()

	log.Info().Str("url", st.PublicURL()).Msg("ready")
	if options.Ready != nil {
		options.Ready(st.URL())
	}
	select {
	case <-ctx.Done():
		log.Info().Msg("stopping")
		return nil
	case <-st.Closed():
		return errors.Join(fmt.Errorf("the NATS server at %s ended the connection for good", st.PublicURL()), st.Conn().LastError())
	}
}

func loadOrders(ctx context.Context, shop *shop, orders map[string]events.LoadRequest) error {
	tokens := slices.Sorted(maps.Keys(orders))
	for _, token := range tokens {
		if err := errors.Join(events.CheckToken(token), orders[token].Validate()); err != nil {
			return fmt.Errorf("machine %.60q: %w", token, err)
		}
	}
	for _, token := range tokens {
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
