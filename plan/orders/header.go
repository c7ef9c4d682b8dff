package orders

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"
)

// A header is the name of a column as the file writes it, and its hints on how to
// read the cells.
type header struct {
	text string
	// name is the text before any brackets or hint, squashed.
	name string
	// unit is what the column's numbers count, if the header says.
	unit time.Duration
	// twoUnits is set by a header such as "Hours (min)".
	twoUnits bool
	// clock is set by (h:mm) and (mm:ss), and minutesFirst by the latter.
	clock, minutesFirst bool
	// order is that of a form such as (MM/DD/YYYY).
	order DateOrder
	// offset is that of (UTC) or (UTC+1).
	offset    time.Duration
	hasOffset bool
	// What the brackets hold makes sense for dates, for durations, or for both.
	suitsDates, suitsDurations bool
}

func parseHeader(text string) header {
	h := header{text: text, name: squash(text), suitsDates: true, suitsDurations: true}
	if open := strings.IndexAny(text, "([（"); open > 0 {
		h.name = squash(text[:open])
		h.readRemark(strings.Trim(text[open:], "()[]（） "))
	} else {
		h.readLastWord(wordsOf(text))
	}
	for _, word := range wordsOf(text) {
		// Other names of units may be something else, as in "Std Time" or "Second Op".
		if unit := unitNames[word]; unit != 0 && !h.clock && slices.Contains(unmistakableUnits, word) {
			h.twoUnits = h.twoUnits || h.unit != 0 && h.unit != unit
			h.unit = unit
		}
	}
	return h
}

var unmistakableUnits = strings.Fields("milliseconds seconds secs minutes mins hour hours hr hrs days weeks sekunden minuten stunden tage wochen")

// wordsOf splits "Run Hours", "run_hours" and "RunHours" alike, in lower case.
func wordsOf(text string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// readLastWord reads "setup_hours", "Duration in min" or "due_utc". A bare "min" is a
// window's end wherever it can be, and "day" and "week" are rather a calendar's.
func (h *header) readLastWord(words []string) {
	if len(words) < 2 {
		return
	}
	words, last := words[:len(words)-1], words[len(words)-1]
	saysIn := words[len(words)-1] == "in"
	if saysIn {
		words = words[:len(words)-1]
	}
	name := strings.Join(words, "")
	c, known := usualNames[name]
	mayBeNoUnit := last == "min" && c != setupColumn || slices.Contains([]string{"day", "week", "w", "tag", "woche"}, last)
	switch {
	case last == "utc" || last == "gmt":
		h.hasOffset = true
	case unitNames[last] == 0 || mayBeNoUnit && !saysIn:
		return
	default:
		h.unit = unitNames[last]
	}
	if known && !c.holdsText() {
		h.name = name
	}
}

// readRemark reads the text in brackets.
func (h *header) readRemark(remark string) {
	squashed := squash(remark)
	among := func(list string) bool { return slices.Contains(strings.Fields(list), squashed) }
	switch {
	case squashed == "":
	case among("mmss mss mmmss minsec minsek minutesseconds") || squashed == "ms" && strings.Contains(remark, ":"):
		h.clock, h.minutesFirst, h.suitsDates = true, true, false
	case among("hmm hhmm hhhmm hmmss hhmmss hmin hoursminutes"):
		h.clock, h.suitsDates = true, false
	default:
		if h.unit = cmp.Or(unitNames[squashed], unitNames[strings.TrimPrefix(squashed, "in")]); h.unit == 0 {
			h.suitsDates, h.suitsDurations = h.readDateForm(remark), false
		}
	}
}

// dateForms are squashed, and have no time of day.
var dateForms = map[string]DateOrder{
	"": "", "in": "", "date": "", "time": "", "datetime": "", "local": "", "localtime": "", "yyyymmdd": "", "jjjjmmtt": "",
	"ddmmyyyy": DayFirst, "ddmmyy": DayFirst, "dmyyyy": DayFirst, "dmyy": DayFirst, "dmy": DayFirst, "ttmmjjjj": DayFirst, "ttmmjj": DayFirst,
	"mmddyyyy": MonthFirst, "mmddyy": MonthFirst, "mdyyyy": MonthFirst, "mdyy": MonthFirst, "mdy": MonthFirst,
}

// readDateForm reads "MM/DD/YYYY hh:mm, UTC-5" or a part of it.
func (h *header) readDateForm(remark string) (known bool) {
	form := strings.ToUpper(remark)
	if zone := max(strings.Index(form, "UTC"), strings.Index(form, "GMT")); zone >= 0 {
		if h.offset, h.hasOffset = parseOffset(strings.ReplaceAll(form[zone:], " ", "")); !h.hasOffset {
			return false
		}
		form = form[:zone]
	}
	day, _, _ := strings.Cut(squash(form), "h")
	h.order, known = dateForms[day]
	return known && (day != "" || squash(form) == "")
}
