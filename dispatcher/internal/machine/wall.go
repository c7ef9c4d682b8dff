package machine

import (
	"cmp"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
)

// A stamp is a wall time in Unix milliseconds, or zero. Under a calendar a whole
// night is one working time, and a stamp beside it says which moment was meant.
type stamp int64

func stampOf(date plan.Date) stamp {
	if wall, isWall := date.Wall(); isWall {
		return stamp(wall.UnixMilli())
	}
	return 0
}

func (s stamp) wall() time.Time { return time.UnixMilli(int64(s)) }

// An instant is a working time with its stamp.
type instant struct {
	time  plan.Time
	stamp stamp
}

// stamps are those of a job's times. One that no longer matches its time is void.
type stamps struct {
	Release stamp `json:"release,omitempty"` // the latest
	Due     stamp `json:"due,omitempty"`     // the earliest
	Promise stamp `json:"promise,omitempty"`
	Arrival stamp `json:"arrival,omitempty"`
	Started stamp `json:"started,omitempty"`
	Ended   stamp `json:"ended,omitempty"`
}

func (m *Machine) matches(t plan.Time, s stamp) bool { return s != 0 && m.timeline().At(s.wall()) == t }

// show returns a time's stamp, or else what the timeline makes of the time.
func (m *Machine) show(t plan.Time, s stamp, otherwise func(plan.Time) plan.Date) plan.Date {
	if m.matches(t, s) {
		return plan.WallDate(s.wall().In(cmp.Or(m.settings.Zone, time.UTC)))
	}
	return otherwise(t)
}

func (m *Machine) date(t plan.Time) plan.Date      { return m.timeline().Date(t) }
func (m *Machine) startDate(t plan.Time) plan.Date { return m.timeline().StartDate(t) }
func (m *Machine) present() plan.Date              { return m.show(m.Now, m.NowStamp, m.date) }
func (m *Machine) releaseOf(j *job) plan.Date {
	return m.show(j.Release.Max, j.Stamps.Release, m.startDate)
}
func (m *Machine) dueOf(j *job) plan.Date     { return m.show(j.Due.Min, j.Stamps.Due, m.date) }
func (m *Machine) promiseOf(j *job) plan.Date { return m.endOf(j, j.Promise, j.Stamps.Promise) }
func (m *Machine) startOf(j *job) plan.Date   { return m.show(j.Started, j.Stamps.Started, m.startDate) }

func (m *Machine) spell(date plan.Date) string { return m.timeline().Spell(date) }
func (m *Machine) moment(t plan.Time) string   { return m.timeline().Moment(t) }
func (m *Machine) length(t plan.Time) string   { return m.timeline().Length(t) }

// endOf shows a completion. A job that takes no time does not end when work stops on
// Friday if it only comes on Monday, though those are one working time.
func (m *Machine) endOf(j *job, t plan.Time, s stamp) plan.Date {
	if j.Processing.Max+j.Setup == 0 && !m.matches(t, s) {
		return m.startDate(t)
	}
	return m.show(t, s, m.date)
}

// stampFor returns the stamp of a time that the input at hand has brought.
func (m *Machine) stampFor(t plan.Time, known stamp) stamp {
	for _, s := range [...]stamp{known, m.reportedStamp, m.NowStamp} {
		if m.Calendar != "" && m.matches(t, s) {
			return s
		}
	}
	return 0
}

// reported spells a time that the input at hand has brought.
func (m *Machine) reported(t plan.Time) string { return m.spell(m.show(t, m.stampFor(t, 0), m.date)) }

// releaseStamp is the latest release as it was written.
func (j *job) releaseStamp() stamp {
	if j.Columns == nil {
		return 0
	}
	return cmp.Or(stampOf(j.Columns.ReleaseMax), stampOf(j.Columns.Release))
}

// restamp follows a change to a job.
func (m *Machine) restamp(j *job) {
	if m.Calendar == "" {
		return
	}
	if c := j.Columns; c != nil {
		if written := j.releaseStamp(); m.matches(j.Release.Max, written) {
			j.Stamps.Release = written
		}
		if written := cmp.Or(stampOf(c.DueMin), stampOf(c.Due)); m.matches(j.Due.Min, written) {
			j.Stamps.Due = written
		}
	}
	switch j.State {
	case events.Done:
		j.Stamps.Ended = m.stampFor(j.Ended, j.Stamps.Ended)
	case events.Running:
		j.Stamps.Started = m.stampFor(j.Started, j.Stamps.Started)
		fallthrough
	case events.Ready:
		j.Stamps.Arrival = m.stampFor(j.Arrival, j.Stamps.Arrival)
	}
}

// releaseHasPassed tells Saturday from Sunday, which working time cannot.
func (m *Machine) releaseHasPassed(j *job) bool {
	latest := j.releaseStamp()
	stillAhead := m.Calendar != "" && m.matches(j.Release.Max, latest) && latest > m.NowStamp
	return j.Release.Max < m.Now || j.Release.Max == m.Now && !stillAhead
}
