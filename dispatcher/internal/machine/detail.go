package machine

import (
	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

const listedGaps = 400

// addDetail gives a status the best cases and the gaps, which only a picture needs.
func (m *Machine) addDetail(status *events.Status, o outlook) {
	q, line := o.queue, m.timeline()
	from, free := m.Now, m.Now
	if j := o.running; j != nil {
		from, free = j.Started, max(m.Now, j.Started+j.Processing.Min)
	}
	tasks := make([]plan.Task, len(q.entries))
	for _, i := range q.remaining {
		if tasks[i] = q.entries[i].job.BestCase(); q.entries[i].ready || tasks[i].Release < free {
			tasks[i].Release = free
		}
	}
	best := q.position.BestCompletions(tasks)

	for k := range status.Jobs {
		detail := &status.Jobs[k]
		j, end := m.jobs[detail.ID], free
		switch {
		case j == o.running:
			detail.EarliestStart = m.startOf(j)
		case j.Placed:
			end = best[q.index(j)]
			detail.EarliestStart = m.startDate(end - j.Processing.Min)
		default:
			continue
		}
		if j.Promise != plan.Never {
			detail.BestLateness, detail.PromisedLateness = new(line.Units(end-j.Due.Max)), new(line.Units(j.Promise-j.Due.Min))
			if !m.openEnded() {
				detail.WorstLateness = new(line.Units(o.worstOf(j) - j.Due.Min))
			}
		}
	}
	status.Gaps = m.gaps(from, o)
}

func (m *Machine) gaps(from plan.Time, o outlook) []events.Gap {
	to := m.Now
	for j, worst := range o.covered {
		if to = max(to, worst); j.Promise != plan.Never {
			to = max(to, j.Promise, j.Due.Min)
		}
	}
	line := m.timeline()
	var gaps []events.Gap
	for gap := range line.Calendar.Gaps(line.Wall(from), line.Wall(min(to, plan.MaxTime)+1)) {
		if gaps = append(gaps, events.Gap{From: plan.WallDate(gap.From), To: plan.WallDate(gap.To)}); len(gaps) == listedGaps {
			break
		}
	}
	return gaps
}
