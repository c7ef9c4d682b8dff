package store

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/leeway-scheduling/leeway/events"
)

// alertKey names one revision of an alert.
func alertKey(alert events.Alert) string { return fmt.Sprintf("%s/%d", alert.ID, alert.Revision) }

// SendAlerts publishes, in order, the last record's alerts that are not yet stored.
func (j *Journal) SendAlerts(ctx context.Context) error {
	for ; len(j.unsent) > 0; j.unsent = j.unsent[1:] {
		alert := j.unsent[0]
		body, err := json.Marshal(alert)
		if err == nil {
			_, err = j.store.put(ctx, events.TopicAlerts.Subject(j.machine), body, jetstream.WithMsgID(alertKey(alert)))
		}
		if err != nil {
			return fmt.Errorf("publishing alert %s: %w", alert.ID, err)
		}
	}
	return nil
}

// dropSentAlerts keeps a restart from repeating alerts, which the stream's own
// check for duplicates would only do for two minutes.
func (j *Journal) dropSentAlerts(ctx context.Context) error {
	if len(j.unsent) == 0 {
		return nil
	}
	message, err := j.store.alerts.get(ctx, query{LastFor: events.TopicAlerts.Subject(j.machine)})
	if message == nil {
		return err
	}
	var last events.Alert
	if json.Unmarshal(message.Body, &last) == nil {
		sent := slices.IndexFunc(j.unsent, func(alert events.Alert) bool { return alertKey(alert) == alertKey(last) })
		j.unsent = j.unsent[sent+1:]
	}
	return nil
}
