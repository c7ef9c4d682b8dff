package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/leeway-scheduling/leeway/dispatcher/sim"
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/events/client"
	"github.com/leeway-scheduling/leeway/plan"
)

// A story tells a simulated shift. The floor's happenings come from the steps,
// and all else from the daemon.
type story struct {
	page     *page
	daemon   *client.Client
	shop     sim.Shop
	machines map[string]*thread
	loaded   int
	// label is the time and machine of the last entry, and untold counts the picks since.
	label  string
	untold int
}

// A thread is what the story knows of one machine.
type thread struct {
	// latest is its status after its latest step.
	latest events.Status
	// promised holds each job's first promise, and warned when an alert first named it.
	promised, warned map[string]plan.Date
	// told holds each alert's latest revision.
	told map[string]int
	// spotlight is set while its decisions are told: up to its next pick.
	spotlight bool
}

func newStory(page *page, daemon *client.Client, shop sim.Shop) *story {
	s := &story{page: page, daemon: daemon, shop: shop, machines: map[string]*thread{}}
	for _, machine := range shop.Machines {
		s.machines[machine.Name] = &thread{promised: map[string]plan.Date{}, warned: map[string]plan.Date{}, told: map[string]int{}, spotlight: true}
	}
	return s
}

func (s *story) begin(ctx context.Context, url string) {
	s.page.line(boldStyle, "Leeway: one shift in a machine shop")
	s.page.paragraph(faintStyle, "", 0, fmt.Sprintf("The floor is simulated. Every plan, pick and alert comes over NATS from a real daemon, at %s.", url))
	s.page.pause(ctx, 3)
}

func (s *story) tell(ctx context.Context, step sim.Step) error {
	t := s.machines[step.Machine]
	before := t.latest
	alerts, err := s.catchUp(ctx, step.Machine)
	if err != nil {
		return err
	}
	switch {
	case step.Loaded != nil:
		if s.loaded++; s.loaded == len(s.machines) {
			s.tellPlan(ctx)
		}
	case step.Decision != nil:
		s.tellDecision(ctx, step, t)
	default:
		s.tellEvent(ctx, step, before, len(alerts) == 0)
	}
	for _, alert := range alerts {
		s.tellAlert(ctx, alert)
	}
	return s.page.err
}

// catchUp reads the machine's status, and returns its alerts that are not yet told.
func (s *story) catchUp(ctx context.Context, machine string) (alerts []events.Alert, err error) {
	t := s.machines[machine]
	if t.latest, err = s.daemon.Status(ctx, machine, events.StatusRequest{}); err != nil {
		return nil, err
	}
	for _, job := range t.latest.Jobs {
		if t.promised[job.ID].IsZero() {
			t.promised[job.ID] = job.Promise
		}
	}
	// Unlike a subscription, the history is sure to hold all that the step caused.
	history, err := s.daemon.History(ctx, machine, events.HistoryRequest{Limit: 10})
	for _, entry := range slices.Backward(history.Entries) {
		if alert := entry.Alert; alert != nil && alert.Revision > t.told[alert.ID] {
			t.note(*alert)
			alerts = append(alerts, *alert)
		}
	}
	return alerts, err
}

func (t *thread) note(alert events.Alert) {
	t.told[alert.ID] = alert.Revision
	for _, job := range alert.Jobs {
		if t.warned[job.ID].IsZero() {
			t.warned[job.ID] = alert.At
		}
	}
}

func (s *story) tellPlan(ctx context.Context) {
	rows := [][]string{{"machine", "orders", "to arrive", "promises"}}
	for _, machine := range s.shop.Machines {
		jobs := slices.SortedStableFunc(slices.Values(s.machines[machine.Name].latest.Jobs), func(a, b events.JobStatus) int {
			return cmp.Compare(instant(a.Promise), instant(b.Promise))
		})
		awaited, promises := 0, ""
		for i, job := range jobs {
			if job.State == events.Expected {
				awaited++
			}
			switch {
			case i < 2:
				promises += fmt.Sprintf("%s by %s, ", job.ID, clockText(job.Promise))
			case i == len(jobs)-1:
				promises += "all by " + clockText(job.Promise)
			}
		}
		rows = append(rows, []string{machine.Name, strconv.Itoa(len(jobs)), strconv.Itoa(awaited), promises})
	}
	s.page.heading("The plan")
	s.page.table(rows)
	s.page.paragraph(faintStyle, "", 0, "The promises hold whichever safe job is picked, as long as deliveries and durations stay inside their declared windows.")
	s.page.pause(ctx, 8)
	s.page.heading("The shift")
}

