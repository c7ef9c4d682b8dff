package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

var (
	// A dash joins weekdays and times of day. Dates have dashes of their own.
	dashedRange = regexp.MustCompile(`(?i)\s*(-|–|\.\.|\sto\s)\s*`)
	datedRange  = regexp.MustCompile(`(?i)\s*(\s-\s|–|\.\.|\sto\s)\s*`)
)

// ends splits a range. A single value is both its ends.
func ends(joint *regexp.Regexp, text string) (from, to string) {
	parts := joint.Split(strings.TrimSpace(text), 2)
	if len(parts) == 0 {
		return "", ""
	}
	return parts[0], parts[len(parts)-1]
}

// parseDays reads weekdays and ranges of them, between commas. A range may run over
// the weekend.
func parseDays(text string) (days []time.Weekday, _ error) {
	if strings.EqualFold(text, "daily") {
		return everyDay, nil
	}
	for part := range strings.SplitSeq(text, ",") {
		from, to := ends(dashedRange, part)
		first, last := weekdayIndex(from), weekdayIndex(to)
		if first < 0 || last < 0 {
			return nil, errors.New("expected weekdays such as mon-fri, sat or daily")
		}
		for i := range (last-first+7)%7 + 1 {
			days = append(days, everyDay[(first+i)%7])
		}
	}
	return days, nil
}

func weekdayIndex(name string) int {
	return slices.IndexFunc(everyDay, func(day time.Weekday) bool {
		return len(name) >= 3 && strings.HasPrefix(strings.ToLower(day.String()), strings.ToLower(name))
	})
}

func parseHours(text string) (calendar.Hours, error) {
	first, last := ends(dashedRange, text)
	from, okFrom := timeOfDay(first)
	to, okTo := timeOfDay(last)
	if !okFrom || !okTo || from == 24*time.Hour || !dashedRange.MatchString(text) {
		return calendar.Hours{}, errors.New("expected two times of day, such as 06:00-14:00 or 22:00-06:00")
	}
	return calendar.Hours{From: from, To: to}, nil
}

func timeOfDay(text string) (sinceMidnight time.Duration, ok bool) {
	if text == "24:00" {
		return 24 * time.Hour, true
	}
	t, err := time.Parse("15:04", text)
	return time.Duration(t.Hour())*time.Hour + time.Duration(t.Minute())*time.Minute, err == nil
}

// leapYear stands in for the year of a yearly holiday, so that 29 February is a date.
const leapYear = 2000

// parseHolidays reads a day or a range of days, and says what it took them for.
func (c *Config) parseHolidays(text string) (days []calendar.Holiday, meaning string, _ error) {
	from, to := ends(datedRange, text)
	first, yearly, errFirst := c.parseDay(from)
	last, yearlyToo, errLast := c.parseDay(to)
	if yearly && last.Before(first) {
		first = first.AddDate(-1, 0, 0)
	}
	switch {
	case errFirst != nil:
		return nil, "", errFirst
	case errLast != nil:
		return nil, "", errLast
	case yearly != yearlyToo:
		return nil, "", errors.New("expected a year at both ends, or at neither")
	case last.Before(first) || last.After(first.AddDate(1, 0, 0)):
		return nil, "", errors.New("expected the last day within a year after the first")
	}
	layout, suffix := "Mon 2 Jan 2006", ""
	if yearly {
		layout, suffix = "2 Jan", ", every year"
	}
	for day := first; !day.After(last); day = day.AddDate(0, 0, 1) {
		holiday := calendar.Holiday{Year: day.Year(), Month: day.Month(), Day: day.Day()}
		if yearly {
			holiday.Year = 0
		}
		days = append(days, holiday)
	}
	return days, strings.Join(slices.Compact([]string{first.Format(layout), last.Format(layout)}), " to ") + suffix, nil
}

// parseDay wants a yearly day's month by name, as nothing could settle 01-05.
func (c *Config) parseDay(text string) (day time.Time, yearly bool, _ error) {
	for _, layout := range []string{"2 Jan", "2 January", "Jan 2", "January 2"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.AddDate(leapYear, 0, 0), true, nil
		}
	}
	date, err := orders.ParseDate(text, time.UTC, c.DateOrder)
	day, isWall := date.Wall()
	if err != nil || !isWall || strings.Contains(text, ":") {
		return day, false, errors.New("expected a day that exists, such as 2027-03-26, 25 Dec for every year, or 2027-08-02 to 2027-08-13")
	}
	return day, false, nil
}

// parseStop reads two dates. The second may be only a time of day, and a date with
// none stands for its whole day.
func (c *Config) parseStop(text string, zone *time.Location) (stop calendar.Stop, err error) {
	from, to := ends(datedRange, text)
	if stop.From, err = c.parseInstant(from, zone); err != nil {
		return stop, err
	}
	if _, sameDay := timeOfDay(to); sameDay {
		to = stop.From.Format(time.DateOnly) + " " + to
	}
	if stop.To, err = c.parseInstant(to, zone); err != nil {
		return stop, err
	}
	if !strings.Contains(to, ":") {
		if stop.To, err = c.parseInstant(stop.To.Add(36*time.Hour).Format(time.DateOnly), zone); err != nil {
			return stop, err
		}
	}
	if !stop.To.After(stop.From) {
		return stop, errors.New("expected an end after the beginning, as in 2027-03-17 22:00 to 2027-03-18 02:00")
	}
	return stop, nil
}

func (c *Config) parseInstant(text string, zone *time.Location) (time.Time, error) {
	const expected = "expected a time out of service such as 2027-03-17 10:00 to 14:00"
	date, err := orders.ParseDate(text, zone, c.DateOrder)
	wall, isWall := date.Wall()
	if err != nil && text != "" {
		return wall, fmt.Errorf("%s: in %.30q, %w", expected, text, err)
	} else if !isWall {
		return wall, errors.New(expected)
	}
	return wall.In(zone), nil
}
