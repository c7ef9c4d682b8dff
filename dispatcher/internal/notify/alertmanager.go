package notify

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

// An alertmanager speaks API v2. There an alert's labels are its identity, so they
// hold only what stays the same, and Alertmanager itself damps one that flaps. It
// forgets an alert at its endsAt, so all that fire are sent again well before.
type alertmanager struct {
	poster  *poster
	source  Source
	least   events.Severity
	refresh time.Duration

	refreshAt time.Time
	firing    map[string]events.Alert // as last sent, by topic
}

// refreshesPerLife lets a few refreshes fail, as in a failover, before an alert lapses.
const refreshesPerLife = 4

// batchSize keeps a post under a proxy's usual limit.
const batchSize = 25

type postableAlert struct {
	Labels      labels      `json:"labels"`
	Annotations annotations `json:"annotations"`
	StartsAt    time.Time   `json:"startsAt"`
	EndsAt      time.Time   `json:"endsAt"`
}

type labels struct {
	Name     events.AlertKind `json:"alertname"`
	Service  string           `json:"service"`
	Machine  string           `json:"machine"`
	Severity events.Severity  `json:"severity"`
	// Order is not called job, which Prometheus uses for its own.
	Order  string `json:"order,omitempty"`
	Notice string `json:"notice,omitempty"`
}

type annotations struct {
	Summary      string       `json:"summary"`
	ID           string       `json:"id"`
	Cause        events.Cause `json:"cause"`
	Jobs         string       `json:"jobs,omitempty"`
	JobCount     string       `json:"job_count"`
	Acknowledged string       `json:"acknowledged"`
}

func newAlertmanager(p *poster, source Source, least events.Severity, refresh time.Duration) *alertmanager {
	const path = "/api/v2/alerts"
	p.url = strings.TrimSuffix(strings.TrimSuffix(p.url, "/"), path) + path
	return &alertmanager{poster: p, source: source, least: least, refresh: refresh, refreshAt: time.Now(), firing: map[string]events.Alert{}}
}

func (a *alertmanager) take(ctx context.Context, _ uint64, alert events.Alert) error {
	current, firing := a.firing[topic(alert)]
	switch {
	case alert.State == events.Notice && alert.Acknowledged:
		return nil
	case alert.State == events.Resolved && firing && current.ID != alert.ID && alert.Acknowledged:
		return nil // it must not end the newer alert with the same labels
	}
	return a.send(ctx, []events.Alert{alert})
}

func (a *alertmanager) wake() time.Time             { return a.refreshAt }
func (a *alertmanager) settled(taken uint64) uint64 { return taken }

func (a *alertmanager) tick(ctx context.Context) error {
	all, err := a.source.Firing(ctx)
	if err != nil {
		return err
	}
	var alerts []events.Alert
	for _, alert := range all {
		if alert.Severity.AtLeast(a.least) {
			alerts = append(alerts, alert)
		}
	}
	for batch := range slices.Chunk(alerts, batchSize) {
		if err = a.send(ctx, batch); err != nil {
			break
		}
	}
	if err == nil || errors.Is(err, errRefused) {
		a.refreshAt = time.Now().Add(a.refresh)
	}
	return err
}

func (a *alertmanager) send(ctx context.Context, alerts []events.Alert) error {
	now := time.Now()
	var body []postableAlert
	for _, alert := range alerts {
		// Another severity is another identity, so the earlier one has to end.
		if before, firing := a.firing[topic(alert)]; firing && before.Severity != alert.Severity {
			body = append(body, postable(before, now, now))
		}
		ends := now.Add(refreshesPerLife * a.refresh)
		if alert.State == events.Resolved {
			ends = now
		}
		body = append(body, postable(alert, now, ends))
	}
	if err := post(ctx, a.poster, body); err != nil {
		return err
	}
	for _, alert := range alerts {
		if delete(a.firing, topic(alert)); alert.State == events.Firing {
			a.firing[topic(alert)] = alert
		}
	}
	return nil
}

func postable(alert events.Alert, now, ends time.Time) postableAlert {
	p := postableAlert{
		Labels: labels{Name: alert.Kind, Service: "leeway", Machine: alert.Machine, Severity: alert.Severity, Order: subjectJob(alert)},
		Annotations: annotations{
			Summary: alert.Explanation, ID: alert.ID, Cause: alert.Cause,
			JobCount: strconv.Itoa(alert.JobCount), Acknowledged: strconv.FormatBool(alert.Acknowledged),
		},
		StartsAt: now, EndsAt: ends,
	}
	if alert.State == events.Notice {
		p.Labels.Notice = alert.ID
	}
	if at, isWall := alert.At.Wall(); isWall && at.Before(now) {
		p.StartsAt = at
	}
	ids := make([]string, len(alert.Jobs))
	for i, job := range alert.Jobs {
		ids[i] = job.ID
	}
	p.Annotations.Jobs = strings.Join(ids, ", ")
	return p
}
