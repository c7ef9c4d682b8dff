// Package client speaks Leeway's protocol over a NATS connection.
//
// Every call names its machine by token or by name. Events, loads, re-solves and
// requests for the next job get an id if they have none, so that it is safe to try
// them again: a call keeps trying through timeouts, restarts and failovers until its
// context ends. Give the context a deadline unless you mean to wait for good.
//
// Every failure is an [*events.Error]. The code [events.Unavailable] means that
// no answer came in time, so the call may or may not have taken effect. To try
// again later, set the id yourself and repeat it.
package client

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

// A Client talks to the daemons behind one connection. It is safe for concurrent use.
type Client struct {
	conn *nats.Conn
}

// ConnectOptions returns the options for a connection that outlasts any outage,
// leaves a paused server within 3 s, and sends nothing after its call has given up.
func ConnectOptions() []nats.Option {
	return []nats.Option{
		nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond), nats.ReconnectBufSize(-1),
		nats.PingInterval(time.Second), nats.MaxPingsOutstanding(2),
	}
}

// New returns a client that uses the connection, and never closes it. Connect
// with [ConnectOptions].
func New(conn *nats.Conn) *Client { return &Client{conn: conn} }

func idOrNew(id string) string {
	if id == "" {
		return rand.Text()
	}
	return id
}

func tokenOf(machine string) (string, error) {
	token := events.Token(machine)
	if token == "" {
		token = machine // so that the refusal quotes what was given
	}
	return token, events.CheckToken(token)
}

// ask sends a request to a machine until it is answered.
func ask[Reply any](ctx context.Context, c *Client, topic events.Topic, machine string, request events.Request) (Reply, error) {
	token, err := tokenOf(machine)
	if err != nil {
		return *new(Reply), err
	}
	return askAt[Reply](ctx, c, topic.Subject(token), request)
}

func askAt[Reply any](ctx context.Context, c *Client, subject string, request events.Request) (Reply, error) {
	body, err := encode(request)
	if err != nil {
		return *new(Reply), err
	}
	return persist(ctx, c, resendInterval, exchange[Reply](c, subject, body))
}

func encode(message interface{ Validate() error }) ([]byte, error) {
	if err := message.Validate(); err != nil {
		return nil, err
	}
	return marshal(message)
}

func marshal(value any) ([]byte, error) {
	body, err := json.Marshal(value)
	if err != nil {
		return nil, events.Errorf(events.BadRequest, "cannot be written as JSON: %s", err)
	}
	return body, nil
}

// exchange returns the function that makes one try at a request.
func exchange[Reply any](c *Client, subject string, body []byte) func(context.Context) (Reply, error) {
	return func(ctx context.Context) (reply Reply, err error) {
		message, err := c.conn.RequestWithContext(ctx, subject, body)
		if err != nil {
			return reply, err
		}
		var failure events.Failure
		if json.Unmarshal(message.Data, &failure) == nil && failure.Error != nil {
			return reply, failure.Error
		}
		if err := json.Unmarshal(message.Data, &reply); err != nil {
			return reply, events.Errorf(events.Unavailable, "the reply on %s is not a daemon's: %s", subject, err)
		}
		return reply, nil
	}
}

// translate puts a failure of the transport in the protocol's terms.
func translate(err error) *events.Error {
	if failure, ok := errors.AsType[*events.Error](err); ok {
		return failure
	}
	failure := &events.Error{Code: events.Unavailable, Message: err.Error()}
	switch {
	case errors.Is(err, nats.ErrMaxPayload):
		failure.Code, failure.Message = events.TooLarge, "the message is larger than the NATS server takes"
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrNoStreamResponse), errors.Is(err, jetstream.ErrStreamNotFound):
		failure.Message = "no daemon is serving"
	case errors.Is(err, nats.ErrReconnectBufExceeded):
		failure.Message = "the connection to NATS is down"
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, nats.ErrTimeout):
		failure.Message = "the daemon did not answer in time"
	case errors.Is(err, context.Canceled):
		failure.Message = "cancelled before the daemon answered"
	}
	return failure
}
