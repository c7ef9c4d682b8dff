package orders

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

var errTypedAsHours = errors.New("the header says minutes and seconds, but the spreadsheet holds hours and minutes: expected a form such as 2m30s")

// findUnitColumns looks for attributes that give each row's unit, as "Unit" does with
// H and MIN. One that holds only pieces or metres is that of a quantity.
func (m *mapper) findUnitColumns() {
	m.processingUnits, m.setupUnits = absent, absent
	for _, i := range m.attributes {
		h := m.headers[i]
		saysUnit := slices.ContainsFunc(wordsOf(h.text), func(word string) bool {
			return strings.HasSuffix(strings.TrimSuffix(word, "s"), "unit") || strings.HasSuffix(word, "einheit")
		}) || strings.Contains(h.name, "uom")
		if !saysUnit || !slices.ContainsFunc(m.table.rows, func(r row) bool { return unitIn(r.cell(i)) != 0 && !strings.EqualFold(r.cell(i), "m") }) {
			continue
		}
		at := &m.processingUnits
		if h.resembles(setupColumn) {
			at = &m.setupUnits
		}
		if *at != absent {
			m.fault("%.60q and %.60q could both give the unit of a duration: rename one", m.headers[*at].text, h.text)
		}
		*at = i
	}
}

func unitIn(cell string) time.Duration {
	return unitNames[strings.ToLower(strings.TrimSuffix(cell, "."))]
}

// unitsOf returns the index of the column that gives a duration's unit, or absent.
func (l *layout) unitsOf(c column) int {
	if c == setupColumn && (l.setupUnits != absent || l.header(c).unit != 0) {
		return l.setupUnits
	}
	return l.processingUnits
}

// unitOfRow returns what a row's plain duration counts, given a column of units.
func (l *layout) unitOfRow(r *row, c column) (time.Duration, error) {
	at := l.unitsOf(c)
	name, inHeader, inRow := l.headers[at].text, l.header(c).unit, unitIn(r.cell(at))
	switch {
	case c == setupColumn && at == l.processingUnits:
		return 0, fmt.Errorf(`the column %.60q may or may not give its unit: expected one in the header, as in "Setup (min)"`, name)
	case inRow == 0 && inHeader == 0:
		return 0, fmt.Errorf("expected a unit such as h or min in the column %.60q, not %.60q", name, r.cell(at))
	case inRow != 0 && inHeader != 0 && inRow != inHeader:
		return 0, fmt.Errorf("the header gives another unit than the %.60q in the column %.60q: correct or rename one", r.cell(at), name)
	}
	return cmp.Or(inRow, inHeader), nil
}

// duration reads a cell of a processing or setup column.
func (rr *rowReader) duration(r *row, c column, text string, style lengthStyle) (_ plan.Duration, err error) {
	number, plain := style.mark.parse(text)
	switch at := rr.unitsOf(c); {
	case plain && number != 0:
		rr.notation.sawPlain[c] = true
		if at != absent {
			if style.unit, err = rr.unitOfRow(r, c); err != nil {
				return plan.Duration{}, err
			}
		}
	case style.minutesFirst && r.kind(rr.at[c]) == numberCell && strings.HasSuffix(text, ":00") && !strings.HasPrefix(text, "00:"):
		return plan.Duration{}, errTypedAsHours
	case !plain && at != absent:
		style.unit = cmp.Or(style.unit, unitIn(r.cell(at)))
	}
	return style.parse(text)
}

// refuseDayFractions stops at 0.0625 among times such as 1:30, which is how a
// spreadsheet shows that time once the cell has lost its format.
func (n *notation) refuseDayFractions(t table, l *layout, found *findings) {
	var clocks [columnCount]bool
	for c := processingColumn; c < columnCount; c++ {
		clocks[c] = l.has(c) && (l.header(c).clock || slices.ContainsFunc(t.rows, func(r row) bool { return strings.Contains(r.cell(l.at[c]), ":") }))
	}
	if !slices.Contains(clocks[:], true) {
		return
	}
	for c := processingColumn; c < columnCount; c++ {
		var fractions sighting
		h := l.header(c)
		hasUnit := h.unit != 0 || l.unitsOf(c) != absent
		for i := range t.rows {
			r := &t.rows[i]
			number, plain := n.markOf(r, l, c).parse(l.cell(r, c))
			amongTimes := h.clock || clocks[c] && r.kind(l.at[c]) == numberCell
			if plain && number != math.Trunc(number) && (amongTimes || 0 < number && number < 1 && !hasUnit) {
				fractions.see(r, c, l.cell(r, c))
			}
		}
		if fractions.count > 0 {
			fractions.report(l, found, fmt.Sprintf("among times such as 1:30 this may be a fraction of a day: expected a time, or a unit as in 1.5 h (%s)", fractions.rows()))
		}
	}
}

// noteUnits says what the plain durations counted, as a wrong unit shows nowhere else.
func (n *notation) noteUnits(l *layout, found *findings) {
	var units []string
	headersOf := map[string][]string{}
	for c := processingColumn; c < columnCount; c++ {
		if !n.sawPlain[c] {
			continue
		}
		unit := unitWord(cmp.Or(l.header(c).unit, n.Unit))
		if at := l.unitsOf(c); at != absent {
			unit = fmt.Sprintf("the units in %q", l.headers[at].text)
		}
		if headersOf[unit] == nil {
			units = append(units, unit)
		}
		headersOf[unit] = append(headersOf[unit], l.header(c).text)
	}
	for _, unit := range units {
		found.note("Read plain numbers in %s as %s.", quoted(headersOf[unit]), unit)
	}
}

func unitWord(unit time.Duration) string {
	words := map[time.Duration]string{
		time.Millisecond: "milliseconds", time.Second: "seconds", time.Minute: "minutes", time.Hour: "hours", oneDay: "days", oneWeek: "weeks",
	}
	return cmp.Or(words[unit], "units of "+unit.String())
}
