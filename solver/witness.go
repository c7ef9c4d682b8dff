package solver

import (
	"sort"

	"github.com/leeway-scheduling/leeway/plan"
)

// A witness is a sequence that keeps every job's promise. It knows how early and
// how late each step can run, so that a change is judged without replaying it all.
type witness struct {
	steps   []step
	place   []int // of each job in steps
	budget  *budget
	scratch []step
}

type step struct {
	job         int
	plan.Task             // Due is the promise
	end         plan.Time // with every job as early as it can be
	latestStart plan.Time // that keeps this promise and all that follow
}

// newWitness promises each job of the sequence its due plus the lateness.
func newWitness(tasks []plan.Task, sequence []int, lateness plan.Time, b *budget) *witness {
	w := &witness{budget: b}
	w.reset(tasks, sequence, lateness)
	return w
}

func (w *witness) reset(tasks []plan.Task, sequence []int, lateness plan.Time) {
	w.steps, w.place = resized(w.steps, len(sequence)), resized(w.place, len(sequence))
	for i, j := range sequence {
		w.steps[i] = step{job: j, Task: tasks[j]}
		w.steps[i].Due += lateness
	}
	w.retime(0, len(sequence))
}

func (w *witness) sequence() []int {
	sequence := make([]int, len(w.steps))
	for i := range w.steps {
		sequence[i] = w.steps[i].job
	}
	return sequence
}

func (w *witness) of(job int) *step { return &w.steps[w.place[job]] }

// freeAt is when the steps before the place are done.
func (w *witness) freeAt(place int) plan.Time {
	if place == 0 {
		return -plan.Never
	}
	return w.steps[place-1].end
}

// neededAt is when the steps from the place on must have the machine.
func (w *witness) neededAt(place int) plan.Time {
	if place == len(w.steps) {
		return plan.Never
	}
	return w.steps[place].latestStart
}

// retime follows a change to the steps in [from, to) as far as it has an effect.
func (w *witness) retime(from, to int) {
	last := from
	for now := w.freeAt(from); last < len(w.steps); last++ {
		s := &w.steps[last]
		if now = max(now, s.Release) + s.Processing; last >= to && now == s.end {
			break
		}
		s.end, w.place[s.job] = now, last
	}
	first := to - 1
	for now := w.neededAt(to); first >= 0; first-- {
		s := &w.steps[first]
		if now = min(now, s.Due) - s.Processing; first < from && now == s.latestStart {
			break
		}
		s.latestStart = now
	}
	w.budget.chargeScan(last - first + to - from)
}

// promise sets a promise that the witness already keeps.
func (w *witness) promise(job int, promise plan.Time) {
	w.of(job).Due = promise
	w.retime(w.place[job], w.place[job]+1)
}

// promiseEnds promises each of the jobs its end, or its wish if that is later.
func (w *witness) promiseEnds(jobs []int, wishes []plan.Time) {
	for _, j := range jobs {
		w.of(j).Due = max(w.of(j).end, wishes[j])
	}
	w.retime(0, len(w.steps))
}

func (w *witness) appendTasks(tasks []plan.Task, from, to int) []plan.Task {
	for i := from; i < to; i++ {
		tasks = append(tasks, w.steps[i].Task)
	}
	return tasks
}

// fits reports whether the tasks, run in the given order, can take the place of
// as many steps from the given one on.
func (w *witness) fits(from int, order []int, tasks []plan.Task) bool {
	now := w.freeAt(from)
	for _, i := range order {
		if now = max(now, tasks[i].Release) + tasks[i].Processing; now > tasks[i].Due {
			return false
		}
	}
	return now <= w.neededAt(from+len(order))
}

// reorder puts the steps from the place on in the given order, which counts from there.
func (w *witness) reorder(from int, order []int) {
	w.scratch = append(w.scratch[:0], w.steps[from:from+len(order)]...)
	for i, old := range order {
		w.steps[from+i] = w.scratch[old]
	}
	w.retime(from, from+len(order))
}

// placeToEndBy returns the last place, up to its own, from which the job ends in time.
func (w *witness) placeToEndBy(job int, promise plan.Time) int {
	start := promise - w.of(job).Processing
	return sort.Search(w.place[job], func(i int) bool { return w.steps[i].end > start })
}

// advance tries to end the job by the promise by moving it alone. If another job
// stands in the way, that often shows that no sequence would do. It costs O(n).
func (w *witness) advance(job int, promise plan.Time) answer {
	at, moving := w.place[job], *w.of(job)
	switch {
	case moving.end <= promise:
		return yes
	case moving.Release+moving.Processing > promise:
		return no
	}
	goal := w.placeToEndBy(job, promise)
	w.budget.chargeScan(at - goal)
	now := max(w.freeAt(goal), moving.Release) + moving.Processing
	blocker := -1
	for i := goal; i < at; i++ {
		s := &w.steps[i]
		if now = max(now, s.Release) + s.Processing; now > s.Due {
			blocker = i
		}
	}
	switch {
	case blocker >= 0 && w.overloaded(moving.Task, blocker, max(promise, w.steps[blocker].Due)):
		return no
	case blocker >= 0 || now > w.neededAt(at+1):
		return unknown
	}
	w.move(at, goal)
	return yes
}

// move takes a step to an earlier place.
func (w *witness) move(at, to int) {
	moving := w.steps[at]
	copy(w.steps[to+1:], w.steps[to:at])
	w.steps[to] = moving
	w.retime(to, at+1)
}

// overloaded reports whether some of the steps up to the place, all promised by
// the date, leave no room to end the task by then too.
func (w *witness) overloaded(task plan.Task, place int, date plan.Time) bool {
	urgent := group(task)
	i := place
	// Once the urgent work fits behind a step, it does so with any before it added.
	for ; i >= 0 && w.steps[i].end+urgent.Processing > date && urgent.end() <= date; i-- {
		if s := &w.steps[i]; s.Due <= date {
			urgent = urgent.with(s.Task)
		}
	}
	w.budget.chargeScan(place - i)
	return urgent.end() > date
}
