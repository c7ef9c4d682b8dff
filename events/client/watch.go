package client

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

// WatchDecisions delivers the decisions that the machine, or [events.AnyMachine],
// publishes from now on. The channel is closed when ctx ends or the connection is
// closed. Those published while the connection is down are missed, so a
// controller that waits should also ask again now and then.
func (c *Client) WatchDecisions(ctx context.Context, machine string) (<-chan events.Decision, error) {
	return watch[events.Decision](ctx, c, events.TopicDispatch, machine)
}

// WatchAlerts is like [Client.WatchDecisions], for alerts. One may come twice,
// with the same id and revision.
func (c *Client) WatchAlerts(ctx context.Context, machine string) (<-chan events.Alert, error) {
	return watch[events.Alert](ctx, c, events.TopicAlerts, machine)
}

// WatchKeptAlerts is like [Client.WatchAlerts], but reads [events.AlertsStream]:
// it begins with the oldest alert kept, and misses none while the connection is down.
func (c *Client) WatchKeptAlerts(ctx context.Context, machine string) (<-chan events.Alert, error) {
	subject, err := watchedSubject(events.TopicAlerts, machine)
	if err != nil {
		return nil, err
	}
	var messages jetstream.MessagesContext
	err = c.retry(ctx, func(ctx context.Context) (err error) {
		messages, err = c.readKept(ctx, subject)
		return err
	})
	if err != nil {
		return nil, err
	}
	// Only Stop reaches a reader that is busy finding the stream again.
	context.AfterFunc(ctx, messages.Stop)
	next := func() ([]byte, error) {
		message, err := messages.Next()
		if err != nil {
			return nil, err
		}
		return message.Data(), nil
	}
	return deliver[events.Alert](ctx, next, messages.Stop), nil
}

func (c *Client) readKept(ctx context.Context, subject string) (jetstream.MessagesContext, error) {
	streams, err := jetstream.New(c.conn)
	if err != nil {
		return nil, err
	}
	consumer, err := streams.OrderedConsumer(ctx, events.AlertsStream, jetstream.OrderedConsumerConfig{FilterSubjects: []string{subject}})
	if err != nil {
		return nil, err
	}
	return consumer.Messages()
}

func watchedSubject(topic events.Topic, machine string) (string, error) {
	if machine == events.AnyMachine {
		return topic.Subject(machine), nil
	}
	token, err := tokenOf(machine)
	return topic.Subject(token), err
}

func watch[Message any](ctx context.Context, c *Client, topic events.Topic, machine string) (<-chan Message, error) {
	subject, err := watchedSubject(topic, machine)
	if err != nil {
		return nil, err
	}
	subscription, err := c.conn.SubscribeSync(subject)
	if err != nil {
		return nil, translate(err)
	}
	// "From now on" holds only once the server knows of the subscription.
	if err := c.retry(ctx, c.conn.FlushWithContext); err != nil {
		unsubscribe(subscription)
		return nil, err
	}
	next := func() ([]byte, error) {
		for {
			message, err := subscription.NextMsgWithContext(ctx)
			if err == nil {
				return message.Data, nil
			}
			// A reader that fell far behind has lost messages, but may go on.
			if !errors.Is(err, nats.ErrSlowConsumer) {
				return nil, err
			}
		}
	}
	return deliver[Message](ctx, next, func() { unsubscribe(subscription) }), nil
}

// deliver decodes bodies into a channel until next fails, and skips any that are
// not the protocol's.
func deliver[Message any](ctx context.Context, next func() ([]byte, error), stop func()) <-chan Message {
	messages := make(chan Message)
	go func() {
		defer close(messages)
		defer stop()
		for body, err := next(); err == nil && ctx.Err() == nil; body, err = next() {
			var message Message
			if json.Unmarshal(body, &message) == nil {
				offer(ctx, messages, message)
			}
		}
	}()
	return messages
}

func offer[T any](ctx context.Context, to chan<- T, value T) {
	select {
	case to <- value:
	case <-ctx.Done():
	}
}

// unsubscribe can fail only where the connection, and so the subscription, is gone.
func unsubscribe(subscription *nats.Subscription) { _ = subscription.Unsubscribe() }
