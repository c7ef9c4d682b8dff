package calendar

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Within this package, instants and readings of the wall clock are milliseconds
// since 1970.
const (
	day        int64 = 24 * 60 * 60 * 1000
	weekLength       = 7 * day
)

// A span is half-open.
type span struct{ from, to int64 }

func (s span) shifted(by int64) span { return span{s.from + by, s.to + by} }

// A week is the working spans of any week, in order, counted from a Thursday's
// midnight as 1970 is.
type week struct {
	spans []span
	total int64
}

func weekdayStart(d time.Weekday) int64 { return int64((d+7-time.Thursday)%7) * day }

func newWeek(shifts []Shift) (week, error) {
	var w week
	var taken []span
	for _, shift := range shifts {
		worked, err := shift.worked()
		if err != nil {
			return week{}, err
		}
		for _, d := range shift.Days {
			if d < time.Sunday || d > time.Saturday {
				return week{}, fmt.Errorf("the shift %s: %d is no weekday", shift.Hours, d)
			}
			for _, s := range wrapped(shift.Hours.span().shifted(weekdayStart(d))) {
				if slices.ContainsFunc(taken, func(other span) bool { return s.from < other.to && other.from < s.to }) {
					return week{}, fmt.Errorf("the shift %s on %s overlaps another", shift.Hours, d)
				}
				taken = append(taken, s)
			}
			for _, s := range worked {
				w.spans, w.total = append(w.spans, wrapped(s.shifted(weekdayStart(d)))...), w.total+s.to-s.from
			}
		}
	}
	if w.total < time.Hour.Milliseconds() {
		return week{}, errors.New("expected shifts with at least an hour of work in a week")
	}
	slices.SortFunc(w.spans, compareSpans)
	return w, nil
}

func compareSpans(a, b span) int { return cmp.Compare(a.from, b.from) }

// wrapped carries what lies past the week's end over to its beginning.
func wrapped(s span) []span {
	switch {
	case s.from >= weekLength:
		return []span{s.shifted(-weekLength)}
	case s.to > weekLength:
		return []span{{s.from, weekLength}, {0, s.to - weekLength}}
	default:
		return []span{s}
	}
}

// worked returns the shift less its breaks, from the midnight before it.
func (s Shift) worked() ([]span, error) {
	if err := s.Hours.validate(); err != nil {
		return nil, err
	}
	rest := s.Hours.span()
	breaks := make([]span, len(s.Breaks))
	for i, hours := range s.Breaks {
		if breaks[i] = hours.span(); breaks[i].from < rest.from {
			breaks[i] = breaks[i].shifted(day)
		}
		if err := hours.validate(); err != nil || breaks[i].to > rest.to {
			return nil, cmp.Or(err, fmt.Errorf("the break %s lies outside its shift %s", hours, s.Hours))
		}
	}
	slices.SortFunc(breaks, compareSpans)
	var worked []span
	for _, b := range breaks {
		if b.from > rest.from {
			worked = append(worked, span{rest.from, b.from})
		}
		rest.from = max(rest.from, b.to)
	}
	return append(worked, rest), nil
}

// workedBy returns the work from 1970 up to a reading of a clock that never changes.
func (w week) workedBy(reading int64) int64 {
	into := (reading%weekLength + weekLength) % weekLength
	worked := (reading - into) / weekLength * w.total
	for _, s := range w.spans {
		if s.from >= into {
			break
		}
		worked += min(s.to, into) - s.from
	}
	return worked
}
