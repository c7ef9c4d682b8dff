package machine

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// listedJobs keeps an alert small enough for a message and a chat channel.
const listedJobs = 100

// A risk is a job that may miss its promise, or whose promise has moved.
type risk struct {
	job        *job
	worst      plan.Time // Never if nothing bounds it
	oldPromise plan.Time
	moved      bool
}

func (r risk) harm() plan.Time {
	if r.moved {
		return r.job.Promise - r.oldPromise
	}
	return r.worst - r.job.Promise
}

func (r risk) severity() events.Severity {
	switch j := r.job; {
	case j.Promise == plan.Never:
		return events.Info
	case r.moved && j.Promise > max(r.oldPromise, j.Due.Min), !r.moved && r.worst > j.Due.Min:
		return events.Critical
	default:
		return events.Warning
	}
}

// alertOn sorts the risks, the gravest first, and begins an alert about them.
func (m *Machine) alertOn(risks []risk) events.Alert {
	slices.SortFunc(risks, func(a, b risk) int {
		return cmp.Or(b.severity().Compare(a.severity()), cmp.Compare(b.harm(), a.harm()), compareDues(a.job, b.job))
	})
	alert := events.Alert{Severity: events.Info, JobCount: len(risks), Jobs: []events.JobAtRisk{}}
	if len(risks) > 0 {
		alert.Severity = risks[0].severity()
	}
	for _, r := range risks[:min(len(risks), listedJobs)] {
		listed := events.JobAtRisk{ID: r.job.ID, Due: m.dueOf(r.job), Promise: m.promiseOf(r.job)}
		if !m.openEnded() {
			listed.WorstCompletion = m.date(r.worst)
		}
		if r.moved {
			listed.OldPromise = m.show(r.oldPromise, r.job.Stamps.Promise, m.date)
		}
		alert.Jobs = append(alert.Jobs, listed)
	}
	return alert
}

// notice sends an alert that happens once.
func (m *Machine) notice(alert events.Alert) {
	alert.ID, alert.State = m.newAlertID(), events.Notice
	m.send(alert)
}

// fire sends a new alert or, given its id, revises a firing one. It returns the id.
func (m *Machine) fire(id string, alert events.Alert) string {
	if previous, found := m.firing[id]; found {
		alert.Revision = previous.Revision
		if previous.Severity.AtLeast(alert.Severity) {
			// Severity never falls, so that whoever heard it fire hears it resolve.
			alert.Severity, alert.Acknowledged = previous.Severity, previous.Acknowledged
		}
	} else {
		id = m.newAlertID()
	}
	alert.ID, alert.State = id, events.Firing
	m.send(alert)
	return id
}

// resolve keeps the alert's severity, so that it reaches whoever heard it fire.
func (m *Machine) resolve(id, explanation string) {
	alert := m.firing[id]
	alert.State, alert.At, alert.Explanation = events.Resolved, plan.Date{}, explanation
	m.send(alert)
}

// Ack marks an alert as seen. A rise in its severity takes that back.
func (m *Machine) Ack(_ time.Time, request events.AckRequest) (events.Alert, error) {
	alert, found := m.firing[request.Alert]
	if !found {
		alert, found = m.past.get(request.Alert)
	}
	if !found {
		return alert, cmp.Or(m.mustExist(), events.Errorf(events.BadRequest,
			"machine %s has no alert %q that is firing or among its last %d", m.Name, request.Alert, rememberedAlerts))
	}
	if alert.Acknowledged {
		return alert, nil
	}
	alert.Acknowledged = true
	return m.send(alert), nil
}

func (m *Machine) newAlertID() string {
	m.Alerts++
	return fmt.Sprintf("%s-%d", m.token, m.Alerts)
}

func (m *Machine) send(alert events.Alert) events.Alert {
	alert.Machine = m.token
	alert.Revision++
	if alert.At.IsZero() {
		alert.At = m.present()
	}
	if alert.Jobs == nil {
		alert.Jobs = []events.JobAtRisk{}
	}
	m.keepAlert(alert)
	m.history = append(m.history, events.Entry{At: alert.At, Alert: &alert})
	m.outbox.Alerts = append(m.outbox.Alerts, alert)
	return alert
}

func (m *Machine) keepAlert(alert events.Alert) {
	if alert.State == events.Firing {
		m.firing[alert.ID] = alert
		return
	}
	delete(m.firing, alert.ID)
	m.past.put(alert.ID, alert)
}

// firingAlerts are in the order that they first fired.
func (m *Machine) firingAlerts() []events.Alert {
	return slices.SortedFunc(maps.Values(m.firing), func(a, b events.Alert) int {
		return cmp.Or(len(a.ID)-len(b.ID), cmp.Compare(a.ID, b.ID))
	})
}
