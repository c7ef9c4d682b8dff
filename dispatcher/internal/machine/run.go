package machine

import (
	"fmt"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// A run is the job on the machine.
type run struct {
	Job string `json:"job"`
	// End is the job's worst end, if the machine is not down and does not go down.
	End plan.Time `json:"end"`
	// Paused is how much of that is breakdowns that are over.
	Paused plan.Time `json:"paused,omitempty"`
	// Reported means that the floor has said when it started; a claim has not.
	Reported bool `json:"reported,omitempty"`
}

func (m *Machine) running() *job {
	if m.Run.Job == "" {
		return nil
	}
	return m.jobs[m.Run.Job]
}

// freeAt returns when the machine is free at worst. Once the time known for that
// has passed, it follows the present at the distance lead.
func (m *Machine) freeAt(now plan.Time) (free, lead plan.Time) {
	switch j := m.running(); {
	case m.Outage.Down && j != nil:
		left := max(0, m.Run.End-max(m.Outage.Since, j.Started))
		return max(now, m.Outage.Until) + left, left
	case m.Outage.Down:
		return max(now, m.Outage.Until), 0
	case j != nil:
		return max(now, m.Run.End), 0
	default:
		// The next job's worst case holds a handover. Idle time uses up the slack,
		// and then that.
		latestFree := m.queue().limits().latestFree
		return max(m.FreeSince, min(now, latestFree), now-m.settings.Handover), -m.settings.Handover
	}
}

func (m *Machine) free(at plan.Time) {
	m.Run, m.FreeSince, m.Offer = run{}, max(m.FreeSince, at), offer{}
}

// claim starts a menu entry on the dispatcher's own word.
func (m *Machine) claim(j *job) {
	free, _ := m.freeAt(m.Now)
	task := m.worstCase(j)
	m.begin(j, m.Now)
	m.Run.End = max(free, task.Release) + task.Processing
}

// start takes the floor's word that a job has started, whatever came before.
func (m *Machine) start(j *job, at plan.Time) blame {
	switch other := m.running(); {
	case j.State == events.Done, other == j && m.Run.Reported:
		return blame{}
	case j.Interrupted && m.clearlyBefore(at, j.Stopped):
		return blame{} // the start of the run that was cut short
	case other != nil && other != j && m.clearlyBefore(at, other.Started):
		// A late report: the job that runs now has followed this one.
		m.finishUnseen(j, at, other.Started)
		return blame{}
	case other != j:
		m.takeMachine(j, at)
	}
	j.Started = at
	m.touch(j)
	m.Run.Paused = max(0, min(m.Run.Paused, m.Outage.Since-at))
	m.Run.End, m.Run.Reported = at+j.WorstCase().Processing+m.Run.Paused, true
	return because(events.CauseLateStart, fmt.Sprintf("%s started only at %s", j.ID, m.reported(at)))
}

// complete takes the floor's word that a job is done, started or not.
func (m *Machine) complete(j *job, at plan.Time) blame {
	started := at - j.Processing.Expected
	switch other := m.running(); {
	case j.State == events.Done:
		return blame{}
	case other == j:
	case other != nil && (j.Interrupted || j.State == events.Cancelled || m.clearlyBefore(at, other.Started)):
		// This is the end of an earlier run, and says nothing of the present one.
		m.finishUnseen(j, started, at)
		return blame{}
	case other != nil:
		m.takeMachine(j, max(started, other.Started))
	case j.State == events.Ready:
		m.takeMachine(j, min(at, max(m.FreeSince, j.Arrival)))
	default:
		m.takeMachine(j, min(at, max(m.FreeSince, started)))
	}
	m.finish(j, events.Done, max(at, j.Started))
	return because(events.CauseOverrun, fmt.Sprintf("%s ended only at %s", j.ID, m.reported(at)))
}

// finishUnseen ends a job that ran before the one that is running.
func (m *Machine) finishUnseen(j *job, started, ended plan.Time) {
	j.Started = started
	m.finish(j, events.Done, ended)
}

// takeMachine starts a job that was not claimed, and completes any other.
func (m *Machine) takeMachine(j *job, at plan.Time) {
	if other := m.running(); other != nil {
		m.finish(other, events.Done, max(at, other.Started))
	}
	if j.State == events.Cancelled {
		j.Promise = plan.Never // nobody has watched over it since
	}
	if j.State != events.Ready {
		j.State, j.Arrival = events.Ready, at
		m.refresh(j)
	}
	j.Reported = true
	onMenu := j.Placed && m.menuAt(max(m.FreeSince, at-m.settings.Handover)).admitsJob(j)
	m.begin(j, at)
	if !onMenu {
		m.violate(events.CauseOffMenu, fmt.Sprintf("%s was started outside the menu", j.ID))
	}
}

func (m *Machine) begin(j *job, at plan.Time) {
	if j.Placed {
		m.Cursor = m.queue().start(j)
	}
	m.endAside(j, "was started")
	j.State, j.Started, j.Placed, j.Span, j.Withdrawn = events.Running, at, false, plan.Span{}, false
	m.Run, m.Family, m.Offer = run{Job: j.ID}, j.Family, offer{}
	m.put(j)
	m.touch(j)
	m.outdateSolve()
}

// abort undoes a claim or a start.
func (m *Machine) abort(j *job, at plan.Time) blame {
	m.stop(j, at)
	m.violate(events.CauseAbort, fmt.Sprintf("%s was aborted, and has to run again", j.ID))
	return blame{}
}

func (m *Machine) stop(j *job, at plan.Time) {
	m.free(at)
	m.Family = "" // nobody knows how far the setup had come
	j.State, j.Arrival, j.Started, j.Interrupted, j.Stopped = events.Ready, at, 0, true, at
	m.touch(j)
}

func (m *Machine) cancel(j *job, at plan.Time) blame {
	if j.State == events.Running {
		m.stop(j, at)
	}
	m.finish(j, events.Cancelled, at)
	return blame{}
}
