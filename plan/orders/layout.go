package orders

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A layout says what each column of a table is.
type layout struct {
	headers []header
	// at is each column's index in a row, or absent.
	at         [columnCount]int
	attributes []int
	// These are the indices of attributes that give each row's unit, or absent.
	processingUnits, setupUnits int
}

const (
	absent = -1
	// noHeader is how the user says that the file lacks a column.
	noHeader = "none"
)

func (l *layout) has(c column) bool { return l.at[c] != absent }

func (l *layout) cell(r *row, c column) string { return r.cell(l.at[c]) }

// header returns the file's own header, or the column's name if it has none.
func (l *layout) header(c column) header {
	if !l.has(c) {
		return header{text: c.String()}
	}
	return l.headers[l.at[c]]
}

// A mapper builds a layout.
type mapper struct {
	layout
	table  table
	chosen map[string]string
	taken  []bool
	found  *findings
	failed bool
}

// mapHeaders finds the columns: first those that the user chose, then those with
// a usual name. The rest are attributes.
func mapHeaders(t table, chosen map[string]string, found *findings) (*layout, bool) {
	width := len(t.header.cells)
	if t.separator == 0 {
		width = max(width, t.width)
	}
	m := mapper{table: t, chosen: chosen, taken: make([]bool, width), found: found}
	for i := range width {
		text := t.header.cell(i)
		if len(text) > maxHeaderBytes {
			m.fault("%.60q: expected a header of at most %d bytes", text, maxHeaderBytes)
			return nil, false
		}
		m.headers = append(m.headers, parseHeader(text))
	}
	for _, name := range slices.Sorted(maps.Keys(chosen)) {
		if !slices.Contains(columnNames[:], name) {
			m.fault("cannot map %.60q: expected one of %s", name, strings.Join(columnNames[:], ", "))
		}
	}
	for c := range columnCount {
		m.at[c] = absent
		m.takeChosen(c)
	}
	for c := range columnCount {
		m.takeNamed(c, usualNames)
		m.takeNamed(c, vagueNames)
	}
	m.checkRequired()
	m.keepAttributes()
	m.findUnitColumns()
	return &m.layout, !m.failed
}

func (m *mapper) fault(format string, args ...any) {
	m.found.inRow(m.table.header.number, format, args...)
	m.failed = true
}

func (m *mapper) matching(match func(i int, h header) bool) []int {
	var indices []int
	for i, h := range m.headers {
		if match(i, h) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (m *mapper) takeChosen(c column) {
	wanted, ok := m.chosen[c.String()]
	if !ok {
		return
	}
	candidates := m.matching(func(_ int, h header) bool { return h.text == wanted })
	if len(candidates) == 0 && squash(wanted) != "" {
		candidates = m.matching(func(_ int, h header) bool { return squash(h.text) == squash(wanted) })
	}
	if len(candidates) == 0 && wanted != noHeader {
		m.fault("no header %.60q for the column %s: expected one of %s", wanted, c, quoted(m.table.header.cells))
	}
	m.take(c, candidates)
}

// open reports whether the column is still to be found.
func (m *mapper) open(c column) bool {
	_, chosen := m.chosen[c.String()]
	return !chosen && !m.has(c)
}

func (m *mapper) takeNamed(c column, names map[string]column) {
	if !m.open(c) {
		return
	}
	m.take(c, m.matching(func(i int, h header) bool {
		named, known := names[h.name]
		return known && named == c && !m.taken[i]
	}))
	switch h := m.header(c); {
	case !m.has(c) || c.holdsText():
	case c.holdsDate() && !h.suitsDates:
		m.fault("%.60q: expected a unit, UTC or a form such as DD.MM.YYYY in the brackets; to go by --timezone and --date-order instead, pass --column %s=%.60q", h.text, c, h.text)
	case !c.holdsDate() && !h.suitsDurations:
		m.fault("%.60q: expected a unit in the brackets, such as (min), (h) or (mm:ss); to count in --unit instead, pass --column %s=%.60q", h.text, c, h.text)
	}
}

func (m *mapper) take(c column, candidates []int) {
	var described []string
	for _, i := range candidates {
		m.at[c], m.taken[i] = i, true
		described = append(described, fmt.Sprintf("%.60q (column %d)", m.headers[i].text, i+1))
	}
	if h := m.header(c); len(candidates) == 1 && !c.holdsText() && h.twoUnits {
		m.fault("%.60q: expected one unit in the header, not two", h.text)
	}
	if len(candidates) > 1 {
		m.fault("%s and %s could both be %s: rename one, or choose with --column %s=HEADER", described[0], described[1], c, c)
	}
}

func (m *mapper) checkRequired() {
	var missing []string
	for _, c := range []column{idColumn, processingColumn, dueColumn} {
		_, chosen := m.chosen[c.String()]
		// A file may do without dues, if the user says so.
		excused := chosen && (c == dueColumn || m.chosen[c.String()] != noHeader)
		if windowed := c.hasWindow() && m.has(c+1) && m.has(c+2); !m.has(c) && !windowed && !excused {
			missing = append(missing, c.String())
		}
	}
	if len(missing) > 0 {
		m.fault("no column for %s among %s: name a column with --column %s=HEADER",
			strings.Join(missing, ", "), quoted(m.table.header.cells), missing[0])
	}
}

func (m *mapper) keepAttributes() {
	seen := map[string]int{}
	for i, h := range m.headers {
		if m.taken[i] {
			continue
		}
		sample := m.firstValue(i)
		if sample == "" {
			continue
		}
		if h.text == "" {
			h.text = fmt.Sprintf("column %d", i+1)
			m.headers[i] = h
		}
		if first, repeated := seen[h.text]; repeated {
			m.fault("%.60q heads both column %d and column %d: rename one", h.text, first+1, i+1)
		}
		seen[h.text] = i
		m.refuseLookalike(h, sample)
		m.attributes = append(m.attributes, i)
	}
}

func (m *mapper) firstValue(i int) string {
	for _, r := range m.table.rows {
		if i < len(r.cells) && r.cells[i] != "" {
			return r.cells[i]
		}
	}
	return ""
}

// refuseLookalike keeps a misspelt or unusual header from becoming an attribute,
// which would give a plan that ignores it.
func (m *mapper) refuseLookalike(h header, sample string) {
	couldBeTime := strings.ContainsAny(sample[:1], "+-.0123456789")
	for c := machineColumn; c < columnCount; c++ {
		if m.open(c) && h.resembles(c) && (c.holdsText() || couldBeTime) {
			m.fault("%.60q may be the column %s: pass --column %s=%.60q if so, or --column %s=%s to keep it as an attribute",
				h.text, c, c, h.text, c, noHeader)
			return
		}
	}
}

// note lists the headers that were read as something other than their own name.
func (l *layout) note(found *findings) {
	var renamed, kept []string
	for c := range columnCount {
		if h := l.header(c); squash(h.text) != squash(c.String()) {
			renamed = append(renamed, fmt.Sprintf("%s from %q", c, h.text))
		}
	}
	for _, i := range l.attributes {
		kept = append(kept, l.headers[i].text)
	}
	if len(renamed) > 0 {
		found.note("Read %s.", strings.Join(renamed, ", "))
	}
	if len(kept) > 0 {
		found.note("Kept as attributes: %s.", quoted(kept))
	}
}
