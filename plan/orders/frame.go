package orders

import (
	"math/bits"
	"slices"
	"strings"
)

// A headerFinder tells the header from the titles above it. It holds the columns
// that the user chose, by their squashed headers.
type headerFinder map[string]column

func newHeaderFinder(chosen map[string]string) headerFinder {
	f := headerFinder{}
	for c := range columnCount {
		if name := squash(chosen[c.String()]); name != "" {
			f[name] = c
		}
	}
	return f
}

// score counts the columns that a row names. A complete header has the required ones.
func (f headerFinder) score(r row) (known int, complete bool) {
	var named uint
	for _, text := range r.cells {
		if text == "" || len(text) > maxHeaderBytes {
			continue
		}
		if c, ok := f[squash(text)]; ok {
			named |= 1 << c
		} else if c, ok := columnNamed(parseHeader(text).name); ok {
			named |= 1 << c
		}
	}
	const window = 0b111
	return bits.OnesCount(named), named&(1<<idColumn) != 0 && named&(window<<processingColumn) != 0 && named&(window<<dueColumn) != 0
}

// fits reports whether the row may be a header, if perhaps a faulty one.
func (f headerFinder) fits(r row) bool {
	known, _ := f.score(r)
	return known >= 2
}

// takeHeader makes the first complete header the table's, or else the best, and
// returns the rows above it.
func (t *table) takeHeader(headers headerFinder) (titles []row) {
	best, bestScore := 0, 0
	for i, r := range t.rows[:min(len(t.rows), headerSearchRows)] {
		known, complete := headers.score(r)
		if known > bestScore || complete {
			best, bestScore = i, known
		}
		if complete {
			break
		}
	}
	titles, t.header, t.rows = t.rows[:best], t.rows[best], t.rows[best+1:]
	return titles
}

// skipTitles refuses a job above the header, where sorting a whole sheet puts some.
func skipTitles(titles []row, l *layout, found *findings) {
	for _, r := range titles {
		if l.looksLikeJob(&r) {
			found.inRow(r.number, "%s: expected a title above the header, not a job: move it below, or remove it", quoted(r.cells))
		}
	}
	if len(titles) > 0 {
		found.note("Skipped the rows above the header, down to row %d.", titles[len(titles)-1].number)
	}
}

func (l *layout) looksLikeJob(r *row) bool {
	_, takesTime := l.roughProcessing(r, decimalPoint)
	due := l.cell(r, dueColumn)
	return takesTime && l.cell(r, idColumn) != "" && (due == "" || strings.ContainsAny(due, digits))
}

// dropSummaries removes rows of totals, and headers repeated for each page.
func (t *table) dropSummaries(l *layout, found *findings) {
	var totals, headers sighting
	// The last row is judged first, while the rows that it may add up are in place.
	var lastRole role
	if last := len(t.rows) - 1; last >= 0 {
		lastRole = l.roleOf(&t.rows[last], true, func() bool { return l.addsUp(t.rows[:last], &t.rows[last]) })
		if lastRole == jobRow && l.mayBeUnlabelledTotals(t.rows[:last], &t.rows[last]) {
			lastRole = unlabelledRow
		}
	}
	kept := t.rows[:0]
	for i := range t.rows {
		r, role := &t.rows[i], lastRole
		if i < len(t.rows)-1 {
			role = l.roleOf(r, false, func() bool { return false })
		}
		switch {
		case slices.Equal(r.cells, t.header.cells):
			headers.see(r, idColumn, "")
		case role == totalsRow:
			totals.see(r, idColumn, "")
		case i == 0 && l.namesUnits(r):
			found.inRow(r.number, `%s: expected a job, not a row of units: put them in the header, as in "Duration (h)"`, quoted(r.cells))
		case role == doubtfulRow:
			found.inRow(r.number, "%s may be a job or a row of totals: remove it, or rename the job", quoted(r.cells))
		case role == unlabelledRow:
			found.inRow(r.number, "%s may be a job or a row of totals, as it has no due and the sum of the others' processing: remove it, or move the job up", quoted(r.cells))
		default:
			kept = append(kept, *r)
		}
	}
	t.rows = kept
	if totals.count > 0 {
		found.note("Skipped the totals in %s.", totals.rows())
	}
	if headers.count > 0 {
		found.note("Skipped the repeated header in %s.", headers.rows())
	}
}

// namesUnits reports whether a row has no id, and a word where the processing should be.
func (l *layout) namesUnits(r *row) bool {
	text := l.cell(r, processingColumn)
	return l.cell(r, idColumn) == "" && text != "" && !strings.ContainsAny(text, digits)
}
