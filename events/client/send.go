package client

import (
	"context"
	"encoding/json"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

// Send reports an event, and returns its id once the stream has it on disk.
// Every later request reflects it. The machine may still reject it: see
// [Client.Apply].
func (c *Client) Send(ctx context.Context, machine string, event events.Event) (id string, err error) {
	out, err := address(machine, event)
	if err != nil {
		return "", err
	}
	return out.id, c.insist(ctx, func(ctx context.Context) error { return c.store(ctx, out) })
}

// Apply is [Client.Send], and then waits until the machine has applied the event.
// A rejection is an error with the code [events.BadRequest] and the machine's reason.
func (c *Client) Apply(ctx context.Context, machine string, event events.Event) (id string, err error) {
	out, err := address(machine, event)
	if err != nil {
		return "", err
	}
	listening, stop := context.WithCancel(ctx)
	defer stop()
	verdicts := make(chan error, 1)
	for _, topic := range []events.Topic{events.TopicApplied, events.TopicRejected} {
		subscription, err := c.conn.Subscribe(topic.Subject(out.token), func(message *nats.Msg) {
			if concerned, verdict := out.judge(topic, message.Data); concerned {
				offer(listening, verdicts, verdict)
			}
		})
		if err != nil {
			return out.id, translate(err)
		}
		defer unsubscribe(subscription)
	}
	// A verdict can be lost with a connection. The machine answers a repeat again.
	return out.id, c.insist(ctx, func(ctx context.Context) error {
		if err := c.store(ctx, out); err != nil {
			return err
		}
		select {
		case verdict := <-verdicts:
			return verdict
		case <-ctx.Done():
			return events.Errorf(events.Unavailable, "event %s is stored, but no daemon has applied it yet", out.id)
		}
	})
}

// An outgoing is an event that is ready to publish.
type outgoing struct {
	token, id, subject string
	body               []byte
}

func address(machine string, event events.Event) (outgoing, error) {
	token, err := tokenOf(machine)
	if err != nil {
		return outgoing{}, err
	}
	event.ID = idOrNew(event.ID)
	body, err := encode(event)
	return outgoing{token, event.ID, events.EventSubject(token, event.Type), body}, err
}

// store leaves repeats to the machine. The stream's own check would drop another
// machine's event of the same id, and a repeat that is owed its verdict.
func (c *Client) store(ctx context.Context, out outgoing) error {
	streams, err := jetstream.New(c.conn)
	if err != nil {
		return err
	}
	_, err = streams.Publish(ctx, out.subject, out.body, jetstream.WithRetryAttempts(0))
	return err
}

// judge reads a confirmation or a rejection, which may be another event's.
func (out outgoing) judge(topic events.Topic, body []byte) (concerned bool, verdict error) {
	var report events.Rejected
	if json.Unmarshal(body, &report) != nil || report.ID != out.id {
		return false, nil
	}
	if topic == events.TopicRejected {
		return true, &events.Error{Code: events.BadRequest, Message: report.Error}
	}
	return true, nil
}
