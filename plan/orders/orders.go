// Package orders reads a planner's orders file (CSV, xlsx or JSON), in stages:
//
//	bytes -> table of cells -> layout of columns -> notation -> orders
//
// The notation, such as whether 03/04 is in March, is judged from all the cells
// before any is read. What cannot be settled is an error, never a guess.
package orders

import (
	"cmp"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

// A Book is all the orders of one file.
type Book struct {
	// Dated is set if the times are dates, not plain numbers.
	Dated bool
	// Machines and their orders come as in the file.
	Machines []Machine
	// Notes say how the file was read, wherever that was not plain from the names
	// of its columns. They hold the file's own text.
	Notes []string
}

// A Machine is the orders of one machine. Their ids differ.
type Machine struct {
	Name   string
	Orders []plan.Order
}

// Options say what a file cannot say for itself. The zero value is ready to use.
type Options struct {
	// Unit is what a plain number counts. The default is a minute.
	Unit time.Duration
	// Zone is where dates with no offset lie. The default is UTC.
	Zone *time.Location
	// DateOrder is needed if no date in the file settles it.
	DateOrder DateOrder
	// Columns maps names from [Columns] to the file's headers. The header "none"
	// says that the file does not have the column.
	Columns map[string]string
	// Sheet is needed if several sheets of a workbook hold orders.
	Sheet string
	// Encoding names that of text without a byte-order mark, such as "windows-1250".
	// UTF-8, UTF-16 and Windows-1252 are detected.
	Encoding string
	// Decimal is needed if the file does not settle what 1.200 or 1,200 is.
	Decimal Decimal
	// DayHours is the length of a day in a duration such as "2 days". Without it, a day
	// is 24 hours, or an error on a machine that has shifts.
	DayHours time.Duration
	// HasShifts reports whether the named machine has a calendar. Nil means none has.
	HasShifts func(machine string) bool
}

// A Decimal names the mark before a number's decimals.
type Decimal string

// The decimal marks.
const (
	DecimalPoint Decimal = "point"
	DecimalComma Decimal = "comma"
)

// A DateOrder says how to read a date such as 03/04/2027.
type DateOrder string

// The orders of day and month.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// Read reads a whole orders file, or nothing. Its error has a line for each fault,
// with the file's name, the row, the column, the value and what was expected.
func Read(name string, file io.Reader, options Options) (Book, error) {
	options.Unit = cmp.Or(options.Unit, time.Minute)
	options.Zone = cmp.Or(options.Zone, time.UTC)
	found := &findings{file: name}
	headers := newHeaderFinder(options.Columns)

	cells, ok := readTable(file, options, headers, found)
	if !ok {
		return Book{}, found
	}
	var titles []row
	if cells.header.cells == nil {
		titles = cells.takeHeader(headers)
	}
	columns, ok := mapHeaders(cells, options.Columns, found)
	if !ok {
		return Book{}, found
	}
	skipTitles(titles, columns, found)
	cells.dropRunaways(columns, found)
	cells.dropSummaries(columns, found)
	cells.dropMisshapen(found)
	columns.note(found)
	written := judge(cells, columns, options, found)
	book := readRows(cells, columns, written, found)
	if found.count > 0 {
		return Book{}, found
	}
	return book, nil
}

// readTable tells the format by the content, as standard input has no name to go by.
func readTable(file io.Reader, options Options, headers headerFinder, found *findings) (t table, ok bool) {
	content, err := readAll(file)
	switch {
	case err != nil:
	case strings.HasPrefix(content, compoundMark):
		err = errors.New("expected an xlsx workbook, not an xls or one with a password: save it as xlsx without one, or as CSV")
	case strings.HasPrefix(content, zipMark):
		t, err = readWorkbook(content, options.Sheet, headers, found)
	default:
		if content, ok = decode(content, options.Encoding, found); !ok {
			return table{}, false
		}
		if isJSON(found.file, content) {
			t, err = readJSON(content, headers, found)
		} else {
			t, err = readCSV(content, headers)
		}
	}
	if err == nil && len(t.rows) == 0 {
		err = errors.New("is empty: expected a header such as id,processing,due and a row for each job")
	}
	if err != nil {
		found.fatal(err)
	}
	return t, err == nil
}
