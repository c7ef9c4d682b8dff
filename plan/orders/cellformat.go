package orders

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// A cellFormat is what a workbook's number format says that a number means.
type cellFormat struct {
	date, timeOfDay bool
	// unit is shown after the number, as by the format 0.0 "h".
	unit string
	// width is the digits that zeros fill up to, as by the format 000.
	width int
}

// builtInFormat follows ECMA-376, part 1, 18.8.30, with its East Asian formats.
func builtInFormat(id int) cellFormat {
	within := func(first, last int) bool { return first <= id && id <= last }
	return cellFormat{
		date:      within(14, 17) || id == 22 || within(27, 31) || id == 36 || within(50, 58),
		timeOfDay: within(18, 22) || within(32, 35) || within(45, 47),
	}
}

// parseFormat reads the section for positive numbers of a code such as [h]:mm;@.
func parseFormat(code string) cellFormat {
	var symbols, literal strings.Builder
	for rest := strings.ToLower(code); rest != "" && rest[0] != ';'; {
		var inside string
		first := rest[0]
		switch rest = rest[1:]; first {
		case '"':
			inside, rest, _ = strings.Cut(rest, `"`)
			literal.WriteString(inside)
		case '[': // elapsed time, or else a colour or a locale
			if inside, rest, _ = strings.Cut(rest, "]"); strings.Trim(inside, "hms") == "" {
				symbols.WriteByte('h')
			}
		case '\\', '_', '*':
			if inside, rest = rest[:min(1, len(rest))], rest[min(1, len(rest)):]; first == '\\' {
				literal.WriteString(inside)
			}
		default:
			symbols.WriteByte(first)
		}
	}
	shown := symbols.String()
	format := cellFormat{timeOfDay: strings.ContainsAny(shown, "hs")}
	format.date = strings.ContainsAny(shown, "dy") || !format.timeOfDay && strings.Contains(shown, "m")
	if unit := squash(literal.String()); unitNames[unit] != 0 {
		format.unit = " " + unit
	}
	if strings.Trim(shown, "0") == "" {
		format.width = min(len(shown), 30)
	}
	return format
}

// spell writes a number as text that the later stages read without doubt.
func (f cellFormat) spell(stored string, date1904 bool) (string, kind) {
	const (
		// Below this many days, a date with a time is a duration past 24 hours.
		month = 32
		// Above this many days, a time is that of a date.
		decades = 20_000
		lastDay = 2_958_465 // 9999-12-31
	)
	number, ok := parseNumber(stored)
	switch {
	case !ok:
		return stored, textCell
	case !f.date && !f.timeOfDay:
		return f.spellNumber(number), numberCell
	case f.timeOfDay && number >= 0 && (number < month || !f.date && number < decades):
		return spellClock(number), numberCell
	case number <= 366 || number > lastDay:
		return stored + " formatted as a date or time", brokenCell
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if date1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	milliseconds := millisecondsIn(number)
	reading := time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC()
	if !f.timeOfDay && milliseconds%oneDay.Milliseconds() == 0 {
		return reading.Format(time.DateOnly), numberCell
	}
	return reading.Format(time.DateTime + ".999"), numberCell
}

// spellNumber keeps the 15 digits that a spreadsheet does, so 0.1+0.2 is 0.3.
func (f cellFormat) spellNumber(number float64) string {
	if number != math.Trunc(number) {
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'g', 15, 64), 64)
	}
	text := strconv.FormatFloat(number, 'f', -1, 64)
	if number >= 0 && len(text) < f.width {
		text = strings.Repeat("0", f.width-len(text)) + text
	}
	return text + f.unit
}

func spellClock(days float64) string {
	milliseconds := millisecondsIn(days)
	return fmt.Sprintf("%02d:%s", milliseconds/time.Hour.Milliseconds(), time.UnixMilli(milliseconds).UTC().Format("04:05.999"))
}

// millisecondsIn snaps to a second within a few milliseconds, which is all the
// precision that some programs write days with.
func millisecondsIn(days float64) int64 {
	milliseconds := days * float64(oneDay.Milliseconds())
	if second := math.Round(milliseconds/1000) * 1000; math.Abs(second-milliseconds) < 5 {
		return int64(second)
	}
	return int64(math.Round(milliseconds))
}
