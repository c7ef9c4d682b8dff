package board

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/leeway-scheduling/leeway/events"
)

const (
	maxFiring = 300
	maxPast   = 200
	// maxJobsAtRisk is how many of an alert's jobs are shown.
	maxJobsAtRisk = 12
)

// A card is a machine's status with only its gravest alert, and counts of them all.
type card struct {
	events.Status
	Firing         int `json:"firing"`
	Unacknowledged int `json:"unacknowledged"`
}

type floorView struct {
	Machines []card `json:"machines"`
}

// ask gives one call to the daemon the time of a look.
func ask[Request, Reply any](ctx context.Context, call func(context.Context, string, Request) (Reply, error), machine string, request Request) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, lookLimit)
	defer cancel()
	return call(ctx, machine, request)
}

func (b *Board) machines(ctx context.Context) ([]events.Status, error) {
	ctx, cancel := context.WithTimeout(ctx, lookLimit)
	defer cancel()
	return b.daemon.Machines(ctx)
}

func (b *Board) floor(ctx context.Context) (floorView, error) {
	machines, err := b.machines(ctx)
	view := floorView{Machines: make([]card, len(machines))}
	for i, status := range machines {
		c := card{Status: status, Firing: len(status.Alerts)}
		for _, alert := range status.Alerts {
			if !alert.Acknowledged {
				c.Unacknowledged++
			}
		}
		if c.Firing > 0 {
			gravest := slices.MinFunc(status.Alerts, byGravity)
			gravest.Jobs = nil
			c.Alerts = []events.Alert{gravest}
		}
		view.Machines[i] = c
	}
	return view, err
}

var gravity = map[events.Severity]int{events.Warning: 1, events.Critical: 2}

func byGravity(a, b events.Alert) int { return cmp.Compare(gravity[b.Severity], gravity[a.Severity]) }

func brief(alert events.Alert) events.Alert {
	alert.Jobs = slices.Clone(alert.Jobs[:min(len(alert.Jobs), maxJobsAtRisk)])
	return alert
}

type alertsView struct {
	// Firing are the gravest of FiringCount.
	Firing      []events.Alert `json:"firing"`
	FiringCount int            `json:"firing_count"`
	// Past are the latest notices and resolved alerts, the newest first.
	Past []events.Alert `json:"past"`
}

// alerts takes those that fire from the machines, as one may be older than the stream keeps.
func (b *Board) alerts(ctx context.Context) (alertsView, error) {
	machines, err := b.machines(ctx)
	firing := []events.Alert{}
	for _, status := range machines {
		for _, alert := range status.Alerts {
			firing = append(firing, brief(alert))
		}
	}
	slices.SortStableFunc(firing, byGravity)
	return alertsView{firing[:min(len(firing), maxFiring)], len(firing), b.past.newestFirst()}, err
}

func (b *Board) hear(alert events.Alert) {
	if alert.State != events.Firing {
		b.past.note(brief(alert))
	}
	b.feeds.stir(alert.Machine)
}

// pastAlerts holds the latest revision of the alerts that ended last.
type pastAlerts struct {
	mu     sync.Mutex
	alerts []events.Alert
}

func (p *pastAlerts) note(alert events.Alert) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch i := slices.IndexFunc(p.alerts, func(known events.Alert) bool { return known.ID == alert.ID }); {
	case i < 0:
		p.alerts = append(p.alerts[max(len(p.alerts)+1-maxPast, 0):], alert)
	case alert.Revision > p.alerts[i].Revision:
		p.alerts[i] = alert
	}
}

func (p *pastAlerts) newestFirst() []events.Alert {
	p.mu.Lock()
	defer p.mu.Unlock()
	alerts := append([]events.Alert{}, p.alerts...)
	slices.Reverse(alerts)
	return alerts
}

// An offset is how far a zone's clocks are ahead of UTC, from some moment on.
type offset struct {
	From    time.Time `json:"from"`
	Seconds int       `json:"seconds"`
}

// offsetsFrom lets a browser in any zone label an axis that crosses a change of the clocks.
func offsetsFrom(t time.Time) []offset {
	const changes = 6
	var offsets []offset
	for !t.IsZero() && len(offsets) <= changes {
		from, until := t.ZoneBounds()
		_, seconds := t.Zone()
		offsets, t = append(offsets, offset{from.UTC(), seconds}), until
	}
	return offsets
}
