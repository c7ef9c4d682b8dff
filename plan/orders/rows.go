package orders

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const defaultMachine = "main"

var errBroken = errors.New("expected a value: correct the cell in the spreadsheet, and save it again")

// A rowReader turns rows into orders.
type rowReader struct {
	*layout
	notation *notation
	timeline calendar.Timeline
	found    *findings
}

func readRows(t table, l *layout, n *notation, found *findings) Book {
	reader := rowReader{l, n, calendar.Timeline{Unit: n.Unit}, found}
	if n.dated {
		// Any zero will do to check dates against each other.
		reader.timeline.Zero = time.Unix(0, 0)
	}
	book := Book{Dated: n.dated}
	names, rowsOf := reader.byMachine(t.rows)
	for _, name := range names {
		book.Machines = append(book.Machines, reader.machine(name, rowsOf[name]))
	}
	n.noteUnits(l, found)
	n.note(l, found)
	if i := slices.IndexFunc(t.rows, func(r row) bool { return l.has(machineColumn) && l.cell(&r, machineColumn) == "" }); i >= 0 {
		found.note("Rows that name no machine, such as row %d, went to %q.", t.rows[i].number, defaultMachine)
	}
	if len(t.rows) == 0 && found.count == 0 {
		found.inFile("has no orders: expected a row for each job below the header")
	}
	book.Notes = found.notes
	return book
}

func (rr *rowReader) fault(r *row, c column, reason string) {
	rr.found.inCell(r.number, rr.header(c).text, rr.cell(r, c), reason)
}

// byMachine refuses names that barely differ. Were they one machine, its two plans
// would each count on all of its time.
func (rr *rowReader) byMachine(rows []row) (names []string, rowsOf map[string][]*row) {
	rowsOf = map[string][]*row{}
	alike := map[string]string{}
	for i := range rows {
		r := &rows[i]
		name := cmp.Or(rr.cell(r, machineColumn), defaultMachine)
		if rowsOf[name] == nil {
			name = norm.NFC.String(strings.Join(strings.Fields(name), " "))
		}
		if rowsOf[name] == nil {
			names = append(names, name)
			folded := strings.Trim(strings.ToLower(norm.NFKC.String(name)), ".,;")
			if other, taken := alike[folded]; taken {
				rr.fault(r, machineColumn, fmt.Sprintf("expected %.60q as in row %d, or a clearly different name", other, rowsOf[other][0].number))
			}
			alike[folded] = name
		}
		rowsOf[name] = append(rowsOf[name], r)
	}
	return names, rowsOf
}

func (rr *rowReader) machine(name string, rows []*row) Machine {
	if len(name) > maxMachineName || strings.ContainsFunc(name, unicode.IsControl) {
		rr.fault(rows[0], machineColumn, fmt.Sprintf("expected a name of at most %d bytes, without control characters", maxMachineName))
	}
	if len(rows) > plan.MaxJobs {
		rr.found.inRow(rows[plan.MaxJobs].number, "machine %.60q has %d jobs: expected at most %d", name, len(rows), plan.MaxJobs)
		return Machine{}
	}
	orders := make([]plan.Order, len(rows))
	day := rr.notation.dayOn(name)
	rowOf := make(map[string]int, len(rows))
	for i, r := range rows {
		rr.order(r, day, &orders[i])
		if first, repeated := rowOf[orders[i].ID]; repeated {
			rr.fault(r, idColumn, fmt.Sprintf("expected each id once on machine %.60q, but row %d has it too", name, first))
		} else if orders[i].ID != "" {
			rowOf[orders[i].ID] = r.number
		}
	}
	return Machine{name, orders}
}

func (rr *rowReader) order(r *row, day time.Duration, order *plan.Order) {
	order.ID, order.Family = rr.cell(r, idColumn), rr.cell(r, familyColumn)
	order.Attributes = rr.attributesOf(r)
	unread := rr.times(r, day, &order.Columns)
	for c := idColumn; c.holdsText(); c++ {
		if r.kind(rr.at[c]) == brokenCell || isSpreadsheetError(rr.cell(r, c)) {
			rr.fault(r, c, errBroken.Error())
		}
	}
	_, err := rr.timeline.Job(*order, 0)
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return
	}
	for _, err := range joined.Unwrap() {
		fault, ok := errors.AsType[*plan.ColumnError](err)
		if !ok {
			rr.found.inRow(r.number, "%v", err)
			continue
		}
		// A window with an unreadable cell is bound to look incomplete as well.
		sameValue := func(c column) bool { return valueOf(c.String()) == valueOf(fault.Column) }
		if !slices.ContainsFunc(unread, sameValue) {
			rr.fault(r, column(slices.Index(columnNames[:], fault.Column)), fault.Reason)
		}
	}
}

// valueOf returns "due" for "due_min".
func valueOf(columnName string) string {
	value, _, _ := strings.Cut(columnName, "_")
	return value
}

// times reads the dates and durations, and returns the columns that it could not.
func (rr *rowReader) times(r *row, day time.Duration, into *plan.Columns) (unread []column) {
	dates := [...]*plan.Date{&into.Release, &into.ReleaseMin, &into.ReleaseMax, &into.Due, &into.DueMin, &into.DueMax}
	durations := [...]*plan.Duration{&into.Processing, &into.ProcessingMin, &into.ProcessingMax, &into.Setup}
	for c := releaseColumn; c < columnCount; c++ {
		text := rr.cell(r, c)
		if text == "" {
			continue
		}
		h := &rr.headers[rr.at[c]]
		style := lengthStyle{rr.notation.markOf(r, rr.layout, c), h.unit, h.minutesFirst, day, &rr.notation.sawDays}
		var err error
		switch {
		case r.kind(rr.at[c]) == brokenCell:
			err = errBroken
		case c.holdsDate():
			*dates[c-releaseColumn], err = rr.notation.date(r, c, h, text, style)
		default:
			*durations[c-processingColumn], err = rr.duration(r, c, text, style)
		}
		if err != nil {
			rr.fault(r, c, err.Error())
			unread = append(unread, c)
		}
	}
	return unread
}

func (rr *rowReader) attributesOf(r *row) map[string]string {
	var attributes map[string]string
	for _, i := range rr.attributes {
		if r.cell(i) == "" {
			continue
		}
		if attributes == nil {
			attributes = make(map[string]string, len(rr.attributes))
		}
		attributes[rr.headers[i].text] = r.cells[i]
	}
	return attributes
}

func isSpreadsheetError(text string) bool {
	return strings.HasPrefix(text, "#") && slices.Contains([]string{"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}, text)
}
