package solver

import "github.com/leeway-scheduling/leeway/plan"

// A layout is a structure without its keys: the tops in order, and each job's
// first and last pyramid.
type layout struct {
	tops  []int
	spans []span
}

type span struct{ first, last int }

func (s span) width() int { return s.last - s.first + 1 }

// choices is how many places a member with this span has among the tops.
func (s span) choices() float64 { return float64(s.width() + 1) }

func (s span) mirrored(pyramids int) span { return span{pyramids - 1 - s.last, pyramids - 1 - s.first} }

// keys returns keys that give exactly this layout. The tops' keys rise strictly,
// and lie just inside the dates of their members. A member keeps its own dates,
// clipped at the nearest tops that it may not pass.
func (l layout) keys(tasks []plan.Task) []plan.Interval {
	tasks = withHorizon(tasks, len(l.tops))
	inner := make([]plan.Interval, len(l.tops))
	for k, top := range l.tops {
		inner[k] = plan.Interval{Release: tasks[top].Release, Due: tasks[top].Due}
	}
	for j, s := range l.spans {
		if l.tops[s.first] != j {
			inner[s.first].Release = max(inner[s.first].Release, tasks[j].Release+1)
			inner[s.last].Due = min(inner[s.last].Due, tasks[j].Due-1)
		}
	}
	for k := 1; k < len(inner); k++ {
		inner[k].Release = max(inner[k].Release, inner[k-1].Release+1)
	}
	for k := len(inner) - 2; k >= 0; k-- {
		inner[k].Due = min(inner[k].Due, inner[k+1].Due-1)
	}

	keys := make([]plan.Interval, len(tasks))
	for j, s := range l.spans {
		keys[j] = plan.Interval{Release: tasks[j].Release, Due: tasks[j].Due}
		if s.first > 0 {
			keys[j].Release = max(keys[j].Release, inner[s.first-1].Release)
		}
		if s.last+1 < len(inner) {
			keys[j].Due = min(keys[j].Due, inner[s.last+1].Due)
		}
	}
	for k, top := range l.tops {
		keys[top] = inner[k]
	}
	return keys
}

// withHorizon gives the tasks with no due one that binds nothing: past all dues and
// all work, with room for the keys of so many tops.
func withHorizon(tasks []plan.Task, tops int) []plan.Task {
	latest, work := -plan.Never, plan.Time(0)
	for _, task := range tasks {
		latest, work = max(latest, task.Release), work+task.Processing
		if task.Due != plan.Never {
			latest = max(latest, task.Due)
		}
	}
	dated := make([]plan.Task, len(tasks))
	for j, task := range tasks {
		task.Due = min(task.Due, latest+work+plan.Time(tops)+1)
		dated[j] = task
	}
	return dated
}
