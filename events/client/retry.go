package client

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

const (
	// resendInterval is how long a message goes unanswered before it is sent again.
	resendInterval = 2 * time.Second
	// overlapLimit is how long the tries of a message may pile up.
	overlapLimit = time.Minute
	// The pause after a failure doubles.
	firstPause   = 25 * time.Millisecond
	longestPause = 500 * time.Millisecond
)

// persist is [Client.retry] for tries that may overlap. A long solve looks just
// like a lost message, so it sends again at each interval while it still listens
// for the earlier answers.
func persist[T any](ctx context.Context, c *Client, interval time.Duration, try func(context.Context) (T, error)) (result T, err error) {
	err = c.retryWith(ctx, overlapLimit, func(ctx context.Context) (err error) {
		result, err = overlap(ctx, interval, try)
		return err
	})
	return result, err
}

// insist is [persist] for tries with no result.
func (c *Client) insist(ctx context.Context, try func(context.Context) error) error {
	_, err := persist(ctx, c, resendInterval, func(ctx context.Context) (struct{}, error) { return struct{}{}, try(ctx) })
	return err
}

// overlap starts a try at each interval, and returns the outcome of the first to end.
func overlap[T any](ctx context.Context, interval time.Duration, try func(context.Context) (T, error)) (result T, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var first sync.Once
	ended := make(chan struct{})
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		go func() {
			value, failure := try(ctx)
			first.Do(func() {
				result, err = value, failure
				close(ended)
			})
		}()
		select {
		case <-ended:
			return result, err
		case <-ticker.C:
		}
	}
}

// retry calls try until it succeeds, fails for good, or ctx ends.
func (c *Client) retry(ctx context.Context, try func(context.Context) error) error {
	return c.retryWith(ctx, 2*resendInterval, try)
}

func (c *Client) retryWith(ctx context.Context, patience time.Duration, try func(context.Context) error) error {
	pause := firstPause
	var failure *events.Error
	for ctx.Err() == nil {
		attempt, cancel := context.WithTimeout(ctx, patience)
		err := try(attempt)
		cancel()
		if err == nil {
			return nil
		}
		// A try that the caller cut short says less than the one before it.
		if failure == nil || !errors.Is(err, ctx.Err()) {
			failure = translate(err)
		}
		if failure.Code != events.Unavailable || c.conn.IsClosed() {
			return failure
		}
		select {
		case <-time.After(pause):
			pause = min(2*pause, longestPause)
		case <-ctx.Done():
		}
	}
	if failure == nil {
		return translate(ctx.Err())
	}
	return failure
}
