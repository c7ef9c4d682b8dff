package calendar

import (
	"fmt"
	"iter"
	"slices"
	"sort"
	"time"
)

// A Calendar is a [Spec] in a time zone. It never changes, so machines may share one.
//
// A time of day that the clocks skip stands for the moment at which they jump, and
// one that they repeat stands for its first occurrence. So a night shift is an hour
// shorter in spring, and an hour longer in autumn.
type Calendar struct {
	spec Spec
	zone *time.Location
	week week
	// eras cover all time, in order. Working time is a sum over them, so a conversion
	// costs a binary search however far away its date is.
	eras []era
}

// An era is a stretch of time with one rule and one offset from UTC.
type era struct {
	from   int64
	offset int64
	rule   rule
	// origin makes working time continuous: it is the work by from, less workedBy(from).
	origin int64
}

type rule int

const (
	weekly rule = iota
	closed
	open
)

// Clock changes and yearly holidays are followed through these years. Beyond them
// the weeks simply repeat.
const firstYear, lastYear = 1970, 2200

// forever is far beyond any date that a plan can hold.
const forever int64 = 1 << 58

// New checks a spec, and lays it out in a zone.
func New(spec Spec, zone *time.Location) (*Calendar, error) {
	week, err := newWeek(spec.Shifts)
	if err != nil {
		return nil, err
	}
	c := &Calendar{spec: spec, zone: zone, week: week}
	clock := newWallClock(zone)
	closures, err := spec.closures(clock)
	if err != nil {
		return nil, err
	}
	c.eras = withClosures(c.openEras(clock), closures)
	for i := 1; i < len(c.eras); i++ {
		e := &c.eras[i]
		e.origin = c.workedIn(c.eras[i-1], e.from) - c.workedIn(*e, e.from)
	}
	return c, nil
}

// Spec returns what the calendar was made from. The caller must not change it.
func (c *Calendar) Spec() Spec { return c.spec }

// Zone returns the zone that the calendar's hours are in.
func (c *Calendar) Zone() *time.Location { return c.zone }

// A wallClock is a zone's offsets, each from its instant on.
type wallClock []era

func newWallClock(zone *time.Location) wallClock {
	var clock wallClock
	for t := time.Date(firstYear, time.January, 1, 0, 0, 0, 0, zone); !t.IsZero() && t.Year() <= lastYear; {
		_, offset := t.Zone()
		clock = append(clock, era{from: t.UnixMilli(), offset: int64(offset) * 1000})
		_, end := t.ZoneBounds()
		if !end.IsZero() && !end.After(t) {
			end = t.Add(24 * time.Hour) // Go ends a rule's leap year a day early
		}
		t = end
	}
	clock[0].from = -forever
	return clock
}

// reaches returns the first instant at which the clock shows the reading, or more.
func (w wallClock) reaches(reading int64) int64 {
	i := sort.Search(len(w)-1, func(i int) bool { return w[i+1].from+w[i].offset > reading })
	return max(w[i].from, reading-w[i].offset)
}

// openEras are the clock's. While that repeats an hour, the machine goes on as it was.
func (c *Calendar) openEras(clock wallClock) []era {
	eras := []era{clock[0]}
	for i, e := range clock[1:] {
		if repeated := clock[i].offset - e.offset; repeated > 0 {
			reading, as := e.from+clock[i].offset, closed
			if c.week.workedBy(reading) > c.week.workedBy(reading-1) {
				as = open
			}
			eras = append(eras, era{from: e.from, rule: as})
			e.from += repeated
		}
		eras = append(eras, e)
	}
	return eras
}

// closures returns the holidays' shifts and the maintenance, by their beginnings.
func (s Spec) closures(clock wallClock) ([]span, error) {
	var closures []span
	for _, stop := range s.Maintenance {
		if !stop.To.After(stop.From) {
			return nil, fmt.Errorf("the maintenance from %s: expected it to end later", stop.From.Format(time.RFC3339))
		}
		closures = append(closures, span{stop.From.UnixMilli(), stop.To.UnixMilli()})
	}
	for _, holiday := range s.Holidays {
		from, to := holiday.Year, holiday.Year
		if holiday.Year == 0 {
			from, to = firstYear, lastYear
		}
		dates := 0
		for year := from; year <= to; year++ {
			if midnight, exists := holiday.midnight(year); exists {
				closures = s.appendShifts(closures, midnight, clock)
				dates++
			}
		}
		if dates == 0 {
			return nil, fmt.Errorf("the holiday on %d %s: there is no such date", holiday.Day, holiday.Month)
		}
	}
	slices.SortFunc(closures, compareSpans)
	return closures, nil
}

func (s Spec) appendShifts(spans []span, midnight time.Time, clock wallClock) []span {
	for _, shift := range s.Shifts {
		if slices.Contains(shift.Days, midnight.Weekday()) {
			readings := shift.Hours.span().shifted(midnight.UnixMilli())
			spans = append(spans, span{clock.reaches(readings.from), clock.reaches(readings.to)})
		}
	}
	return spans
}

// withClosures cuts sorted closures, which may overlap, out of the eras.
func withClosures(eras []era, closures []span) []era {
	var cut []era
	reopen := -forever
	for i, e := range eras {
		end := forever
		if i+1 < len(eras) {
			end = eras[i+1].from
		}
		for ; len(closures) > 0 && closures[0].from < end; closures = closures[1:] {
			if e.from = max(e.from, reopen); closures[0].from >= e.from {
				cut = append(cut, e, era{from: closures[0].from, rule: closed})
			}
			reopen = max(reopen, closures[0].to)
		}
		if e.from = max(e.from, reopen); e.from < end {
			cut = append(cut, e)
		}
	}
	return cut
}

func (c *Calendar) workedIn(e era, instant int64) int64 {
	switch e.rule {
	case weekly:
		return e.origin + c.week.workedBy(instant+e.offset)
	case open:
		return e.origin + instant
	default:
		return e.origin
	}
}

// workedBy returns the working time of an instant. No calendar means no gaps.
func (c *Calendar) workedBy(instant int64) int64 {
	if c == nil {
		return instant
	}
	i := sort.Search(len(c.eras)-1, func(i int) bool { return c.eras[i+1].from > instant })
	return c.workedIn(c.eras[i], instant)
}

// reaches returns the first instant by which so much has been worked.
func (c *Calendar) reaches(worked int64) int64 {
	if c == nil {
		return worked
	}
	i := sort.Search(len(c.eras)-1, func(i int) bool { return c.workedIn(c.eras[i], c.eras[i+1].from) >= worked })
	low, high := c.eras[i].from, forever
	if i+1 < len(c.eras) {
		high = c.eras[i+1].from
	}
	for low < high {
		if middle := low + (high-low)/2; c.workedIn(c.eras[i], middle) >= worked {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}

// Gaps yields the times between from and to in which the machine does not work.
func (c *Calendar) Gaps(from, to time.Time) iter.Seq[Stop] {
	return func(yield func(Stop) bool) {
		for at, end := from.UnixMilli(), to.UnixMilli(); c != nil && at < end; {
			worked := c.workedBy(at)
			resumes := min(c.reaches(worked+1)-1, end)
			if resumes > at && !yield(Stop{time.UnixMilli(at).In(c.zone), time.UnixMilli(resumes).In(c.zone)}) {
				return
			}
			// Working time keeps pace with the clock up to the next gap.
			low, high := resumes, end
			for low < high {
				if middle := high - (high-low)/2; c.workedBy(middle)-worked == middle-resumes {
					low = middle
				} else {
					high = middle - 1
				}
			}
			at = low
		}
	}
}
