package client

import (
	"context"
	"time"

	"github.com/nats-io/nats.go/micro"

	"github.com/leeway-scheduling/leeway/events"
)

// Next asks what the machine should do now, and claims the job unless the
// request is a peek.
func (c *Client) Next(ctx context.Context, machine string, request events.NextRequest) (events.Decision, error) {
	// A bare peek is safe to repeat, and an id would crowd out the answers that a machine remembers.
	if !request.Peek || request.Completed != "" {
		request.ID = idOrNew(request.ID)
	}
	return ask[events.Decision](ctx, c, events.TopicNext, machine, request)
}

// StatusPage returns the machine's status with one page of its jobs.
func (c *Client) StatusPage(ctx context.Context, machine string, request events.StatusRequest) (events.Status, error) {
	return ask[events.Status](ctx, c, events.TopicStatus, machine, request)
}

// Status returns the machine's status with all its jobs, in pages of the
// request's Limit. The machine works on between pages: the figures are those of
// the first.
func (c *Client) Status(ctx context.Context, machine string, request events.StatusRequest) (events.Status, error) {
	status, err := c.StatusPage(ctx, machine, request)
	for err == nil && status.After != "" {
		request.After = status.After
		var page events.Status
		page, err = c.StatusPage(ctx, machine, request)
		status.Jobs, status.After = append(status.Jobs, page.Jobs...), page.After
	}
	if err != nil {
		return events.Status{}, err
	}
	return status, nil
}

// Machines returns the status of every machine, without its jobs.
func (c *Client) Machines(ctx context.Context) ([]events.Status, error) {
	machines := []events.Status{}
	var request events.MachinesRequest
	for {
		page, err := askAt[events.Machines](ctx, c, events.MachinesSubject, request)
		if err != nil {
			return nil, err
		}
		machines = append(machines, page.Machines...)
		if page.After == "" {
			return machines, nil
		}
		request.After = page.After
	}
}

// Ping checks that a daemon is serving. Unlike the other calls it tries only
// once, and so fails at once where nothing listens.
func (c *Client) Ping(ctx context.Context) error {
	body, err := encode(events.MachinesRequest{Limit: 1})
	if err != nil {
		return err
	}
	if _, err := exchange[events.Machines](c, events.MachinesSubject, body)(ctx); err != nil {
		return translate(err)
	}
	return nil
}

// OnEventClock reports whether the daemon takes its time from events and requests,
// and not from the wall clock.
func (c *Client) OnEventClock(ctx context.Context) (bool, error) {
	service, err := persist(ctx, c, resendInterval, exchange[micro.Ping](c, micro.APIPrefix+".PING.leeway", nil))
	return service.Metadata["clock"] == "events", err
}

// quoteInterval is long, as each try starts another search.
const quoteInterval = 10 * time.Second

// Quote returns the earliest completion that the machine can promise for a new job
// without moving a standing promise. It changes nothing, and reserves nothing.
func (c *Client) Quote(ctx context.Context, machine string, request events.QuoteRequest) (events.Quote, error) {
	var quote events.Quote
	token, err := tokenOf(machine)
	if err != nil {
		return quote, err
	}
	body, err := encode(request)
	if err != nil {
		return quote, err
	}
	return persist(ctx, c, quoteInterval, exchange[events.Quote](c, events.TopicQuote.Subject(token), body))
}

// Replan re-solves the machine's unstarted jobs, and returns the status after it
// with the first page of its jobs.
func (c *Client) Replan(ctx context.Context, machine string, request events.ReplanRequest) (events.Status, error) {
	request.ID = idOrNew(request.ID)
	return ask[events.Status](ctx, c, events.TopicReplan, machine, request)
}

// History returns one page of what happened on the machine, the newest first.
func (c *Client) History(ctx context.Context, machine string, request events.HistoryRequest) (events.History, error) {
	return ask[events.History](ctx, c, events.TopicHistory, machine, request)
}

// Ack acknowledges one of the machine's alerts, and returns it.
func (c *Client) Ack(ctx context.Context, machine string, request events.AckRequest) (events.Alert, error) {
	return ask[events.Alert](ctx, c, events.TopicAck, machine, request)
}
