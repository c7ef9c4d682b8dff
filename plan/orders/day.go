package orders

import (
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"
)

var (
	errDateOrder  = errors.New("the day or the month may come first: pass --date-order dmy or mdy")
	errYear       = errors.New("expected a year from 1900 to 2999")
	errCentury    = errors.New("the century is in doubt: expected a year of four digits")
	errImpossible = errors.New("expected a day that exists")
)

// A day is the three numbers of a date, before their order is known.
type day struct {
	year, first, second int
	// monthFirst is set where the form leaves no doubt: after a year, or with a name.
	monthFirst bool
	// shortYear is one of two digits. It is in this century whenever the file is read.
	shortYear bool
	// gap is the separator in a date that does not start with its year.
	gap byte
}

// cutDay splits a date from its time of day.
func cutDay(text string) (d day, rest string, ok bool) {
	a, rest := cutDigits(text)
	switch {
	case rest == "":
		return day{}, "", false
	case len(a) == 8 && rest[0] == 'T':
		return newDay(a[:4], a[4:6], a[6:], true, rest)
	case a == "" || len(rest) < 2 || !isDigit(rest[1]) || rest[0] != '-' && rest[0] != '/' && rest[0] != '.':
		return cutNamedDay(text)
	}
	gap := rest[:1]
	b, rest := cutDigits(rest[1:])
	if rest, ok = strings.CutPrefix(rest, gap); !ok {
		return day{}, "", false
	}
	c, rest := cutDigits(rest)
	if len(a) == 4 {
		return newDay(a, b, c, true, rest)
	}
	d, rest, ok = newDay(c, a, b, false, rest)
	d.gap = gap[0]
	return d, rest, ok
}

func newDay(year, first, second string, monthFirst bool, rest string) (day, string, bool) {
	d := day{year: atoi(year, 4, 4), first: atoi(first, 1, 2), second: atoi(second, 1, 2), monthFirst: monthFirst}
	if short := atoi(year, 2, 2); short >= 0 {
		d.year, d.shortYear = 2000+short, true
	}
	// In "15 Mar 08:00", 08 is no year.
	return d, rest, min(d.year, d.first, d.second) >= 0 && (!d.shortYear || !strings.HasPrefix(rest, ":"))
}

// cutNamedDay reads 15-Mar-27, "March 15th, 2027" or 2027-Mar-15, after any weekday.
func cutNamedDay(text string) (day, string, bool) {
	const gaps = " -/.,"
	if word, rest := cutWord(text); isWeekday(word) {
		if text = strings.TrimLeft(rest, gaps); text != "" && isDigit(text[0]) {
			return cutDay(text)
		}
	}
	number := func() (run string) {
		run, text = cutDigits(strings.TrimLeft(text, gaps))
		if word, rest := cutWord(text); word == "st" || word == "nd" || word == "rd" || word == "th" {
			text = rest
		}
		return run
	}
	if text == "" || strings.IndexByte(gaps, text[0]) >= 0 {
		return day{}, "", false
	}
	date := number()
	name, rest := cutWord(strings.TrimLeft(text, gaps))
	month := monthNamed(name)
	if month == 0 {
		return day{}, "", false
	}
	if text = rest; date == "" {
		date = number()
	}
	year := number()
	if len(date) == 4 {
		year, date = date, year
	}
	d, rest, ok := newDay(year, "1", date, true, text)
	d.first = month
	return d, rest, ok
}

// cutWord returns the leading letters in lower case.
func cutWord(text string) (word, rest string) {
	rest = strings.TrimLeftFunc(text, unicode.IsLetter)
	return strings.ToLower(text[:len(text)-len(rest)]), rest
}

// monthNames are English and German. A name may be cut after its third letter.
var monthNames = [...][]string{
	{"january", "januar"}, {"february", "februar"}, {"march", "märz", "mrz"}, {"april"}, {"may", "mai"}, {"june", "juni"},
	{"july", "juli"}, {"august"}, {"september"}, {"october", "oktober"}, {"november"}, {"december", "dezember"},
}

func monthNamed(word string) int {
	for i, names := range monthNames {
		for _, name := range names {
			if len(word) >= 3 && strings.HasPrefix(name, word) {
				return i + 1
			}
		}
	}
	return 0
}

func isWeekday(word string) bool {
	for weekday := range time.Weekday(7) {
		if name := weekday.String(); len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(name[:len(word)], word) {
			return true
		}
	}
	return false
}

// needsOrder reports whether the order of day and month changes the date.
func (d day) needsOrder() bool { return !d.monthFirst && d.first != d.second }

// mayStartWithYear reports whether 27/03/15 could as well be a day of these decades
// with its year first. Where dates have dots, it comes last.
func (d day) mayStartWithYear() bool {
	return d.shortYear && !d.monthFirst && d.gap != '.' && d.first >= 20 && d.second <= 12 && d.year <= 2031
}

// provenOrder returns the only order in which the day can exist, if there is one.
func (d day) provenOrder() DateOrder {
	switch {
	case d.monthFirst || (d.first > 12) == (d.second > 12):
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
	if !d.monthFirst && order == DayFirst {
		month, date = date, month
	}
	t := time.Date(d.year, time.Month(month), date, 0, 0, 0, 0, time.UTC)
	switch exists := 1 <= month && month <= 12 && t.Day() == date; {
	case d.year < 1900 || d.year > 2999:
		return t, errYear
	case d.shortYear && d.year >= 2070:
		return t, errCentury
	case !exists && d.needsOrder() && order != "":
		return t, fmt.Errorf("%w in the order %s", errImpossible, order)
	case !exists:
		return t, errImpossible
	case order == "" && d.needsOrder():
		return t, errDateOrder
	}
	return t, nil
}
