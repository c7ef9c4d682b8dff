package machine

import (
	"cmp"
	"slices"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// A queue is the placed jobs laid out for fast sweeps, in the order of their
// expected dues, then their ids. It holds nothing that the jobs do not.
type queue struct {
	entries   []entry
	tasks     []plan.Task // the worst cases
	remaining []int       // the indices still in the plan, ascending
	position  *plan.Position

	work     []plan.Time // the most work up to and including each job
	slack    []plan.Time // the promise less that: the latest safe time to go on, for this job
	tightest []int       // see [plan.Position.Overtaken]
	worst    []plan.Time // for the machine being free at worstFrom

	// Scratch space of the look-ahead.
	behind []plan.Time
	moves  []move

	cachedLimits        limits
	worstFrom, excess   plan.Time
	hasLimits, hasWorst bool
	// releaseExcess is no less than the excess of the bound's terms from releases.
	releaseExcess plan.Time
	hasTightest   bool
}

type entry struct {
	job      *job
	ready    bool
	promise  plan.Time
	expected plan.Task
}

// limits are what the queue says whatever the time is.
type limits struct {
	// latestFree is the latest moment at which the machine can go on and keep every
	// promise, and tightest the job that sets it, or -1.
	latestFree plan.Time
	tightest   int
	// lateFree is the same for keeping every promise or else the due.
	lateFree plan.Time
	// nextRelease is the earliest of the awaited jobs' latest releases.
	nextRelease plan.Time
}

func compareDues(a, b *job) int {
	return cmp.Or(cmp.Compare(a.Due.Expected, b.Due.Expected), compareIDs(a, b))
}

func (m *Machine) queue() *queue {
	if m.cachedQueue != nil {
		return m.cachedQueue
	}
	var jobs []*job
	for _, j := range m.open {
		if j.Placed {
			jobs = append(jobs, j)
		}
	}
	slices.SortFunc(jobs, compareDues)
	n := len(jobs)
	q := &queue{
		entries: make([]entry, n), tasks: make([]plan.Task, n), remaining: make([]int, n), tightest: make([]int, n),
		work: make([]plan.Time, n), slack: make([]plan.Time, n), worst: make([]plan.Time, n), behind: make([]plan.Time, n),
	}
	spans := make([]plan.Span, n)
	for i, j := range jobs {
		q.set(i, j, m.worstCase(j))
		q.remaining[i], spans[i] = i, j.Span
	}
	q.position, q.releaseExcess = plan.NewPosition(spans, m.Cursor), plan.Never
	m.cachedQueue = q
	return q
}

func (q *queue) set(i int, j *job, worstCase plan.Task) {
	expected := plan.Task{Release: j.Release.Expected, Processing: j.Processing.Expected + j.Setup, Due: j.Due.Expected}
	q.entries[i] = entry{job: j, ready: j.State == events.Ready, promise: j.Promise, expected: expected}
	if worstCase.Release > q.tasks[i].Release {
		q.releaseExcess = plan.Never
	}
	q.tasks[i] = worstCase
	q.changed()
}

func (q *queue) changed() { q.hasLimits, q.hasWorst, q.hasTightest = false, false, false }

// index finds a placed job.
func (q *queue) index(j *job) int {
	i, _ := slices.BinarySearchFunc(q.entries, j, func(e entry, j *job) int {
		return cmp.Or(cmp.Compare(e.expected.Due, j.Due.Expected), compareIDs(e.job, j))
	})
	return i
}

// refresh follows a change to a job's arrival.
func (m *Machine) refresh(j *job) {
	m.touch(j)
	if q := m.cachedQueue; q != nil && j.Placed {
		q.set(q.index(j), j, m.worstCase(j))
	}
}

// unplace takes a job out of the plan without starting it.
func (m *Machine) unplace(j *job) {
	if q := m.cachedQueue; q != nil && j.Placed {
		q.position.Remove(q.drop(j))
	}
	j.Placed, j.Span = false, plan.Span{}
}

// start takes a job out as it starts, and returns the new cursor.
func (q *queue) start(j *job) plan.Slot {
	q.position.Start(q.drop(j))
	return q.position.Cursor()
}

func (q *queue) drop(j *job) int {
	i := q.index(j)
	at, _ := slices.BinarySearch(q.remaining, i)
	q.remaining = slices.Delete(q.remaining, at, at+1)
	q.changed()
	return i
}

// limits also brings work and slack up to date.
func (q *queue) limits() limits {
	if q.hasLimits {
		return q.cachedLimits
	}
	q.position.WorkThrough(q.tasks, q.work)
	l := limits{latestFree: plan.Never, tightest: -1, lateFree: plan.Never, nextRelease: plan.Never}
	for _, i := range q.remaining {
		e, task := &q.entries[i], &q.tasks[i]
		q.slack[i] = e.promise - q.work[i]
		if q.slack[i] < l.latestFree && e.promise != plan.Never {
			l.latestFree, l.tightest = q.slack[i], i
		}
		l.lateFree = min(l.lateFree, max(e.promise, task.Due)-q.work[i])
		if !e.ready {
			l.nextRelease = min(l.nextRelease, task.Release)
		}
	}
	q.cachedLimits, q.hasLimits = l, true
	return l
}

// bound brings worst up to date, and returns the most by which it exceeds a promise.
func (q *queue) bound(free plan.Time) (excess plan.Time) {
	if q.hasWorst && q.worstFrom == free {
		return q.excess
	}
	q.position.WorstCompletions(free, q.tasks, q.worst)
	excess = -plan.Never
	for _, i := range q.remaining {
		excess = max(excess, q.worst[i]-q.entries[i].promise)
	}
	q.worstFrom, q.excess, q.releaseExcess, q.hasWorst = free, excess, excess, true
	return excess
}

// overshoot is the excess, or zero if there is none. It mostly needs no sweep: the
// bound's term from the free time is at hand, and those from releases only fall
// as jobs start or arrive in time.
func (q *queue) overshoot(free plan.Time) plan.Time {
	if overshoot := max(0, free-q.limits().latestFree); overshoot >= q.releaseExcess {
		return overshoot
	}
	return max(0, q.bound(free))
}

// overtaken brings tightest up to date.
func (q *queue) overtaken() {
	if !q.hasTightest {
		q.limits()
		q.position.Overtaken(q.slack, q.tightest)
		q.hasTightest = true
	}
}

// expectedBy lists the awaited jobs whose latest release is at or before t.
func (q *queue) expectedBy(t plan.Time) []*job {
	var jobs []*job
	for _, i := range q.remaining {
		if !q.entries[i].ready && q.tasks[i].Release <= t {
			jobs = append(jobs, q.entries[i].job)
		}
	}
	return jobs
}
