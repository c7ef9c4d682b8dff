package orders

import (
	"slices"
	"strings"
	"unicode"
)

// A column is one that Leeway understands. The ends of a window follow its
// expected value.
type column int

const (
	idColumn column = iota
	machineColumn
	familyColumn
	releaseColumn
	releaseMinColumn
	releaseMaxColumn
	dueColumn
	dueMinColumn
	dueMaxColumn
	processingColumn
	processingMinColumn
	processingMaxColumn
	setupColumn
	columnCount
)

var columnNames = [columnCount]string{
	"id", "machine", "family",
	"release", "release_min", "release_max",
	"due", "due_min", "due_max",
	"processing", "processing_min", "processing_max", "setup",
}

// Columns returns the names of the columns that are not attributes.
func Columns() []string { return slices.Clone(columnNames[:]) }

func (c column) String() string  { return columnNames[c] }
func (c column) holdsText() bool { return c < releaseColumn }
func (c column) holdsDate() bool { return releaseColumn <= c && c <= dueMaxColumn }

func (c column) hasWindow() bool {
	return c == releaseColumn || c == dueColumn || c == processingColumn
}

// usualNames maps squashed headers to their columns.
var usualNames = withWindows(map[column]string{
	idColumn: "id job jobid jobno jobnumber orderid orderno ordernr ordernumber " +
		"workorder workorderid workorderno workordernr workordernumber wo wono wonumber",
	machineColumn:    "machine machineid machinename machineno workcenter workcentre resource workstation",
	familyColumn:     "family setupfamily setupgroup",
	releaseColumn:    "release r releasedate releasetime ready readydate readytime earlieststart earlieststartdate",
	dueColumn:        "due d duedate duetime duedatetime deadline",
	processingColumn: "processing p processingtime processtime duration runtime",
	setupColumn:      "setup setuptime changeover changeovertime",
})

// vagueNames count only when no other header offers the column.
var vagueNames = map[string]column{"order": idColumn, "task": idColumn, "productfamily": familyColumn}

func columnNamed(name string) (column, bool) {
	if c, usual := usualNames[name]; usual {
		return c, true
	}
	c, vague := vagueNames[name]
	return c, vague
}

func withWindows(names map[column]string) map[string]column {
	ends := map[string]column{"min": 1, "minimum": 1, "earliest": 1, "max": 2, "maximum": 2, "latest": 2}
	all := map[string]column{}
	for c, list := range names {
		for name := range strings.FieldsSeq(list) {
			all[name] = c
			for end, offset := range ends {
				if c.hasWindow() {
					all[name+end], all[end+name] = c+offset, c+offset
				}
			}
		}
	}
	return all
}

// telltales are parts of a header that suggest an optional column.
var telltales = map[column][]string{
	releaseColumn: {"releas", "ready", "arriv", "availab", "earliest", "notbefore", "startdate"},
	setupColumn:   {"setup", "changeover"},
}

// squash keeps only letters and digits, in lower case.
func squash(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// resembles reports whether the header may be meant for the column.
func (h header) resembles(c column) bool {
	contained := func(part string) bool { return strings.Contains(h.name, part) }
	return slices.ContainsFunc(telltales[c], contained) || oneSlipApart(h.name, squash(c.String()))
}

// oneSlipApart reports whether a letter added, lost, changed or swapped with the
// next turns one word into the other.
func oneSlipApart(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) < len(b) {
		a, b = b, a
	}
	if len(a) != len(b) {
		return a[1:] == b
	}
	return a == "" || a[1:] == b[1:] || a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
}
