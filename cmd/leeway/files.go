package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

// addFileFlags defines the flags of every command that reads an orders file.
func addFileFlags(cmd *cobra.Command) {
	config.AddFlags(cmd.Flags(), "unit", "timezone", "date-order", "decimal", "day-hours", "sheet", "encoding", "column", "now")
}

// readOrders reads an orders file, or standard input for "-".
func readOrders(cmd *cobra.Command, cfg config.Config, path string) (orders.Book, error) {
	options := cfg.Reading()
	return untilInterrupted(cmd.Context(), func() (orders.Book, error) {
		if path == "-" {
			book, err := orders.Read("standard input", cmd.InOrStdin(), options)
			return book, badInput(err)
		}
		file, err := os.Open(path)
		if err != nil {
			return orders.Book{}, badInput(err)
		}
		book, err := orders.Read(path, file, options)
		return book, errors.Join(badInput(err), file.Close())
	})
}

// untilInterrupted runs work that cannot be cancelled and changes nothing, and
// abandons it when ctx ends.
func untilInterrupted[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, nothing T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return nothing, context.Cause(ctx)
	}
}

// bookNow returns the present in the form of the book's times. Plain-number orders
// have none, unless --now is a number.
func bookNow(cfg config.Config, book orders.Book) (plan.Date, error) {
	_, plain := cfg.Now.Plain()
	switch {
	case book.Dated && plain:
		return plan.Date{}, badInput(fmt.Errorf("--now %s: expected a date, as the orders have dates", cfg.Now))
	case book.Dated && cfg.Now.IsZero():
		return plan.WallDate(time.Now().Truncate(time.Second).In(cfg.Zone)), nil
	case book.Dated || plain:
		return cfg.Now, nil
	default:
		return plan.Date{}, nil
	}
}

// loadRequests returns each machine's load, by its token.
func loadRequests(_ *cobra.Command, cfg config.Config, book orders.Book) (map[string]events.LoadRequest, error) {
	now, err := bookNow(cfg, book)
	if err != nil {
		return nil, err
	}
	requests, err := cfg.Loads(book, now)
	return requests, badInput(err)
}
