package machine

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/solver"
)

// An Inquiry is all that a quote needs. It shares no memory with the machine, so
// that the search need not hold that up.
type Inquiry struct {
	machine   string
	timeline  calendar.Timeline
	at        plan.Date
	openEnded bool
	problem   solver.Problem
	task      plan.Task
}

// Inquire prepares a quote, and changes nothing.
func (m *Machine) Inquire(wall time.Time, request events.QuoteRequest) (Inquiry, error) {
	if err := m.mustExist(); err != nil {
		return Inquiry{}, err
	}
	at, err := m.requestTime(&m.state, wall, request.At)
	if err != nil {
		return Inquiry{}, err
	}
	now := at.time
	d, err := m.draft(&m.state, plan.Order{ID: "?", Columns: request.Columns}, now)
	if err != nil {
		return Inquiry{}, events.Errorf(events.BadRequest, "%s", strings.TrimPrefix(err.Error(), `job "?": `))
	}
	free, _ := m.freeAt(now)
	task := m.worstCase(&job{Job: d.Job, State: events.Expected})
	task.Release = max(task.Release, now, free)
	return Inquiry{m.token, m.timeline(), m.show(now, at.stamp, m.date), m.Outage.openEndedAt(now), m.problemFrom(free), task}, nil
}

// Answer searches for the quote.
func (q Inquiry) Answer(ctx context.Context) (events.Quote, error) {
	line := q.timeline
	quote := events.Quote{Machine: q.machine, At: q.at}
	if q.openEnded {
		quote.Explanation = "Nothing can be promised while the machine is down with no estimate."
		return quote, nil
	}
	found, err := solver.Quote(ctx, q.problem, q.task)
	if err != nil {
		return quote, err
	}
	quote.Promise, quote.SafeDue = line.Date(found.Promise), line.Date(found.Due)
	if q.task.Processing == 0 {
		quote.Promise, quote.SafeDue = line.StartDate(found.Promise), line.StartDate(found.Due) // see endOf
	}
	quote.Explanation = fmt.Sprintf("The job can be promised for %s without moving another promise", line.Spell(quote.Promise))
	if q.task.Due != plan.Never {
		late := found.Promise - q.task.Due
		if quote.Lateness = new(line.Units(late)); late > 0 {
			quote.Explanation += fmt.Sprintf(", which is %s past its due", line.Length(late))
		} else {
			quote.Explanation += ", which meets its due"
		}
	}
	quote.Explanation += "."
	if found.Due > found.Promise && (q.task.Due < found.Due || q.task.Due == plan.Never) {
		quote.Explanation += fmt.Sprintf(" The plan has every job %s early, so adding it with a due before %s may still move some.",
			line.Length(found.Due-found.Promise), line.Moment(found.Due))
	}
	return quote, nil
}
