package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/events"
)

// Users read the kept alerts through consumers. Whoever may create one could have
// it deliver into the journal, so the server hands their requests to us, and we
// make only consumers that are pulled from and that leave nothing behind.
//
// Pulling takes only a consumer's name. The daemon's own consumers of the alerts
// must therefore have random names, as ordered ones do.
const (
	readerKey      = "leeway-reader"
	readersPerUser = 100
	readerIdleTime = time.Minute
	waitingReaders = 1000
)

var errNotForReaders = errors.New("a user may only pull kept alerts, through a consumer that is not durable and takes no acknowledgements")

type readerAnswer struct {
	*jetstream.ConsumerInfo
	Success bool                `json:"success,omitempty"`
	Error   *jetstream.APIError `json:"error,omitempty"`
}

func (s *Store) serveReaders() error {
	subscription, err := s.conn.QueueSubscribe(config.ReadersPrefix+"*.*.>", "readers", func(request *nats.Msg) {
		tokens := strings.Split(request.Subject, ".")
		// Only the server can give a request such a reply subject, as it crosses accounts.
		if !strings.HasPrefix(request.Reply, "_R_.") || len(tokens) < 4 {
			return
		}
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		if body, err := s.answerReader(ctx, tokens[1], tokens[2], tokens[3], request.Data); err == nil {
			_ = request.Respond(body) // a reader that hears nothing asks again
		}
	})
	if err != nil {
		return err
	}
	return subscription.SetPendingLimits(waitingReaders, int(s.conn.MaxPayload()))
}

func (s *Store) answerReader(ctx context.Context, user, verb, name string, body []byte) ([]byte, error) {
	alerts, err := s.js.Stream(ctx, events.AlertsStream)
	if err == nil && verb == "STREAM" {
		return json.Marshal(alerts.CachedInfo())
	}
	var answer readerAnswer
	if err == nil {
		answer.ConsumerInfo, err = vetReader(ctx, alerts, user, verb, name, body)
	}
	if answer.Success = err == nil; err != nil && !errors.As(err, &answer.Error) {
		answer.Error = &jetstream.APIError{Code: http.StatusBadRequest, Description: err.Error()}
	}
	return json.Marshal(answer)
}

func vetReader(ctx context.Context, alerts jetstream.Stream, user, verb, name string, body []byte) (*jetstream.ConsumerInfo, error) {
	if verb == "CREATE" {
		return createReader(ctx, alerts, user, name, body)
	}
	consumer, err := alerts.Consumer(ctx, name)
	switch {
	case err != nil:
		return nil, err
	case consumer.CachedInfo().Config.Metadata[readerKey] != user:
		return nil, jetstream.ErrConsumerNotFound
	case verb == "DELETE":
		return nil, alerts.DeleteConsumer(ctx, name)
	default:
		return consumer.CachedInfo(), nil
	}
}

func createReader(ctx context.Context, alerts jetstream.Stream, user, name string, body []byte) (*jetstream.ConsumerInfo, error) {
	var request struct {
		Config jetstream.ConsumerConfig `json:"config"`
	}
	if err := json.Unmarshal(body, &request); err != nil {
		return nil, err
	}
	wish := request.Config
	if wish.DeliverSubject != "" || wish.Durable != "" || wish.AckPolicy != jetstream.AckNonePolicy {
		return nil, errNotForReaders
	}
	if err := checkRoomForReader(ctx, alerts, user); err != nil {
		return nil, err
	}
	consumer, err := alerts.CreateConsumer(ctx, jetstream.ConsumerConfig{
		Name:              name,
		DeliverPolicy:     wish.DeliverPolicy,
		OptStartSeq:       wish.OptStartSeq,
		OptStartTime:      wish.OptStartTime,
		FilterSubject:     wish.FilterSubject,
		FilterSubjects:    wish.FilterSubjects,
		AckPolicy:         jetstream.AckNonePolicy,
		InactiveThreshold: readerIdleTime,
		MemoryStorage:     true,
		Replicas:          1,
		Metadata:          map[string]string{readerKey: user},
	})
	if err != nil {
		return nil, err
	}
	return consumer.CachedInfo(), nil
}

func checkRoomForReader(ctx context.Context, alerts jetstream.Stream, user string) error {
	if alerts.CachedInfo().State.Consumers < readersPerUser {
		return nil
	}
	own, list := 0, alerts.ListConsumers(ctx)
	for info := range list.Info() {
		if info.Config.Metadata[readerKey] == user {
			own++
		}
	}
	if own >= readersPerUser {
		return fmt.Errorf("user %s has %d readers of the kept alerts already", user, own)
	}
	return list.Err()
}
