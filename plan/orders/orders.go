// Package orders reads a planner's orders file, in stages:
//
//	bytes -> text -> table of cells -> layout of columns -> notation -> orders
//
// The notation, such as whether 03/04 is in March, is judged from all the cells
// before any is read. What cannot be settled is an error, never a guess.
package orders

import (
	"cmp"
	"io"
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
}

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
	found := &faults{file: name}

	text, ok := readText(file, found)
	if !ok {
		return Book{}, found
	}
	cells, ok := splitCSV(text, found)
	if !ok {
		return Book{}, found
	}
	columns, ok := mapHeaders(cells, options.Columns, found)
	if !ok {
		return Book{}, found
	}
	cells.dropMisshapen(found)
	written := judge(cells, columns, options, found)
	book := readRows(cells, columns, written, found)
	if found.count > 0 {
		return Book{}, found
	}
	return book, nil
}
