package machine

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const (
	listedFaults  = 20
	listedSkipped = 100
)

// Load brings the order book up to date with the rows, all or nothing. A row is
// compared with the row last loaded, not with the job, so that an unchanged file
// never undoes what the floor has reported.
func (m *Machine) Load(wall time.Time, request events.LoadRequest) (events.Loaded, error) {
	key := answerKey(events.TopicLoad, request.ID)
	if first, repeated := m.answers.get(key); repeated {
		return *first.Loaded, nil
	}
	dated, err := m.checkLoad(request)
	if err != nil {
		return events.Loaded{}, err
	}
	m.adoptCalendar(wall)
	m.followStepBack(wall)
	s := m.founded(cmp.Or(request.Name, m.token), wall, request.At, dated)
	now := instant{s.Now, s.NowStamp}
	// A date before which nothing may start says nothing to plain-number orders.
	if _, isWall := request.At.Wall(); s.HasZero || !isWall {
		if now, err = m.requestTime(&s, wall, request.At); err != nil {
			return events.Loaded{}, err
		}
	}
	diff, err := m.compare(&s, request, now.time)
	if err != nil {
		return events.Loaded{}, err
	}
	m.state = s
	if err := m.advance(now); err != nil {
		return events.Loaded{}, err
	}

	counts := diff.counts
	m.history = append(m.history, events.Entry{At: m.present(), Loaded: &counts})
	if request.ID != "" {
		m.rememberAnswer(answer{Key: key, Loaded: &counts})
	}
	m.settle(m.applyLoad(diff))
	return counts, nil
}

// LoadOnce is [Machine.Load] for the file that the daemon starts with. It does
// nothing if that had the same rows last time, as later loads have superseded it.
func (m *Machine) LoadOnce(wall time.Time, request events.LoadRequest) (events.Loaded, error) {
	rows := digest(request.Jobs)
	if rows == m.StartFile {
		return events.Loaded{Machine: m.token, Unchanged: len(request.Jobs)}, nil
	}
	loaded, err := m.Load(wall, request)
	if err == nil {
		m.StartFile = rows
	}
	return loaded, err
}

func digest[V plan.Columns | events.Rows | *storedCalendar](value V) string {
	encoded, _ := json.Marshal(value) // these hold nothing that JSON cannot
	sum := sha256.Sum256(encoded)
	return fmt.Sprintf("%x", sum[:8])
}

// checkLoad checks the request as a whole, and reports whether its rows have dates.
func (m *Machine) checkLoad(request events.LoadRequest) (dated bool, err error) {
	if unit, err := time.ParseDuration(request.Unit); request.Unit != "" && (err != nil || unit != m.settings.Unit) {
		return false, events.Errorf(events.BadRequest, "the rows count in %.40q, but the machine's unit is %s", request.Unit, calendar.SpellUnit(m.settings.Unit))
	}
	if request.Name != "" && events.Token(request.Name) != m.token {
		return false, events.Errorf(events.BadRequest, "the token of %q is %q, not %q", request.Name, events.Token(request.Name), m.token)
	}
	if request.Name != "" && m.Exists() && m.Name != m.token && request.Name != m.token && request.Name != m.Name {
		return false, events.Errorf(events.BadRequest, "machines %q and %q would share the token %q: rename one", m.Name, request.Name, m.token)
	}
	plain := false
	for _, row := range request.Jobs {
		plainNumbers, wallTimes := row.Forms()
		plain, dated = plain || plainNumbers, dated || wallTimes
	}
	if plain && dated {
		return false, events.Errorf(events.BadRequest, "the rows mix dates and plain numbers: use one or the other")
	}
	return dated, nil
}

// A difference is what a load would change.
type difference struct {
	added, revised []draft
	withdrawn      []*job
	rows           []plan.Order // those that are not the row last loaded
	counts         events.Loaded
}

func (m *Machine) compare(s *state, request events.LoadRequest, now plan.Time) (difference, error) {
	diff := difference{counts: events.Loaded{Machine: m.token}}
	var faults []string
	rowOf := make(map[string]int, len(request.Jobs))
	for i, row := range request.Jobs {
		err := m.compareRow(&diff, s, row, now)
		if first, seen := rowOf[row.ID]; seen && err == nil {
			err = fmt.Errorf("job %q is in row %d too", row.ID, first)
		}
		rowOf[row.ID] = i + 1
		if err != nil {
			faults = append(faults, fmt.Sprintf("row %d: %s", i+1, err))
		}
	}
	if len(faults) > listedFaults {
		faults = append(faults[:listedFaults], fmt.Sprintf("and %d more", len(faults)-listedFaults))
	}
	if len(faults) > 0 {
		return diff, events.Errorf(events.BadRequest, "nothing was loaded: %s", strings.Join(faults, "; "))
	}
	if request.Sync {
		for _, j := range slices.SortedFunc(maps.Values(m.open), compareIDs) {
			if rowOf[j.ID] == 0 && j.Loaded != nil && j.State != events.Running {
				diff.withdrawn = append(diff.withdrawn, j)
			}
		}
	}
	diff.counts.Added, diff.counts.Revised, diff.counts.Cancelled = len(diff.added), len(diff.revised), len(diff.withdrawn)
	return diff, m.checkRoom(len(m.open) + len(diff.added) - len(diff.withdrawn))
}

func (m *Machine) compareRow(diff *difference, s *state, row plan.Order, now plan.Time) error {
	d, err := m.draft(s, row, now)
	switch j := m.jobs[row.ID]; {
	case err != nil:
		return err
	case j == nil || j.Withdrawn:
		diff.added, diff.rows = append(diff.added, d), append(diff.rows, row)
	case j.finished(), j.Loaded == nil && j.FinishedRow != "" && j.FinishedRow == digest(row.Columns):
		if diff.counts.Skipped++; diff.counts.Skipped <= listedSkipped {
			diff.counts.SkippedJobs = append(diff.counts.SkippedJobs, j.ID)
		}
	case j.Loaded != nil && j.Loaded.Equal(row.Columns):
		diff.counts.Unchanged++
	default:
		diff.rows = append(diff.rows, row)
		current := m.columnsOf(j)
		merged := current.Reloaded(*cmp.Or(j.Loaded, &plan.Columns{}), row.Columns)
		if j.Loaded == nil && merged.Equal(current) {
			diff.counts.Unchanged++
			return nil
		}
		d, err = m.draft(s, plan.Order{ID: j.ID, Columns: merged}, now)
		diff.revised = append(diff.revised, d)
	}
	return err
}

func (m *Machine) applyLoad(diff difference) blame {
	if len(diff.withdrawn) > 0 {
		m.cachedQueue = nil // cheaper to build again than to shrink job by job
	}
	for _, j := range diff.withdrawn {
		j.Withdrawn = true
		m.cancel(j, m.Now)
	}
	for _, d := range diff.added {
		m.add(d).Loaded = d.columns
	}
	if len(diff.added) > 0 || m.Plans == 0 {
		m.violate(events.CauseNewJob, "A load added "+count(len(diff.added), "job"))
	}
	b := m.revise(diff.revised, "A load revised "+count(len(diff.revised), "job"))
	for _, row := range diff.rows {
		j := m.jobs[row.ID]
		if j.Loaded == nil || !j.Loaded.Equal(row.Columns) {
			j.Loaded = &row.Columns
			m.touch(j)
		}
	}
	return b
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
