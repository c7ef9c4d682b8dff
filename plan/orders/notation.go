package orders

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

// A notation is how a file writes its times, judged from all of them.
type notation struct {
	Options
	dated bool
	// example is the first time in the file's prevailing form.
	example sighting
	// dayOrMonthFirst is set if any date depends on DateOrder.
	dayOrMonthFirst bool
	shortYears      bool
	marks           [columnCount]mark
	clock           wallClock

	// What reading the cells came across, for the notes.
	sawPlain                           [columnCount]bool
	sawDays                            bool
	wholeDues, midnightDues, timedDues int
	clockChanges                       sighting
}

// A sighting is the first cell of some kind, and how many there are.
type sighting struct {
	row    int
	column column
	text   string
	count  int
}

func (s *sighting) see(r *row, c column, text string) {
	if s.count++; s.count == 1 {
		s.row, s.column, s.text = r.number, c, text
	}
}

func (s sighting) rows() string {
	if s.count == 1 {
		return fmt.Sprintf("row %d", s.row)
	}
	return fmt.Sprintf("row %d and %d more", s.row, s.count-1)
}

func (s sighting) report(l *layout, found *findings, reason string) {
	found.inCell(s.row, l.header(s.column).text, s.text, reason)
}

// judge reports a doubt once, at its first cell, however many cells share it.
func judge(t table, l *layout, options Options, found *findings) *notation {
	n := &notation{Options: options, clock: newWallClock(options.Zone)}
	n.judgeMarks(t, l, found)
	n.judgeDates(t, l, found)
	n.refuseDayFractions(t, l, found)
	for c := releaseColumn; c < columnCount; c++ {
		if l.has(c) && c.holdsDate() && !n.dated && l.header(c).unit == 0 {
			n.refuseCodedDates(t, l, c, found)
		}
	}
	return n
}

// orderEvidence is what a file's dates say of whether the day or the month comes first.
type orderEvidence struct {
	dayFirst, monthFirst, either, yearFirst sighting
	// These go by the separator: 3/15/2027 says nothing of 03.04.2027, which another hand wrote.
	provenWith [256]bool
	eitherWith [256]sighting
}

func (n *notation) judgeDates(t table, l *layout, found *findings) {
	var numbers, dates sighting
	var e orderEvidence
	for i := range t.rows {
		r := &t.rows[i]
		for c := releaseColumn; c.holdsDate(); c++ {
			text := l.cell(r, c)
			if text == "" {
				continue
			}
			d, _, isDate := cutDay(text)
			if !isDate {
				if _, ok := n.markOf(r, l, c).parse(text); ok {
					numbers.see(r, c, text)
				}
				continue
			}
			dates.see(r, c, text)
			n.shortYears = n.shortYears || d.shortYear
			if l.headers[l.at[c]].order != "" {
				continue
			}
			e.provenWith[d.gap] = e.provenWith[d.gap] || d.provenOrder() != ""
			if d.mayStartWithYear() {
				e.yearFirst.see(r, c, text)
			}
			switch proven := d.provenOrder(); {
			case proven == DayFirst:
				e.dayFirst.see(r, c, text)
			case proven == MonthFirst:
				e.monthFirst.see(r, c, text)
			case d.needsOrder() && d.first <= 12:
				e.either.see(r, c, text)
				e.eitherWith[d.gap].see(r, c, text)
			}
		}
	}
	n.dated, n.example = false, numbers
	if dates.count > 0 && dates.count >= numbers.count {
		n.dated, n.example = true, dates
	}
	n.settleOrder(&e, l, found)
}

func (n *notation) settleOrder(e *orderEvidence, l *layout, found *findings) {
	n.dayOrMonthFirst = e.dayFirst.count+e.monthFirst.count+e.either.count > 0
	var unsettled sighting
	for gap, dates := range e.eitherWith {
		if !e.provenWith[gap] {
			unsettled = cmp.Or(unsettled, dates)
		}
	}
	switch {
	case n.DateOrder != "":
	case e.yearFirst.count > 0 && e.yearFirst.count == e.dayFirst.count+e.monthFirst.count+e.either.count:
		e.yearFirst.report(l, found, "the day or the year may come first: pass --date-order dmy, or write years with four digits")
		n.DateOrder = DayFirst
	default:
		if unsettled.count > 0 {
			unsettled.report(l, found, errDateOrder.Error())
		}
		// Even a doubtful order serves to find the file's other faults.
		if n.DateOrder = DayFirst; e.monthFirst.count > e.dayFirst.count {
			n.DateOrder = MonthFirst
		}
	}
}

