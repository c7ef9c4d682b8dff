package orders

import (
	"errors"
	"fmt"
	"math"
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
}

// A sighting is the first cell of some kind, and how many there are.
type sighting struct {
	row    int
	column column
	text   string
	count  int
}

func (s *sighting) see(r row, c column, text string) {
	if s.count++; s.count == 1 {
		s.row, s.column, s.text = r.number, c, text
	}
}

func (s sighting) report(l *layout, found *faults, reason string) {
	found.inCell(s.row, l.header(s.column).text, s.text, reason)
}

// judge reports a doubt once, at its first cell, however many cells share it.
func judge(t table, l *layout, options Options, found *faults) notation {
	n := notation{Options: options}
	n.judgeDates(t, l, found)
	for c := releaseColumn; c < columnCount; c++ {
		if l.has(c) && !t.commaSeparated {
			refuseThousands(t, l, c, found)
		}
		if l.has(c) && c.holdsDate() && !n.dated && l.header(c).unit == 0 {
			refuseCodedDates(t, l, c, found)
		}
	}
	return n
}

func (n *notation) judgeDates(t table, l *layout, found *faults) {
	var numbers, dates, dayFirst, monthFirst, either sighting
	for _, r := range t.rows {
		for c := releaseColumn; c.holdsDate(); c++ {
			text := l.cell(r, c)
			if text == "" {
				continue
			}
			d, _, isDate := cutDay(text)
			if !isDate {
				if _, ok := parseNumber(text); ok {
					numbers.see(r, c, text)
				}
				continue
			}
			dates.see(r, c, text)
			switch proven := d.provenOrder(); {
			case proven == DayFirst:
				dayFirst.see(r, c, text)
			case proven == MonthFirst:
				monthFirst.see(r, c, text)
			case d.needsOrder() && d.first <= 12:
				either.see(r, c, text)
			}
		}
	}
	n.dated, n.example = false, numbers
	if dates.count > 0 && dates.count >= numbers.count {
		n.dated, n.example = true, dates
	}
	n.dayOrMonthFirst = dayFirst.count+monthFirst.count+either.count > 0
	switch {
	case n.DateOrder != "":
	case monthFirst.count > dayFirst.count:
		n.DateOrder = MonthFirst
	case dayFirst.count > 0:
		n.DateOrder = DayFirst
	case either.count > 0:
		either.report(l, found, errDateOrder.Error())
		n.DateOrder = DayFirst // only to find the file's other faults
	}
}

// refuseThousands stops at a column in which every point may mark thousands.
func refuseThousands(t table, l *layout, c column, found *faults) {
	var doubtful sighting
	for _, r := range t.rows {
		switch text := l.cell(r, c); pointOf(text) {
		case decimalPoint:
			return
		case doubtfulPoint:
			doubtful.see(r, c, text)
		}
	}
	if doubtful.count > 0 {
		doubtful.report(l, found, "the point may mark decimals or thousands: expected no mark for thousands, or other than three decimals")
	}
}

// refuseCodedDates stops at a column of dates that would pass for plain numbers:
// 20270315, or a spreadsheet's count of days. Whole numbers in the range of those
// are too common to refuse, unless the header says "date".
func refuseCodedDates(t table, l *layout, c column, found *faults) {
	const year2000, year2020, year2050 = 36526, 43831, 54789 // as a spreadsheet counts
	saysDate := strings.Contains(l.header(c).name, "date")
	compact, large, recent, timeOfDay := true, saysDate, true, false
	var coded sighting
	for _, r := range t.rows {
		text := l.cell(r, c)
		if text == "" {
			continue
		}
		number, _ := parseNumber(text)
		compact = compact && isCompactDate(text)
		large = large && number >= year2000
		recent = recent && year2020 <= number && number < year2050
		if !compact && !large && !recent {
			return
		}
		timeOfDay = timeOfDay || number != math.Trunc(number)
		coded.see(r, c, text)
	}
	if coded.count > 0 && (compact || large || timeOfDay) {
		coded.report(l, found, fmt.Sprintf("this column may hold dates as numbers: expected them as 2027-03-15, or a unit in the header, as in \"%s (min)\"", c))
	}
}

func isCompactDate(text string) bool {
	const layout = "20060102150405"
	if n := len(text); n != 8 && n != 12 && n != 14 {
		return false
	}
	t, err := time.Parse(layout[:len(text)], text)
	return err == nil && 1990 <= t.Year() && t.Year() <= 2100
}

// date reads a cell of a release or due column. The unit is its header's.
func (n notation) date(text string, c column, unit time.Duration) (plan.Date, error) {
	number, plain := parseNumber(text)
	switch {
	case plain && n.dated:
		return plan.Date{}, n.mixed("a date")
	case plain && unit != 0:
		return plan.PlainDate(number * float64(unit) / float64(n.Unit)), nil
	case plain:
		return plan.PlainDate(number), nil
	}
	date, err := parseWallDate(text, n.Zone, n.DateOrder, c >= dueColumn)
	switch {
	case err == nil && !n.dated:
		return plan.Date{}, n.mixed("a plain number")
	case errors.Is(err, errYear) && c >= dueColumn:
		return plan.Date{}, fmt.Errorf("%w, or a blank for a job with no due", err)
	}
	return date, err
}

func (n notation) mixed(form string) error {
	return fmt.Errorf("expected %s like %.60q in row %d: dates and plain numbers cannot be mixed", form, n.example.text, n.example.row)
}

func (n notation) notes() []string {
	if !n.dated {
		return nil
	}
	order := ""
	if n.dayOrMonthFirst {
		order = map[DateOrder]string{DayFirst: " day first,", MonthFirst: " month first,"}[n.DateOrder]
	}
	return []string{fmt.Sprintf("Read dates%s in %s unless they give an offset.", order, zoneName(n.Zone))}
}
