package orders

import (
	"errors"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

var (
	errDate      = errors.New("expected a number, or a date such as 2027-03-15, 2027-03-15 14:30 or 15.03.2027")
	errTimeOfDay = errors.New("expected a time of day such as 14:30, 14:30:00+01:00 or 2:30 PM after the date")
)

// ParseDate reads a plain number or a date, as the release column does: a date
// with no time of day is the start of that day.
func ParseDate(text string, zone *time.Location, order DateOrder) (plan.Date, error) {
	return parseDate(text, zone, order, 0)
}

// ParseDue is [ParseDate] for a due: a date with no time of day is the end of that day.
func ParseDue(text string, zone *time.Location, order DateOrder) (plan.Date, error) {
	return parseDate(text, zone, order, oneDay)
}

func parseDate(text string, zone *time.Location, order DateOrder, usualTimeOfDay time.Duration) (plan.Date, error) {
	if number, ok := parseNumber(text); ok {
		return plan.PlainDate(number), nil
	}
	written, err := parseWrittenDate(text, order)
	if err != nil {
		return plan.Date{}, err
	}
	if !written.hasTime {
		written.reading = written.reading.Add(usualTimeOfDay)
	}
	date, _ := newWallClock(zone).place(written)
	return date, nil
}

// A writtenDate is a date before it is placed in a zone.
type writtenDate struct {
	// reading is what a clock shows, held in UTC. With an offset, it is the instant.
	reading            time.Time
	hasTime, hasOffset bool
}

func parseWrittenDate(text string, order DateOrder) (writtenDate, error) {
	d, rest, ok := cutDay(text)
	if !ok {
		return writtenDate{}, errDate
	}
	reading, err := d.midnight(order)
	if err != nil || rest == "" {
		return writtenDate{reading: reading}, err
	}
	sinceMidnight, rest, ok := cutTimeOfDay(rest)
	var offset time.Duration
	if ok && rest != "" {
		offset, ok = parseOffset(rest)
	}
	if !ok {
		return writtenDate{}, errTimeOfDay
	}
	return writtenDate{reading.Add(sinceMidnight - offset), true, rest != ""}, nil
}

// cutTimeOfDay is given what follows the day.
func cutTimeOfDay(text string) (sinceMidnight time.Duration, rest string, ok bool) {
	gap, text := cutRun(text, "Tt, ")
	clock, rest := cutRun(text, digits+":.,")
	rest = strings.ToUpper(strings.TrimSpace(rest))
	rest, afternoon, twelveHours := cutHalfOfDay(rest)
	switch bare := !strings.Contains(clock, ":"); {
	case bare && twelveHours:
		clock += ":00"
	case bare && gap == "T" && len(clock) == 4:
		clock = clock[:2] + ":" + clock[2:]
	case bare && gap == "T" && len(clock) >= 6:
		clock = clock[:2] + ":" + clock[2:4] + ":" + clock[4:]
	}
	sinceMidnight, _, ok = parseClock(clock)
	if twelveHours {
		ok = ok && time.Hour <= sinceMidnight && sinceMidnight < 13*time.Hour
		if sinceMidnight %= 12 * time.Hour; afternoon {
			sinceMidnight += 12 * time.Hour
		}
	}
	return sinceMidnight, rest, ok && sinceMidnight <= oneDay
}

func cutHalfOfDay(text string) (rest string, afternoon, found bool) {
	for _, half := range [...]string{"AM", "PM", "A.M.", "P.M."} {
		if rest, found := strings.CutPrefix(text, half); found {
			return strings.TrimSpace(rest), half[0] == 'P', true
		}
	}
	return text, false, false
}

// parseOffset takes no abbreviation but UTC's: the others name several zones.
func parseOffset(text string) (time.Duration, bool) {
	if text == "Z" || text == "UTC" || text == "GMT" {
		return 0, true
	}
	text = strings.TrimPrefix(strings.TrimPrefix(text, "UTC"), "GMT")
	sign, clock := cutSign(text)
	if clock == text {
		return 0, false
	}
	hours, minutes, found := strings.Cut(clock, ":")
	if !found {
		if minutes = "00"; len(clock) == 4 {
			hours, minutes = clock[:2], clock[2:]
		}
	}
	hour, minute := atoi(hours, 1, 2), atoi(minutes, 2, 2)
	offset := time.Duration(hour*60+minute) * time.Minute
	return time.Duration(sign) * offset, min(hour, minute) >= 0 && minute < 60 && offset <= 18*time.Hour
}

// A wallClock places dates in a zone. It remembers the offset of each day, as a
// zone's rules are slow to look up.
type wallClock struct {
	zone *time.Location
	days map[int64]dayOffsets
}

// dayOffsets are a zone's offsets well before and after a day.
type dayOffsets struct {
	before, after time.Duration
	fixed         *time.Location // of before
}

func newWallClock(zone *time.Location) wallClock { return wallClock{zone, map[int64]dayOffsets{}} }

func (w wallClock) offsetAt(t time.Time) time.Duration {
	_, seconds := t.In(w.zone).Zone()
	return time.Duration(seconds) * time.Second
}

func (w wallClock) offsetsAround(reading time.Time) dayOffsets {
	const secondsPerDay = int64(oneDay / time.Second)
	number := (reading.Unix() - time.Time{}.Unix()) / secondsPerDay
	offsets, known := w.days[number]
	if !known {
		midnight := reading.Truncate(oneDay)
		offsets = dayOffsets{before: w.offsetAt(midnight.Add(-oneDay)), after: w.offsetAt(midnight.Add(2 * oneDay))}
		offsets.fixed = time.FixedZone("", int(offsets.before/time.Second))
		w.days[number] = offsets
	}
	return offsets
}

// place takes a reading that the clocks skip for the moment at which they jump, and
// one that they repeat for its first occurrence. Neither is unique.
func (w wallClock) place(d writtenDate) (date plan.Date, unique bool) {
	offsets := w.offsetsAround(d.reading)
	early, late := d.reading.Add(-offsets.before), d.reading.Add(-offsets.after)
	switch steady := offsets.before == offsets.after; {
	case steady && d.hasOffset:
		return plan.WallDate(d.reading.In(offsets.fixed)), true
	case steady:
		return plan.WallDate(early.In(offsets.fixed)), true
	case d.hasOffset:
		return plan.WallDate(d.reading.In(w.zone)), true
	}
	switch isEarly, isLate := w.offsetAt(early) == offsets.before, w.offsetAt(late) == offsets.after; {
	case isEarly:
		return plan.WallDate(early.In(w.zone)), !isLate
	case isLate:
		return plan.WallDate(late.In(w.zone)), true
	default:
		jump, _ := early.In(w.zone).ZoneBounds()
		return plan.WallDate(jump), false
	}
}

func zoneName(zone *time.Location) string {
	if zone == time.Local {
		return "this computer's zone"
	}
	return zone.String()
}
