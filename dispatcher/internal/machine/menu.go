package machine

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// A menu judges what a free machine may do without harming a promise.
//
// The next choices of the dominant set are safe by the guarantee itself. Another
// job is safe if its worst end is within its own promise, and leaves the rest of
// the set time to keep theirs. That is the dominant set of the same structure with
// this job as its first top, so widening takes no search and no new plan.
type menu struct {
	*queue
	free   plan.Time
	strict bool
	// allowance is added to every promise: the one worst excess, while there is one.
	allowance plan.Time
	// latestStart is the latest safe moment to go on.
	latestStart plan.Time
}

func (m *Machine) menuAt(free plan.Time) menu {
	q := m.queue()
	q.overtaken()
	allowance := q.overshoot(free)
	return menu{q, free, m.settings.StrictMenu, allowance, q.limits().latestFree + allowance}
}

func (u menu) isChoice(i int) bool { return u.tightest[i] < 0 }

// allows reports whether a job may go next, if it starts at the given time.
func (u menu) allows(i int, start plan.Time) bool {
	if u.isChoice(i) {
		return true
	}
	end := start + u.tasks[i].Processing - u.allowance
	return !u.strict && start <= u.latestStart && end <= u.entries[i].promise && end <= u.slack[u.tightest[i]]
}

func (u menu) admits(i int) bool {
	return u.entries[i].ready && u.allows(i, max(u.free, u.tasks[i].Release))
}

func (u menu) admitsJob(j *job) bool { return u.admits(u.index(j)) }

// list returns the jobs that may start now, by due.
func (u menu) list() []int {
	var admitted []int
	for _, i := range u.remaining {
		if u.admits(i) {
			admitted = append(admitted, i)
		}
	}
	return admitted
}

// mayAwait reports whether the machine can stand still until a job has arrived.
func (u menu) mayAwait(i int, now plan.Time) bool {
	latest := u.tasks[i].Release
	return !u.entries[i].ready && now < latest && latest <= u.latestStart
}

// firstAwaited is the choice that is sure to arrive first. When no choice is ready,
// the bound puts its latest release at or before latestStart.
func (u menu) firstAwaited() *job {
	var first *job
	for _, i := range u.remaining {
		if e := u.entries[i]; u.isChoice(i) && !e.ready && (first == nil || e.job.Release.Max < first.Release.Max) {
			first = e.job
		}
	}
	return first
}

// harmed lists the promises that a job would break by going first.
func (u menu) harmed(i int) []risk {
	var risks []risk
	end := max(u.free, u.tasks[i].Release) + u.tasks[i].Processing
	for _, k := range u.remaining {
		worst := end
		if k != i {
			if worst += u.work[k]; !u.position.Precedes(k, i) {
				worst -= u.tasks[i].Processing // counted in work already
			}
		}
		if worst > u.entries[k].promise+u.allowance {
			risks = append(risks, risk{job: u.entries[k].job, worst: worst})
		}
	}
	return risks
}

// checkPick returns why a job is not on the menu, or nil if it is.
func (m *Machine) checkPick(u menu, j *job) error {
	refuse := func(format string, args ...any) *events.Error {
		return &events.Error{Code: events.NotOnMenu, Message: j.ID + " is not on the menu: " + fmt.Sprintf(format, args...)}
	}
	switch {
	case j.State == events.Expected:
		return refuse("it has not been released")
	case j.State != events.Ready:
		return refuse("it is %s", j.State)
	case u.admitsJob(j):
		return nil
	}
	i := u.index(j)
	risks := u.harmed(i)
	if len(risks) == 0 {
		return refuse("the menu is strict, and the plan has %s before it", u.entries[u.tightest[i]].job.ID)
	}
	jobs := m.alertOn(risks).Jobs
	first := risks[0]
	err := refuse("%s could then end at %s, %s after its promise", first.job.ID, m.moment(first.worst), m.length(first.worst-first.job.Promise))
	if len(risks) > 1 {
		err.Message += fmt.Sprintf("; it would break %d promises in all", len(risks))
	}
	err.Jobs = jobs
	return err
}