// entry begins a paragraph of the shift, after summing up the picks that were left out.
func (s *story) entry(ctx context.Context, look style, at plan.Date, machine, text string) {
	if s.untold > 0 {
		s.tellUntold(ctx)
		s.page.line(plainStyle, "")
	}
	if label := clockText(at) + "  " + machine; label != s.label {
		s.label = label
		s.page.paragraph(look, label, margin, text)
	} else {
		s.page.detail(look, text)
	}
}

func (s *story) tellUntold(ctx context.Context) {
	if s.untold > 0 {
		s.page.detail(faintStyle, fmt.Sprintf("(%s in the shop)", counted(s.untold, "more pick")))
		s.page.pause(ctx, 2)
		s.untold, s.label = 0, ""
	}
}

// explain quotes the daemon, less the day, which is the same all shift.
func (s *story) explain(explanation string) {
	s.page.detail(faintStyle, strings.ReplaceAll(explanation, s.shop.Timeline.Zero.Format("Mon 2 Jan "), ""))
}

func (s *story) tellDecision(ctx context.Context, step sim.Step, t *thread) {
	decision := *step.Decision
	switch {
	case t.spotlight && decision.Action == events.ActionRun:
		t.spotlight = false
		s.entry(ctx, plainStyle, decision.At, step.Machine, fmt.Sprintf("Run %s (%s), promised by %s.",
			decision.Job, decision.Attributes["part"], clockText(decision.Promise)))
	case t.spotlight && decision.Action == events.ActionWait:
		s.entry(ctx, plainStyle, decision.At, step.Machine, fmt.Sprintf("Wait for %s.", decision.Job))
	case decision.Action == events.ActionRun:
		s.untold++
		return
	default:
		return
	}
	s.explain(decision.Explanation)
	s.page.pause(ctx, 2)
}

func (s *story) tellEvent(ctx context.Context, step sim.Step, before events.Status, quiet bool) {
	t, event := s.machines[step.Machine], *step.Event
	var text string
	switch event.Kind {
	case events.Down:
		text = fmt.Sprintf("Breakdown! The repair should be done by %s.", clockText(event.Until))
	case events.Up:
		text = "Repaired."
	case events.Add:
		t.spotlight = true
		text = fmt.Sprintf("Rush order! %s (%s) is due at %s.", event.Job, event.Attributes["part"], clockText(event.Due))
	default:
		earliest := s.order(step.Machine, event.Job).ReleaseMin
		if instant(event.At) >= instant(earliest) {
			return
		}
		text = fmt.Sprintf("Early delivery: %s was not expected before %s.", event.Job, clockText(earliest))
	}
	s.entry(ctx, boldStyle, event.At, step.Machine, text)
	s.page.pause(ctx, 2)
	switch resolves := t.latest.Plan - before.Plan; {
	case t.latest.Guarantee != events.Holds:
	case resolves > 0:
		s.page.detail(greenStyle, counted(resolves, "re-solve")+", and the guarantee holds.")
	case quiet:
		s.page.detail(greenStyle, "Absorbed: no re-solve, no alert, and the guarantee holds.")
	}
}

func (s *story) order(machine, id string) plan.Order {
	for _, m := range s.shop.Machines {
		if i := slices.IndexFunc(m.Jobs, func(job sim.Job) bool { return job.Order.ID == id }); m.Name == machine && i >= 0 {
			return m.Jobs[i].Order
		}
	}
	return plan.Order{}
}

func (s *story) tellAlert(ctx context.Context, alert events.Alert) {
	look, state := amberStyle, string(alert.Severity)
	switch {
	case alert.State == events.Resolved:
		look, state = greenStyle, string(alert.State)
	case alert.Severity == events.Critical:
		look = redStyle
	}
	s.entry(ctx, look, alert.At, alert.Machine, fmt.Sprintf("Alert %s: %s (%s)", alert.ID, alert.Kind, state))
	s.explain(alert.Explanation)
	s.page.pause(ctx, 3)
}

func clockText(date plan.Date) string {
	if wall, ok := date.Wall(); ok {
		return wall.Format("15:04")
	}
	return dateText(date)
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
