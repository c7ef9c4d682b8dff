package orders

import (
	"cmp"
	"fmt"
	"strings"
)

// A markTally is what the texts of one column show about its decimal mark.
type markTally struct {
	points, commas                 sighting
	doubtfulPoints, doubtfulCommas sighting
	// hundreds is set by a whole number such as 900, beside which 1,200 is no fraction.
	hundreds bool
}

func tallyMarks(t table, l *layout, c column) (tally markTally) {
	for i := range t.rows {
		r := &t.rows[i]
		text := l.cell(r, c)
		if r.kind(l.at[c]) != textCell {
			continue
		}
		tally.hundreds = tally.hundreds || atoi(text, 3, 3) >= 100
		if strings.IndexByte(text, '.') < 0 && strings.IndexByte(text, ',') < 0 {
			continue
		}
		if c.holdsDate() {
			if _, _, isDate := cutDay(text); isDate {
				continue
			}
		}
		switch evidenceOf(text) {
		case evidence{proven: decimalPoint}:
			tally.points.see(r, c, text)
		case evidence{proven: decimalComma}:
			tally.commas.see(r, c, text)
		case evidence{doubtful: decimalPoint}:
			tally.doubtfulPoints.see(r, c, text)
		case evidence{doubtful: decimalComma}:
			tally.doubtfulCommas.see(r, c, text)
		}
	}
	return tally
}

// proven returns the mark of most cells that show one. The others will be faults.
func (t markTally) proven() mark {
	switch {
	case t.commas.count > t.points.count:
		return decimalComma
	case t.points.count > 0:
		return decimalPoint
	default:
		return 0
	}
}

// bySeparator goes by custom: commas separate where decimals have a point, and
// semicolons where they have a comma. But programs write 1.200 between either.
func (t markTally) bySeparator(separator byte) mark {
	switch {
	case separator == ',' && (t.doubtfulPoints.count == 0 || t.doubtfulCommas.count == 0):
		return decimalPoint
	case separator == ';' && t.doubtfulPoints.count == 0 && !t.hundreds:
		return decimalComma
	default:
		return 0
	}
}

// judgeMarks settles each column's decimal mark by the user's word, or else by its
// own cells, by those of the other columns, or by the separator.
func (n *notation) judgeMarks(t table, l *layout, found *findings) {
	var tallies [columnCount]markTally
	var points, commas bool
	for c := releaseColumn; c < columnCount; c++ {
		if l.has(c) {
			tallies[c] = tallyMarks(t, l, c)
			points, commas = points || tallies[c].points.count > 0, commas || tallies[c].commas.count > 0
		}
	}
	var given, elsewhere mark
	switch n.Decimal {
	case DecimalPoint:
		given = decimalPoint
	case DecimalComma:
		given = decimalComma
	}
	if points != commas {
		if elsewhere = decimalPoint; commas {
			elsewhere = decimalComma
		}
	}
	var readings []string
	for c := releaseColumn; c < columnCount; c++ {
		tally := tallies[c]
		doubt := cmp.Or(tally.doubtfulPoints, tally.doubtfulCommas)
		m := cmp.Or(given, tally.proven(), elsewhere, tally.bySeparator(t.separator))
		if m == 0 && doubt.count > 0 {
			doubt.report(l, found, "the mark may be for decimals or thousands: pass --decimal point or --decimal comma")
		}
		n.marks[c] = cmp.Or(m, decimalPoint)
		if tally.commas.count+tally.doubtfulCommas.count > 0 || doubt.count > 0 && (m == decimalComma || t.separator != ',') {
			readings = append(readings, describeMark(l.header(c).text, n.marks[c], cmp.Or(doubt, tally.commas).text))
		}
	}
	if len(readings) > 0 {
		found.note("Read %s.", strings.Join(readings, "; "))
	}
}

func describeMark(header string, m mark, example string) string {
	text := fmt.Sprintf("%q with a decimal %s", header, m)
	if number, ok := m.parse(example); ok {
		text += fmt.Sprintf(" (%s is %v)", example, number)
	}
	return text
}
