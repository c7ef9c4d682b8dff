package dispatcher

import (
	"context"
	"time"

	"github.com/leeway-scheduling/leeway/dispatcher/internal/machine"
	"github.com/leeway-scheduling/leeway/events"
)

const (
	// maxQuotes bounds the quotes that are being searched for, or wait their turn.
	maxQuotes = 32
	// quoteTime bounds one quote's wait and search together.
	quoteTime = 30 * time.Second
)

var errSlowQuote = events.Errorf(events.Unavailable, "no quote was found within %s: try again", quoteTime)

// quote has the owner copy out its problem, and searches beside it, so that no
// claim waits for a quote.
func (s *service) quote(x exchange, r events.QuoteRequest) {
	s.shop.submit(x.machine, newCall(func(o *owner, now time.Time, _ bool) (machine.Inquiry, error) {
		return o.machine.Inquire(now, r)
	}, func(inquiry machine.Inquiry, err error) {
		search := func() error {
			whole[events.Quote](x.replier)(s.shop.answer(inquiry))
			return nil
		}
		if err != nil {
			x.fail(err)
		} else if !s.shop.quotes.TryGo(search) {
			x.fail(errBusy)
		}
	}))
}

// answer gives no quote from a search that was cut short: it would depend on the load.
func (s *shop) answer(inquiry machine.Inquiry) (events.Quote, error) {
	ctx, cancel := context.WithTimeoutCause(s.ctx, quoteTime, errSlowQuote)
	defer cancel()
	select {
	case s.quoteCores <- struct{}{}:
		defer func() { <-s.quoteCores }()
		var quote events.Quote
		err := contained(s.log, func() (err error) {
			quote, err = inquiry.Answer(ctx)
			return err
		})
		if ctx.Err() == nil {
			return quote, err
		}
	case <-ctx.Done():
	}
	if s.ctx.Err() != nil {
		return events.Quote{}, errStopping
	}
	return events.Quote{}, context.Cause(ctx)
}