func (n *notation) markOf(r *row, l *layout, c column) mark {
	if r.kind(l.at[c]) == numberCell {
		return decimalPoint
	}
	return n.marks[c]
}

// dayOn returns the length of a day on a machine, or zero if that is in doubt.
func (n *notation) dayOn(machine string) time.Duration {
	return workingDay(n.DayHours, n.HasShifts != nil && n.HasShifts(machine))
}

// date reads a cell of a release or due column.
func (n *notation) date(r *row, c column, h *header, text string, style lengthStyle) (plan.Date, error) {
	if !n.dated {
		return n.plainDate(text, style)
	}
	written, err := parseWrittenDate(text, cmp.Or(h.order, n.DateOrder))
	if err != nil {
		if _, plain := style.mark.parse(text); plain {
			return plan.Date{}, n.mixed("a date")
		}
		if c >= dueColumn && (errors.Is(err, errYear) || errors.Is(err, errCentury)) {
			err = fmt.Errorf("%w, or a blank for a job with no due", err)
		}
		return plan.Date{}, err
	}
	switch {
	case c < dueColumn:
	case !written.hasTime:
		written.reading = written.reading.Add(oneDay)
		n.wholeDues++
	case !written.hasOffset && strings.Contains(text, "00:00") && written.reading.Truncate(oneDay).Equal(written.reading) && !strings.Contains(text, "24:00"):
		n.midnightDues++
	default:
		n.timedDues++
	}
	if h.hasOffset && !written.hasOffset {
		written.reading, written.hasOffset = written.reading.Add(-h.offset), true
	}
	date, unique := n.clock.place(written)
	if !unique && written.hasTime {
		n.clockChanges.see(r, c, text)
	}
	return date, nil
}

func (n *notation) plainDate(text string, style lengthStyle) (plan.Date, error) {
	number, plain := style.mark.parse(text)
	if !plain {
		if _, _, isDate := cutDay(text); isDate {
			return plan.Date{}, n.mixed("a plain number")
		}
		return plan.Date{}, style.mark.refusal(text, errDate)
	}
	if style.unit == 0 {
		return plan.PlainDate(number), nil
	}
	nanoseconds, err := style.times(number, style.unit)
	return plan.PlainDate(nanoseconds / float64(n.Unit)), err
}

func (n *notation) mixed(form string) error {
	return fmt.Errorf("expected %s like %.60q in row %d: dates and plain numbers cannot be mixed", form, n.example.text, n.example.row)
}

func (n *notation) note(l *layout, found *findings) {
	if n.sawDays {
		found.note("Read a day as %v hours.", cmp.Or(n.DayHours, oneDay).Hours())
	}
	if !n.dated {
		return
	}
	how := ""
	if n.dayOrMonthFirst {
		how = map[DateOrder]string{DayFirst: " day first,", MonthFirst: " month first,"}[n.DateOrder]
	}
	if n.shortYears {
		how += " with two-digit years from 2000,"
	}
	found.note("Read dates%s in %s unless they give an offset.", how, zoneName(n.Zone))
	for c := releaseColumn; c.holdsDate(); c++ {
		if h := l.header(c); h.hasOffset || h.order != "" {
			found.note("Read the dates in %q as that header says.", h.text)
		}
	}
	if n.wholeDues > 0 {
		found.note("Read a due with no time of day as the end of that day.")
	}
	if n.midnightDues > 0 && n.timedDues == 0 {
		found.note("Read dues at 00:00 as the start of their day. Without the time they would be its end.")
	}
	if s := n.clockChanges; s.count > 0 {
		found.note("The clocks skip or repeat a time in %s (%q): read a skipped time as the moment they jump, and a repeated one as the first.", s.rows(), s.text)
	}
}
