package orders

import (
	"cmp"
	"encoding/csv"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/leeway-scheduling/leeway/plan"
)

// An Export is a plan for the planner's spreadsheet.
type Export struct {
	Jobs []PlannedJob
	// Unit spells what the latenesses count.
	Unit string
	// DecimalComma also puts semicolons between the cells, as such a spreadsheet expects.
	DecimalComma bool
}

// A PlannedJob is one row of an [Export]. What a job with no due lacks is left absent.
type PlannedJob struct {
	Machine, ID, Family                           string
	Release, Due, Promise, EarliestEnd, LatestEnd plan.Date
	BestLateness, WorstLateness                   *float64
	Attributes                                    map[string]string
	// Zone is where the dates are shown. Nil means UTC.
	Zone *time.Location
}

// WriteCSV writes UTF-8 with the byte-order mark by which Excel knows it.
func (e Export) WriteCSV(w io.Writer) error {
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	if out.UseCRLF = true; e.DecimalComma {
		out.Comma = ';'
	}
	attributes := e.attributeNames()
	_ = out.Write(e.headerRow(attributes)) // The writer keeps its error.
	var cells []string
	for _, job := range e.Jobs {
		zone := cmp.Or(job.Zone, time.UTC)
		cells = append(cells[:0], inertText(job.Machine), inertText(job.ID),
			e.dateCell(job.Release, zone, false), e.dateCell(job.Due, zone, false), e.dateCell(job.Promise, zone, true),
			e.dateCell(job.EarliestEnd, zone, false), e.dateCell(job.LatestEnd, zone, true),
			e.numberCell(job.BestLateness), e.numberCell(job.WorstLateness), inertText(job.Family))
		for _, name := range attributes {
			cells = append(cells, inertText(job.Attributes[name]))
		}
		_ = out.Write(cells)
	}
	out.Flush()
	return out.Error()
}

func (e Export) attributeNames() []string {
	names := map[string]bool{}
	for _, job := range e.Jobs {
		for name := range job.Attributes {
			names[name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func (e Export) headerRow(attributes []string) []string {
	cells := []string{
		"machine", "id", "release", "due", "promise", "earliest_end", "latest_end",
		"best_lateness (" + e.Unit + ")", "worst_lateness (" + e.Unit + ")", "family",
	}
	own := len(cells)
	for _, name := range attributes {
		if slices.Contains(cells[:own], strings.ToLower(name)) {
			name += " (orders)"
		}
		cells = append(cells, inertText(name))
	}
	return cells
}

func (e Export) numberCell(number *float64) string {
	if number == nil {
		return ""
	}
	text := strconv.FormatFloat(*number, 'f', -1, 64)
	if e.DecimalComma {
		return strings.Replace(text, ".", ",", 1)
	}
	return text
}

// dateCell writes whole seconds, rounded up for a latest time so that it stays true.
// An offset would keep a spreadsheet from seeing a date, so only a time that the
// clocks repeat has one.
func (e Export) dateCell(date plan.Date, zone *time.Location, latest bool) string {
	if units, plain := date.Plain(); plain {
		return e.numberCell(&units)
	}
	wall, dated := date.Wall()
	if !dated {
		return ""
	}
	if wall = wall.In(zone); latest {
		wall = wall.Add(time.Second - time.Nanosecond)
	}
	if clockRepeats(wall) {
		return wall.Format(time.DateTime + "-07:00")
	}
	return wall.Format(time.DateTime)
}

// clockRepeats reports whether the clock shows the same at another instant.
func clockRepeats(wall time.Time) bool {
	_, offset := wall.Zone()
	for _, near := range [...]time.Duration{-3 * time.Hour, 3 * time.Hour} {
		_, other := wall.Add(near).Zone()
		if _, then := wall.Add(time.Duration(offset-other) * time.Second).Zone(); other != offset && then == other {
			return true
		}
	}
	return false
}

var (
	// A spreadsheet shows such a number just as it is written.
	harmlessNumber = regexp.MustCompile(`^(0|[1-9]\d{0,8})$`)
	// These begin with a letter, and yet become truth values or dates.
	convertedWord = regexp.MustCompile(`(?i)^(true|false|wahr|falsch|vrai|faux|` +
		`(jan|feb|m[aä]r|mrz|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])\pL{0,6}[-/., ]*\d[-/.,: \d]*)\s*$`)
	// A spreadsheet that expects another separator begins a cell after it.
	innerFormula = regexp.MustCompile(`([,;\t\r\n][\s"]*)([-+=@])`)
)

// inertText puts an apostrophe before what a spreadsheet would run or convert. Quotes
// do not stop either, and ="007" would itself be a formula.
func inertText(text string) string {
	if strings.ContainsAny(text, ",;\t\r\n") {
		text = innerFormula.ReplaceAllString(text, "$1'$2")
	}
	first, _ := utf8.DecodeRuneInString(text)
	if text == "" || harmlessNumber.MatchString(text) || unicode.IsLetter(first) && !convertedWord.MatchString(text) {
		return text
	}
	return "'" + text
}
