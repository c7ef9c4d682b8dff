package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// sumUp holds each job's end against its first promise, not one that a re-solve moved.
func (s *story) sumUp(ctx context.Context) error {
	s.tellUntold(ctx)
	s.page.heading("Promised against actual")
	machines := [][]string{{"machine", "promises kept", "tightest promise", "tightest finish", "re-solves"}}
	missed := [][]string{{"missed", "machine", "promised", "finished", "due", "warned at"}}
	for _, machine := range s.shop.Machines {
		t := s.machines[machine.Name]
		kept, promised, actual := 0, math.Inf(-1), math.Inf(-1)
		for _, job := range slices.SortedStableFunc(slices.Values(t.latest.Jobs), inOrderOfWork) {
			if job.State != events.Done {
				return fmt.Errorf("the shift is over, but %s is %s", job.ID, job.State)
			}
			promise, end, due := instant(t.promised[job.ID]), instant(job.Completed), instant(job.Due)
			promised, actual = max(promised, promise-due), max(actual, end-due)
			if end <= promise {
				kept++
				continue
			}
			missed = append(missed, []string{job.ID, machine.Name, clockText(t.promised[job.ID]), clockText(job.Completed), clockText(job.Due), clockText(t.warned[job.ID])})
		}
		machines = append(machines, []string{
			machine.Name, fmt.Sprintf("%d of %d", kept, len(t.latest.Jobs)),
			latenessText(plan.Time(promised)), latenessText(plan.Time(actual)), strconv.Itoa(t.latest.Plan - 1),
		})
	}
	s.page.table(machines)
	if len(missed) > 1 {
		s.page.line(plainStyle, "")
		s.page.table(missed)
	}
	s.page.line(plainStyle, "")
	s.page.line(faintStyle, "Try next: leeway demo --board, or leeway plan FILE with your own orders")
	return nil
}

func latenessText(lateness plan.Time) string {
	switch {
	case lateness < 0:
		return calendar.Spell(-lateness) + " early"
	case lateness > 0:
		return calendar.Spell(lateness) + " late"
	default:
		return "on time"
	}
}
