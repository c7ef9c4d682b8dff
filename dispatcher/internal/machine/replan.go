package machine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// A Ticket names one version of a pending problem.
type Ticket uint64

// replanning gathers the reasons for the next solve, so that a burst makes one.
type replanning struct {
	Ticket  Ticket    `json:"ticket"`
	Pending bool      `json:"pending,omitempty"`
	Since   plan.Time `json:"since,omitempty"`
	// Cause and What are of the first violation, or else of the request.
	Cause      events.Cause `json:"cause,omitempty"`
	What       string       `json:"what,omitempty"`
	Violations int          `json:"violations,omitempty"`
}

// Pending reports whether a solve is needed. The ticket changes when the problem does.
func (m *Machine) Pending() (Ticket, bool) { return m.Replanning.Ticket, m.Replanning.Pending }

// PendingCause says why the pending solve is needed. The first plan needs no cause.
func (m *Machine) PendingCause() (cause events.Cause, isResolve bool) {
	return m.Replanning.Cause, m.Plans > 0
}

// Replan makes a solve pending at an operator's wish.
func (m *Machine) Replan(wall time.Time, request events.ReplanRequest) error {
	key := answerKey(events.TopicReplan, request.ID)
	if _, repeated := m.answers.get(key); repeated {
		return nil
	}
	if err := m.advanceRequest(wall, request.At); err != nil {
		return err
	}
	if request.ID != "" {
		m.rememberAnswer(answer{Key: key})
	}
	m.settle(blame{})
	m.requestPlan(events.CauseRequested, "A new plan was asked for")
	return nil
}

func (m *Machine) requestPlan(cause events.Cause, what string) {
	if !m.Replanning.Pending {
		m.Replanning = replanning{Ticket: m.Replanning.Ticket + 1, Pending: true, Since: m.Now, Cause: cause, What: what}
	}
}

// violate records that the order of the model no longer holds.
func (m *Machine) violate(cause events.Cause, what string) {
	m.outdateSolve()
	m.requestPlan(cause, what)
	if m.Replanning.Violations++; m.Replanning.Violations == 1 {
		m.Replanning.Cause, m.Replanning.What = cause, what
	}
}

// outdateSolve follows any change that a solve in flight should have known of.
func (m *Machine) outdateSolve() {
	if m.Replanning.Pending {
		m.Replanning.Ticket++
	}
}

// Problem returns the worst case of the unstarted jobs, with their standing
// promises. It shares no memory with the machine.
func (m *Machine) Problem() solver.Problem {
	free, _ := m.freeAt(m.Now)
	return m.problemFrom(free)
}

func (m *Machine) problemFrom(free plan.Time) solver.Problem {
	jobs := m.plannableJobs()
	problem := solver.Problem{Jobs: make([]solver.Job, len(jobs)), Target: m.settings.Target, Promising: m.settings.Promising}
	for i, j := range jobs {
		task := m.worstCase(j)
		task.Release = max(task.Release, free)
		problem.Jobs[i] = solver.Job{ID: j.ID, Task: task, Standing: j.Promise, HasStanding: j.Promise != plan.Never}
		if j.Placed {
			problem.Previous = append(problem.Previous, i)
		}
	}
	// Every job in its last slot is a sequence of the standing plan.
	slices.SortStableFunc(problem.Previous, func(a, b int) int { return cmp.Compare(jobs[a].Span.Last, jobs[b].Span.Last) })
	return problem
}

// Install makes the solution of the ticket's problem the plan. It ignores a ticket
// that has gone stale.
func (m *Machine) Install(wall time.Time, ticket Ticket, solved solver.Plan) {
	if m.advanceRequest(wall, plan.Date{}) != nil || !m.Replanning.Pending || ticket != m.Replanning.Ticket {
		return
	}
	reasons := m.Replanning
	structure := plan.NewStructure(solved.Keys)
	var moved []risk
	for i, j := range m.plannableJobs() {
		j.Placed, j.Span = true, structure.Span(i)
		switch promise := solved.Promises[i]; {
		case j.Promise == plan.Never:
			j.Promise = promise
		case promise > j.Promise+m.settings.Tolerance/2:
			// A smaller move is left to the tolerance, where such moves cannot add up.
			moved = append(moved, risk{job: j, oldPromise: j.Promise, moved: true})
			j.Promise = promise
		}
	}
	m.Plans++
	m.Cursor, m.Replanning = 0, replanning{Ticket: ticket}
	m.cachedQueue, m.replanned = nil, true

	if m.Plans > 1 && reasons.Violations > 0 {
		m.reportViolation(reasons, len(moved))
	}
	m.reportMoves(moved, reasons.Cause, reasons.What)
	m.settle(blame{})
}

func (m *Machine) reportViolation(reasons replanning, moves int) {
	alert := events.Alert{Kind: events.OrderViolated, Severity: events.Info, Cause: reasons.Cause, Plan: m.Plans}
	alert.Explanation = reasons.What
	if reasons.Violations > 1 {
		alert.Explanation += fmt.Sprintf(", with %s", count(reasons.Violations-1, "more change"))
	}
	if moves == 0 {
		alert.Explanation += fmt.Sprintf(". Plan %d moves no promise.", m.Plans)
	} else {
		alert.Explanation += fmt.Sprintf(". Plan %d moves %s.", m.Plans, count(moves, "promise"))
		alert.Severity = events.Warning // the notice of the moves says how bad they are
	}
	m.notice(alert)
}

func (m *Machine) reportMoves(moved []risk, cause events.Cause, what string) {
	if len(moved) == 0 {
		return
	}
	o := m.outlook()
	for i, r := range moved {
		moved[i].worst = o.worstOf(r.job)
	}
	alert := m.alertOn(moved)
	alert.Kind, alert.Cause, alert.Plan = events.PromiseMoved, cause, m.Plans
	first := moved[0]
	alert.Explanation = fmt.Sprintf("%s. The promise of %s moves from %s to %s", what, first.job.ID, m.moment(first.oldPromise), m.moment(first.job.Promise))
	if late := first.job.Promise - first.job.Due.Min; late > 0 {
		alert.Explanation += fmt.Sprintf(", %s past its due", m.length(late))
	}
	if len(moved) > 1 {
		alert.Explanation += fmt.Sprintf("; %d promises move in all", len(moved))
	}
	alert.Explanation += "."
	m.notice(alert)
}
