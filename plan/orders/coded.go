package orders

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// refuseCodedDates stops at a column of dates that would pass for plain numbers:
// 20270315, 15.03, or a spreadsheet's count of days. Whole numbers in the range of
// those are too common to refuse, unless the header says "date".
func (n *notation) refuseCodedDates(t table, l *layout, c column, found *findings) {
	const year2000, year2020, year2050 = 36526, 43831, 54789 // as a spreadsheet counts
	h := l.header(c)
	saysDate := strings.Contains(h.name, "date") || strings.Contains(h.name, "datum") || h.order != "" || h.hasOffset
	compact, large, recent, yearless := true, saysDate, true, true
	var timeOfDay, padded bool
	var coded sighting
	for i := range t.rows {
		r := &t.rows[i]
		text := l.cell(r, c)
		if text == "" {
			continue
		}
		number, _ := n.markOf(r, l, c).parse(text)
		compact = compact && isCompactDate(text)
		large = large && number >= year2000
		recent = recent && year2020 <= number && number < year2050
		yearless = yearless && isDayAndMonth(text)
		if !compact && !large && !recent && !yearless {
			return
		}
		timeOfDay, padded = timeOfDay || number != math.Trunc(number), padded || text[0] == '0'
		coded.see(r, c, text)
	}
	if coded.count > 0 && (compact || large || recent && timeOfDay || yearless && (saysDate || padded)) {
		coded.report(l, found, fmt.Sprintf("this column may hold dates as numbers: expected them with a year, as 2027-03-15, or a unit in the header, as in \"%s (min)\"", c))
	}
}

func isCompactDate(text string) bool {
	return slices.ContainsFunc([]string{"20060102", "200601021504", "20060102150405", "02012006", "01022006"}, func(layout string) bool {
		if len(text) != len(layout) {
			return false
		}
		t, err := time.Parse(layout, text)
		return err == nil && 1990 <= t.Year() && t.Year() <= 2100
	})
}

// isDayAndMonth takes either order, and the 15.1 that a spreadsheet makes of 15.10.
func isDayAndMonth(text string) bool {
	a, b, _ := strings.Cut(text, ".")
	first, second := atoi(a, 1, 2), atoi(b, 1, 2)
	return 1 <= min(first, second) && min(first, second) <= 12 && max(first, second) <= 31
}
