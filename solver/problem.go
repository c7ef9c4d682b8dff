package solver

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/plan"
)

// A Job is a job in its worst case.
type Job struct {
	// ID settles ties between jobs that are otherwise alike.
	ID string
	plan.Task
	// Standing is the promise that the job already has, if HasStanding. A standing
	// promise of plan.Never binds nothing, nor does that of a job with no due.
	Standing    plan.Time
	HasStanding bool
}

// A Target is the lateness that a plan may use to gain freedom. The zero Target
// asks for the optimum.
type Target struct {
	lateness plan.Time
	given    bool
}

// AtMost returns the target that no job ends more than so long after its due.
// AtMost(0) asks only that every job is on time.
func AtMost(lateness plan.Time) Target { return Target{lateness, true} }

// Lateness returns the lateness that the target allows, unless it is the optimum.
func (t Target) Lateness() (lateness plan.Time, set bool) { return t.lateness, t.given }

// Promising is the rule that turns a plan's lateness L into a promise per job. L
// is the target, or the best lateness found if that is larger.
type Promising int

const (
	// PerJob is Uniform while L ≤ 0. Otherwise each promise lies between due and
	// due + L, and none can come closer to its due unless another moves away.
	PerJob Promising = iota
	// Uniform promises due + L to every job.
	Uniform
)

// A Problem is one machine's jobs, and what to promise for them.
//
// With standing promises it is a re-solve. No promise then lies further past its
// due than the larger of L and the latest standing promise does. Within that cap
// the standing promises are kept exactly, all of them if that is possible, and
// otherwise none could move less unless another moved more. The other jobs come
// as close to what Promising asks as that allows.
//
// That a promise can come no closer holds as far as the budget reaches. That it is
// safe, and within the cap, always holds.
type Problem struct {
	Jobs      []Job
	Target    Target
	Promising Promising
	// Previous is an order that kept the standing promises, such as what is left of
	// the last Witness, as indices into Jobs. It may leave out any job. Tight
	// promises can be as hard to keep as a bin is to pack, and without it the budget
	// may run out before an order that keeps them is found again.
	Previous []int
	// Budget limits the search for the optimum, and again the search for the
	// promises. Its unit is one job in one pass of a search. Zero stands for a
	// default that grows with the number of jobs.
	Budget int64
}

// Latenesses and promises reach past the dates by as much as all the work. These
// limits admit every one that a plan can hold, and let no sum overflow.
const (
	maxProcessing           = 4 * plan.MaxDuration // with room for a setup and a handover
	maxTarget     plan.Time = 1 << 58
	maxPromise    plan.Time = 1 << 59
)

func (p Problem) validate() error {
	switch {
	case len(p.Jobs) > plan.MaxJobs:
		return fmt.Errorf("%d jobs: expected at most %d on one machine", len(p.Jobs), plan.MaxJobs)
	case p.Promising != PerJob && p.Promising != Uniform:
		return fmt.Errorf("promising rule %d: expected PerJob or Uniform", p.Promising)
	case p.Budget < 0:
		return fmt.Errorf("budget %d: expected zero or more", p.Budget)
	case !within(p.Target.lateness, maxTarget):
		return fmt.Errorf("target %d: expected a lateness within ±%d", p.Target.lateness, maxTarget)
	}
	for _, job := range p.Jobs {
		if err := job.validate(); err != nil {
			return fmt.Errorf("job %q: %w", job.ID, err)
		}
	}
	listed := make([]bool, len(p.Jobs))
	for _, j := range p.Previous {
		if j < 0 || j >= len(p.Jobs) || listed[j] {
			return fmt.Errorf("index %d in the previous order: expected each of the %d jobs at most once", j, len(p.Jobs))
		}
		listed[j] = true
	}
	return nil
}

func (j Job) validate() error {
	// A busy machine pushes releases past the last date that a user may write.
	const maxRelease = 4 * plan.MaxTime
	switch {
	case j.Processing < 0 || j.Processing > maxProcessing:
		return fmt.Errorf("processing %d: expected 0 to %d", j.Processing, maxProcessing)
	case !within(j.Release, maxRelease):
		return fmt.Errorf("release %d: expected a date within ±%d", j.Release, maxRelease)
	case j.Due != plan.Never && !within(j.Due, plan.MaxTime):
		return fmt.Errorf("due %d: expected a date within ±%d, or none", j.Due, plan.MaxTime)
	case j.standing() != plan.Never && !within(j.Standing, maxPromise):
		return fmt.Errorf("standing promise %d: expected a date within ±%d, or none", j.Standing, maxPromise)
	}
	return nil
}

func within(t, limit plan.Time) bool { return -limit <= t && t <= limit }

// standing returns the promise that binds the job, or plan.Never.
func (j Job) standing() plan.Time {
	if !j.HasStanding || j.Due == plan.Never {
		return plan.Never
	}
	return j.Standing
}
