package orders

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The limits bound the memory that any file can take.
const (
	maxFileBytes = 128 << 20
	maxCells     = 16_000_000
	maxColumns   = 1000
	maxCellBytes = 32 << 10
)

// A table is the trimmed cells of a file, without its empty rows. Every row is as
// wide as the header.
type table struct {
	header row
	rows   []row
	// commaSeparated tables come from places where the decimal mark is a point.
	commaSeparated bool
}

type row struct {
	number int // the line that it starts on
	cells  []string
}

// readText returns the file as UTF-8 with line feeds.
func readText(file io.Reader, found *faults) (string, bool) {
	var content strings.Builder
	_, err := io.Copy(&content, io.LimitReader(file, maxFileBytes+1))
	text := strings.TrimLeft(content.String(), "\ufeff")
	if strings.Contains(text, "\r") {
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	const saveAs = `save it as "CSV UTF-8"`
	switch start := strings.TrimSpace(text); {
	case err != nil:
		found.inFile("%v", err)
	case content.Len() > maxFileBytes:
		found.inFile("expected at most %d MiB", maxFileBytes>>20)
	case strings.HasPrefix(text, "PK\x03\x04") || strings.HasPrefix(text, "\xd0\xcf\x11\xe0"):
		found.inFile("expected CSV, not a workbook or an archive: %s", saveAs)
	case strings.Contains(text, "\x00"):
		found.inFile("expected UTF-8, not UTF-16 or binary data: %s", saveAs)
	case strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[") && strings.HasSuffix(start, "]"):
		found.inFile("expected CSV, not JSON")
	case !utf8.ValidString(text):
		lines := strings.Split(text, "\n")
		bad := slices.IndexFunc(lines, func(line string) bool { return !utf8.ValidString(line) })
		found.inRow(bad+1, "%.60q: expected UTF-8, not another encoding: %s", lines[bad], saveAs)
	default:
		return text, true
	}
	return "", false
}

// splitCSV fails if there is no table to go on with. Rows of the wrong shape are
// reported and left out, so that the faults of the others are found too.
func splitCSV(text string, found *faults) (table, bool) {
	text, separator := findSeparator(text)
	lines := strings.Count(text, "\n") + 1
	if lines+strings.Count(text, string(separator)) > maxCells {
		found.inFile("expected at most %d cells", maxCells)
		return table{}, false
	}
	reader := newCSVReader(text, separator)
	rows := make([]row, 0, min(lines, 1<<18))
	for {
		cells, err := reader.Read()
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			found.inRow(syntax.StartLine, `a stray or unclosed quote at character %d of line %d: expected a cell with " to be in quotes, and its own doubled`,
				syntax.Column, syntax.Line)
			if len(rows) == 0 {
				return table{}, false
			}
			continue
		}
		if err != nil {
			break
		}
		for i, cell := range cells {
			cells[i] = trim(cell)
		}
		if !blank(cells) {
			number, _ := reader.FieldPos(0)
			rows = append(rows, row{number, cells})
		}
	}
	switch {
	case len(rows) == 0:
		found.inFile("is empty: expected a header such as id,processing,due and a row for each job")
	case len(rows[0].cells) > maxColumns:
		found.inRow(rows[0].number, "expected at most %d columns", maxColumns)
	default:
		return table{header: rows[0], rows: rows[1:], commaSeparated: separator == ','}, true
	}
	return table{}, false
}

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord = separator, -1
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

// findSeparator obeys Excel's "sep=" line and blanks it. Without one, it takes the
// separator that gives the header the most known names, and then the most cells.
func findSeparator(text string) (string, rune) {
	const separators = ",;\t"
	if first, _, _ := strings.Cut(text, "\n"); len(first) == len("sep=;") && strings.EqualFold(first[:4], "sep=") && strings.Contains(separators, first[4:]) {
		return text[len(first):], rune(first[4])
	}
	start := strings.TrimLeft(text, separators+" \n")
	start = start[:min(len(start), 1<<16)]
	best, bestScore := ',', 0
	for _, separator := range separators {
		headers, _ := newCSVReader(start, separator).Read()
		score := len(headers)
		for _, text := range headers {
			if _, known := usualNames[parseHeader(text).name]; known {
				score += maxColumns
			}
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return text, best
}

// dropMisshapen removes the rows whose cells may have slid under other headers. A
// separator at the end of the header, or of every row, is harmless.
func (t *table) dropMisshapen(found *faults) {
	width := len(t.header.cells)
	named := width
	for t.header.cells[named-1] == "" {
		named--
	}
	even := !slices.ContainsFunc(t.rows, func(r row) bool { return len(r.cells) != len(t.rows[0].cells) })
	kept := t.rows[:0]
	for _, r := range t.rows {
		n := len(r.cells)
		switch long := slices.IndexFunc(r.cells, func(cell string) bool { return len(cell) > maxCellBytes }); {
		case n < named:
			found.inRow(r.number, "%s: expected %d cells as in the header, not %d", quoted(r.cells), named, n)
		case n > width && (!even || !blank(r.cells[width:])):
			found.inRow(r.number, "%s: expected %d cells as in the header, not %d; a cell that holds the separator needs quotes", quoted(r.cells), width, n)
		case long >= 0:
			found.inCell(r.number, t.header.cells[long], r.cells[long], "expected at most 32 KiB")
		default:
			r.cells = append(r.cells, make([]string, max(0, width-n))...)[:width]
			kept = append(kept, r)
		}
	}
	t.rows = kept
}

// trim also drops the invisible characters that come along when text is pasted.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) })
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}
