package calendar

import (
	"fmt"
	"time"
)

// A Spec says when a machine works, by the clock on the shop's wall. It is stored
// in journals.
type Spec struct {
	Shifts []Shift `json:"shifts"`
	// Holidays take away the shifts that begin on them.
	Holidays    []Holiday `json:"holidays,omitempty"`
	Maintenance []Stop    `json:"maintenance,omitempty"`
}

// A Shift is worked on each of its days, less its breaks. It belongs to the day on
// which it begins.
type Shift struct {
	Days   []time.Weekday `json:"days"`
	Hours  Hours          `json:"hours"`
	Breaks []Hours        `json:"breaks,omitempty"`
}

// Hours are two times of day, counted from midnight. They run over midnight unless
// To is the later one.
type Hours struct {
	From time.Duration `json:"from"`
	To   time.Duration `json:"to"`
}

// A Holiday is one date, or that date in every year if Year is zero.
type Holiday struct {
	Year  int        `json:"year,omitempty"`
	Month time.Month `json:"month"`
	Day   int        `json:"day"`
}

// A Stop is a planned time out of service.
type Stop struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
}

func (h Hours) String() string {
	return fmt.Sprintf("%02d:%02d-%02d:%02d", h.From/time.Hour, h.From%time.Hour/time.Minute, h.To/time.Hour, h.To%time.Hour/time.Minute)
}

func (h Hours) validate() error {
	if h.From < 0 || h.From >= 24*time.Hour || h.To < 0 || h.To > 24*time.Hour {
		return fmt.Errorf("the hours %s: expected times of day from 00:00 to 24:00", h)
	}
	return nil
}

// span returns the hours in milliseconds from the midnight before them.
func (h Hours) span() span {
	s := span{h.From.Milliseconds(), h.To.Milliseconds()}
	if s.to <= s.from {
		s.to += day
	}
	return s
}

// midnight returns when the date begins in a year, on a clock that never changes.
func (h Holiday) midnight(year int) (_ time.Time, exists bool) {
	t := time.Date(year, h.Month, h.Day, 0, 0, 0, 0, time.UTC)
	return t, t.Month() == h.Month && t.Day() == h.Day
}
