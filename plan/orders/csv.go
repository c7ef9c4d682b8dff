package orders

import (
	"slices"
	"strings"
)

const separators = ",;\t|"

// readCSV splits text into a table whose header is still among its rows.
func readCSV(text string, headers headerFinder) (table, error) {
	text, separator := findSeparator(text, headers)
	t := table{separator: separator, rows: make([]row, 0, min(strings.Count(text, "\n")+1, 1<<17))}
	for s := (csvScanner{rest: text, separator: separator, line: 1}); s.rest != ""; {
		r, err := s.row()
		if err == nil {
			err = t.add(r)
		}
		if err != nil {
			return t, err
		}
	}
	return t, nil
}

// findSeparator obeys Excel's "sep=" line and blanks it. Without one, it takes the
// separator that gives the best header, and then the widest.
func findSeparator(text string, headers headerFinder) (string, byte) {
	first, _, _ := strings.Cut(text, "\n")
	if line := strings.Trim(first, `"`); len(line) > 4 && strings.EqualFold(line[:4], "sep=") &&
		strings.Contains(separators, line[4:5]) && strings.Trim(line[4:], separators+`" `) == "" {
		return text[len(first):], line[4]
	}
	best, bestScore := separators[0], 0
	for _, separator := range []byte(separators) {
		s := csvScanner{rest: text[:min(len(text), 1<<20)], separator: separator}
		if strings.IndexByte(s.rest, separator) < 0 {
			continue
		}
		for seen := 0; seen < headerSearchRows && s.rest != ""; {
			r, err := s.row()
			if err != nil {
				break
			}
			if blank(r.cells) {
				continue
			}
			seen++
			known, complete := headers.score(r)
			if complete {
				return text, separator
			}
			if score := known*maxColumns + len(r.cells); score > bestScore {
				best, bestScore = separator, score
			}
		}
	}
	return text, best
}

// A csvScanner reads RFC 4180. Unlike encoding/csv it stops at too wide a row, takes
// spaces after a closing quote and an inch mark in a bare cell, and still refuses a
// quote that is never closed, which would swallow the rows below.
type csvScanner struct {
	rest      string
	separator byte
	line      int
	// spare is room for cells, allocated for many rows at once.
	spare []string
	width int
}

func (s *csvScanner) row() (row, error) {
	if cap(s.spare) <= s.width {
		s.spare = make([]string, 0, max(256, 4*s.width))
	}
	r := row{number: s.line, cells: s.spare}
	for more := true; more; {
		cell, ok := s.cell()
		if !ok {
			return r, errorInRow(r.number, `a stray or unclosed quote at %.60q: expected a cell in quotes to end with one, and its own to be doubled`, s.rest)
		}
		if len(r.cells) < maxColumns {
			r.cells = append(r.cells, clean(cell))
		} else if cell != "" {
			return r, tooWide(r.number)
		}
		more = s.rest != "" && s.rest[0] == s.separator
		s.rest = s.rest[min(1, len(s.rest)):]
	}
	s.line++
	if blank(r.cells) {
		s.spare = r.cells[:0]
		return row{}, nil
	}
	s.width = len(r.cells)
	s.spare, r.cells = r.cells[s.width:], r.cells[:s.width:s.width]
	return r, nil
}

// cell reads up to the next separator or line end.
func (s *csvScanner) cell() (string, bool) {
	end := s.cellEnd(s.rest)
	cell := s.rest[:end]
	if quote := strings.IndexByte(cell, '"'); quote >= 0 && clean(cell[:quote]) == "" {
		var ok bool
		if cell, ok = s.quotedCell(s.rest[quote+1:]); !ok {
			return "", false
		}
	} else {
		s.rest = s.rest[end:]
	}
	// ="007" is how exports keep a spreadsheet from taking text for a number.
	if strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) && strings.Count(cell, `"`) == 2 {
		cell = cell[2 : len(cell)-1]
	}
	return cell, true
}

func (s *csvScanner) cellEnd(text string) int {
	for i := range len(text) {
		if text[i] == s.separator || text[i] == '\n' {
			return i
		}
	}
	return len(text)
}

// quotedCell is given the text after the opening quote.
func (s *csvScanner) quotedCell(text string) (string, bool) {
	closing := 0
	for {
		quote := strings.IndexByte(text[closing:], '"')
		if quote < 0 {
			return "", false
		}
		if closing += quote; !strings.HasPrefix(text[closing:], `""`) {
			break
		}
		closing += 2
	}
	cell, after := text[:closing], text[closing+1:]
	end := s.cellEnd(after)
	if clean(after[:end]) != "" {
		return "", false
	}
	s.rest, s.line = after[end:], s.line+strings.Count(cell, "\n")
	return strings.ReplaceAll(cell, `""`, `"`), true
}

// dropRunaways refuses the rows in which two stray quotes, such as inch marks, have
// made one cell of several jobs.
func (t *table) dropRunaways(l *layout, found *findings) {
	if t.separator == 0 {
		return
	}
	runsAway := func(r row, ownJobs int) bool {
		for i, cell := range r.cells {
			if strings.Contains(cell, "\n") && l.jobsAround(r, i, string(t.separator)) > ownJobs {
				found.inRow(r.number, "a stray quote at %.60q: the cell runs over lines that look like jobs: remove the quote, or double it inside a cell in quotes", cell)
				return true
			}
		}
		return false
	}
	runsAway(t.header, 0)
	t.rows = slices.DeleteFunc(t.rows, func(r row) bool { return runsAway(r, 1) })
}

// jobsAround counts the lines of a row that would be jobs if a cell had no quotes.
func (l *layout) jobsAround(r row, cell int, separator string) (jobs int) {
	lines := strings.Split(r.cells[cell], "\n")
	for i, line := range lines {
		cells := strings.Split(line, separator)
		if i == 0 {
			cells = slices.Concat(r.cells[:cell], cells)
		} else if i == len(lines)-1 {
			cells = append(cells, r.cells[cell+1:]...)
		}
		for j := range cells {
			cells[j] = clean(cells[j])
		}
		if len(cells) > slices.Max(l.at[:]) && l.looksLikeJob(&row{cells: cells}) {
			jobs++
		}
	}
	return jobs
}
