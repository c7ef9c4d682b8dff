package orders

import (
	"fmt"
	"slices"
)

// A table is the cleaned cells of a file, without its empty rows.
type table struct {
	header row
	rows   []row
	// separator is that of CSV. Other formats have none.
	separator byte
	// textBytes is the length of all cells. A workbook can repeat one at no cost.
	textBytes int
	width     int
}

type row struct {
	number int // as the user's editor or spreadsheet shows it
	cells  []string
	// kinds are known only in formats whose cells have types.
	kinds []kind
}

// A kind is what a format says that a cell is.
type kind uint8

const (
	textCell   kind = iota
	numberCell      // with a point for decimals, whatever the file's texts use
	brokenCell      // a spreadsheet's error, or a formula with no result
)

func (r *row) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

func (r *row) kind(i int) kind {
	if i < 0 || i >= len(r.kinds) {
		return textCell
	}
	return r.kinds[i]
}

// set fills a cell of a format in which cells may be missing or out of order.
func (r *row) set(i int, text string, k kind) {
	if missing := i + 1 - len(r.cells); missing > 0 {
		r.cells = append(r.cells, make([]string, missing)...)
		r.kinds = append(r.kinds, make([]kind, missing)...)
	}
	r.cells[i], r.kinds[i] = text, k
}

// A rowError stops the reading of a file.
type rowError struct {
	row    int
	reason string
}

func (e *rowError) Error() string { return e.reason }

func errorInRow(row int, format string, args ...any) error {
	return &rowError{row, fmt.Sprintf(format, args...)}
}

func tooWide(row int) error { return errorInRow(row, "expected at most %d columns", maxColumns) }

// add appends a row unless it is empty. It holds every format to the same limits.
func (t *table) add(r row) error {
	size := 0
	for i, cell := range r.cells {
		if size += len(cell); len(cell) > maxCellBytes {
			return errorInRow(r.number, "%.60q in column %d: expected a cell of at most %d KiB", cell, i+1, maxCellBytes>>10)
		}
	}
	if size == 0 {
		return nil
	}
	t.rows = append(t.rows, r)
	t.textBytes, t.width = t.textBytes+size, max(t.width, len(r.cells))
	switch {
	case len(t.rows) > maxRows:
		return errorInRow(r.number, "expected at most %d rows", maxRows)
	case len(t.rows)*t.width > maxCells:
		return errorInRow(r.number, "expected at most %d cells", maxCells)
	case t.textBytes > maxUnpackedBytes:
		return errorInRow(r.number, "expected at most %d MiB of text", maxUnpackedBytes>>20)
	}
	return nil
}

// dropMisshapen removes the rows of CSV whose cells may have slid under other
// headers. A separator at the end of the header, or of every row, is harmless.
func (t *table) dropMisshapen(found *findings) {
	if t.separator == 0 || len(t.rows) == 0 {
		return
	}
	width, firstWidth := len(t.header.cells), len(t.rows[0].cells)
	named := width
	for t.header.cells[named-1] == "" {
		named--
	}
	even := !slices.ContainsFunc(t.rows, func(r row) bool { return len(r.cells) != firstWidth })
	t.rows = slices.DeleteFunc(t.rows, func(r row) bool {
		switch n := len(r.cells); {
		case n < named:
			found.inRow(r.number, "%s: expected %d cells as in the header, not %d", quoted(r.cells), named, n)
		case n > width && (!even || !blank(r.cells[width:])):
			found.inRow(r.number, "%s: expected %d cells as in the header, not %d; a cell that holds the separator needs quotes", quoted(r.cells), width, n)
		default:
			return false
		}
		return true
	})
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}
