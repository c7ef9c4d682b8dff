package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// missedTargets explains the first few machines that miss the target. It is nil if none does.
func (s *shopPlan) missedTargets() error {
	var reasons []error
	missed := 0
	for _, m := range s.machines {
		if m.solved.TargetMet {
			continue
		}
		if missed++; missed <= machinesInFull {
			reasons = append(reasons, fmt.Errorf("machine %q: %s\n%s", m.name, s.verdict(m), s.evidence(m)))
		}
	}
	if missed > machinesInFull {
		reasons = append(reasons, fmt.Errorf("%d machines miss the target in all; --json explains each", missed))
	}
	return errors.Join(reasons...)
}

// outOfReach tells a target that no sequence meets from one that the search gave up on.
func (s *shopPlan) outOfReach(m machinePlan) bool {
	target, _ := s.cfg.Target.Lateness()
	return m.obstacle != nil || m.solved.LowerBound > target
}

func (s *shopPlan) verdict(m machinePlan) string {
	lateness, _ := s.cfg.Target.Lateness()
	target, best, bound := s.timeline.Length(lateness), s.timeline.Length(m.solved.Lmax), s.timeline.Length(m.solved.LowerBound)
	switch {
	case m.solved.Lmax == m.solved.LowerBound:
		return fmt.Sprintf("the target of %s cannot be met; the best possible is %s", target, best)
	case s.outOfReach(m):
		return fmt.Sprintf("the target of %s cannot be met; the best possible lies from %s to %s", target, bound, best)
	default:
		return fmt.Sprintf("the target of %s is not met; the best found is %s, and no sequence is below %s", target, best, bound)
	}
}

func (s *shopPlan) evidence(m machinePlan) string {
	b := m.obstacle
	if b == nil {
		return "The search stopped early. A larger --budget may find a better plan, or the jobs that are in the way."
	}
	first, last := m.obstacleDates()
	spell, length := s.timeline.Spell, s.timeline.Length
	jobs, from, to, work := strings.Join(idWords(m.ids(b.Jobs), idsInALine), ", "), spell(first), spell(last), length(b.Work)
	if len(b.Jobs) == 1 {
		return fmt.Sprintf("Job %s is released at %s, takes %s and is due at %s, so its lateness is at least %s.", jobs, from, work, to, length(b.Lateness))
	}
	return fmt.Sprintf("Jobs %s are released from %s on, take %s together and are all due by %s. %s, one has a lateness of at least %s.",
		jobs, from, work, to, causeOf(b), length(b.Lateness))
}

// obstacleDates returns the obstacle's first release, and its last due as it was written.
func (m machinePlan) obstacleDates() (from, to plan.Date) {
	to = m.Timeline.Date(m.obstacle.To)
	for _, j := range m.obstacle.Jobs {
		if due := m.DueDate(j); m.Worst[j].Due == m.obstacle.To && instant(due) > instant(to) {
			to = due
		}
	}
	return m.Timeline.StartDate(m.obstacle.From), to
}

func causeOf(b *solver.Bottleneck) string {
	if b.Overloaded {
		return "Even back to back"
	}
	return "As none can be interrupted"
}
