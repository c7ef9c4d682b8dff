package orders

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

var (
	errDate       = errors.New("expected a number, or a date such as 2027-03-15, 2027-03-15 14:30 or 15.03.2027")
	errDateOrder  = errors.New("the day or the month may come first: pass --date-order dmy or mdy")
	errYear       = errors.New("expected a year from 1900 to 2999")
	errTimeOfDay  = errors.New("expected a time of day such as 14:30, 14:30:00+01:00 or 2:30 PM after the date")
	errImpossible = errors.New("expected a day that exists")
)

// ParseDate reads a plain number or a date, as the release column does: a date
// with no time of day is the start of that day.
func ParseDate(text string, zone *time.Location, order DateOrder) (plan.Date, error) {
	if number, ok := parseNumber(text); ok {
		return plan.PlainDate(number), nil
	}
	return parseWallDate(text, zone, order, false)
}

// A day is the three numbers of a date, before their order is known.
type day struct {
	year, first, second int
	// yearFirst dates always have the month next.
	yearFirst bool
}

// cutDay splits a date from its time of day.
func cutDay(text string) (d day, rest string, ok bool) {
	a, rest := cutRun(text, digits)
	if rest == "" || !strings.ContainsAny(rest[:1], "-/.") {
		return day{}, "", false
	}
	mark := rest[:1]
	b, rest := cutRun(rest[1:], digits)
	rest, marked := strings.CutPrefix(rest, mark)
	c, rest := cutRun(rest, digits)
	if d.yearFirst = len(a) == 4; d.yearFirst {
		a, b, c = b, c, a
	}
	d.year, d.first, d.second = atoi(c, 4, 4), atoi(a, 1, 2), atoi(b, 1, 2)
	return d, rest, marked && min(d.year, d.first, d.second) >= 0
}

// atoi reads a run of digits, or returns -1 if it has the wrong length.
func atoi(run string, shortest, longest int) int {
	number, err := strconv.Atoi(run)
	if err != nil || len(run) < shortest || len(run) > longest {
		return -1
	}
	return number
}

// needsOrder reports whether the order of day and month changes the date.
func (d day) needsOrder() bool { return !d.yearFirst && d.first != d.second }

// provenOrder returns the only order in which the day can exist, if there is one.
func (d day) provenOrder() DateOrder {
	switch {
	case d.yearFirst || (d.first > 12) == (d.second > 12):
		return ""
	case d.first > 12:
		return DayFirst
	default:
		return MonthFirst
	}
}

// midnight returns the day's start as a clock reading: in UTC, whatever its zone.
func (d day) midnight(order DateOrder) (time.Time, error) {
	if order == "" {
		order = d.provenOrder()
	}
	month, date := d.first, d.second
	if !d.yearFirst && order == DayFirst {
		month, date = date, month
	}
	t := time.Date(d.year, time.Month(month), date, 0, 0, 0, 0, time.UTC)
	switch exists := int(t.Month()) == month && t.Day() == date; {
	case d.year < 1900 || d.year > 2999:
		return t, errYear
	case !exists && d.needsOrder() && order != "":
		return t, fmt.Errorf("%w in the order %s", errImpossible, order)
	case !exists:
		return t, errImpossible
	case order == "" && d.needsOrder():
		return t, errDateOrder
	}
	return t, nil
}

func parseWallDate(text string, zone *time.Location, order DateOrder, endOfDay bool) (plan.Date, error) {
	d, rest, ok := cutDay(text)
	if !ok {
		return plan.Date{}, refusal(text, errDate)
	}
	reading, err := d.midnight(order)
	if err != nil {
		return plan.Date{}, err
	}
	if rest == "" {
		if endOfDay {
			reading = reading.AddDate(0, 0, 1)
		}
		return plan.WallDate(startOfDay(reading, zone)), nil
	}
	sinceMidnight, rest, ok := cutTimeOfDay(trim(strings.TrimLeft(rest, "Tt,")))
	if !ok {
		return plan.Date{}, errTimeOfDay
	}
	reading = reading.Add(sinceMidnight)
	if rest == "" {
		return localDate(reading, zone)
	}
	offset, ok := parseOffset(rest)
	if !ok {
		return plan.Date{}, errTimeOfDay
	}
	return plan.WallDate(reading.Add(-offset).In(zone)), nil
}

func cutTimeOfDay(text string) (sinceMidnight time.Duration, rest string, ok bool) {
	clock, rest := cutRun(text, digits+":.")
	hours, clock, _ := strings.Cut(clock, ":")
	minutes, seconds, hasSeconds := strings.Cut(clock, ":")
	hour, minute, second := atoi(hours, 1, 2), atoi(minutes, 2, 2), 0.0
	if hasSeconds {
		if second, ok = parseNumber(seconds); !ok {
			return 0, "", false
		}
	}
	rest = strings.ToUpper(trim(rest))
	if strings.HasPrefix(rest, "AM") || strings.HasPrefix(rest, "PM") {
		if hour < 1 || hour > 12 {
			return 0, "", false
		}
		if hour %= 12; rest[0] == 'P' {
			hour += 12
		}
		rest = trim(rest[2:])
	}
	if hour < 0 || minute < 0 || minute > 59 || second >= 60 {
		return 0, "", false
	}
	sinceMidnight = time.Duration(hour*60+minute)*time.Minute + time.Duration(second*float64(time.Second)).Round(time.Microsecond)
	return sinceMidnight, rest, sinceMidnight <= 24*time.Hour
}

// parseOffset takes no abbreviation but UTC's: the others name several zones.
func parseOffset(text string) (time.Duration, bool) {
	if text == "Z" || text == "UTC" || text == "GMT" {
		return 0, true
	}
	for _, layout := range [...]string{"-07:00", "-0700", "-07"} {
		if t, err := time.Parse(layout, text); err == nil {
			_, seconds := t.Zone()
			return time.Duration(seconds) * time.Second, max(seconds, -seconds) <= 18*60*60
		}
	}
	return 0, false
}

// instants returns when the zone's clocks show the reading, the earlier first: once
// as a rule, but never or twice where they change.
func instants(reading time.Time, zone *time.Location) (found [2]time.Time, count int) {
	offsetAt := func(t time.Time) time.Duration {
		_, seconds := t.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(reading.Add(-24*time.Hour)), offsetAt(reading.Add(24*time.Hour))
	if before == after {
		return [2]time.Time{reading.Add(-before).In(zone)}, 1
	}
	for _, offset := range [...]time.Duration{before, after} {
		if t := reading.Add(-offset); offsetAt(t) == offset {
			found[count] = t.In(zone)
			count++
		}
	}
	if count == 0 {
		found[0], _ = reading.Add(-before).In(zone).ZoneBounds()
	}
	return found, count
}

// startOfDay is the moment of the change where the clocks skip midnight.
func startOfDay(midnight time.Time, zone *time.Location) time.Time {
	found, _ := instants(midnight, zone)
	return found[0]
}

func localDate(reading time.Time, zone *time.Location) (plan.Date, error) {
	switch found, count := instants(reading, zone); count {
	case 0:
		return plan.Date{}, fmt.Errorf("the clocks skip this time in %s: expected one that exists, or another --timezone", zoneName(zone))
	case 2:
		return plan.Date{}, fmt.Errorf("the clocks show this time twice in %s: expected %s or %s after it",
			zoneName(zone), found[0].Format("-07:00"), found[1].Format("-07:00"))
	default:
		return plan.WallDate(found[0]), nil
	}
}

func zoneName(zone *time.Location) string {
	if zone == time.Local {
		return "this computer's zone"
	}
	return zone.String()
}
