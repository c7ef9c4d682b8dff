package orders

import (
	"math"
	"slices"
	"strings"
)

// A role is what a row below the header is.
type role int

const (
	jobRow role = iota
	totalsRow
	doubtfulRow
	// An unlabelledRow is doubtful by its figures alone.
	unlabelledRow
)

// roleOf takes care both ways, as a job or a customer may well be called "Total".
func (l *layout) roleOf(r *row, last bool, addsUp func() bool) role {
	id, machine := l.cell(r, idColumn), l.cell(r, machineColumn)
	if id != "" && !mentionsTotal(id) && !isTotal(machine) && (!last || !isTotal(r.cells[0])) {
		return jobRow
	}
	due := l.cell(r, dueColumn) + l.cell(r, dueMinColumn)
	_, _, dated := cutDay(due)
	_, timed := l.roughProcessing(r, decimalPoint)
	switch first := r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })]; {
	case id == "":
		labelled := mentionsTotal(first) || due == "" && slices.ContainsFunc(r.cells, mentionsTotal)
		if !dated && (labelled || machine == "" && addsUp()) {
			return totalsRow
		}
		return jobRow
	case !mentionsTotal(id): // the label is in another column, and the id may be a count
		switch counts := strings.Trim(id, digits) == "" && addsUp(); {
		case isTotal(machine) && counts:
			return totalsRow
		case isTotal(machine) || counts:
			return doubtfulRow
		}
		return jobRow
	case machine != "" && due != "" && !isTotal(machine):
		return jobRow
	case !dated && (addsUp() || isTotal(id) && (!timed || due == "" && machine == "")) || !timed && due == "":
		return totalsRow
	case addsUp() || l.has(machineColumn) && machine == "" || !dated && (last && (isTotal(id) || due == "") || squash(id) == "subtotal"):
		return doubtfulRow
	default:
		return jobRow
	}
}

// mayBeUnlabelledTotals reports whether a last row has no due, and adds up two or
// more jobs: all of them, or those of its machine.
func (l *layout) mayBeUnlabelledTotals(rows []row, last *row) bool {
	if l.cell(last, idColumn) == "" || l.cell(last, dueColumn)+l.cell(last, dueMinColumn)+l.cell(last, dueMaxColumn) != "" {
		return false
	}
	jobs := slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		length, _ := l.roughProcessing(&r, decimalPoint)
		return length == 0 || l.roleOf(&r, false, func() bool { return false }) != jobRow
	})
	if len(jobs) >= 2 && l.addsUp(jobs, last) {
		return true
	}
	jobs = slices.DeleteFunc(jobs, func(r row) bool { return l.cell(&r, machineColumn) != l.cell(last, machineColumn) })
	return len(jobs) >= 2 && l.addsUp(jobs, last)
}

// addsUp reports whether a row's processing is the sum of the others', but for rounding.
func (l *layout) addsUp(rows []row, total *row) bool {
	return slices.ContainsFunc([]mark{decimalPoint, decimalComma}, func(m mark) bool {
		want, ok := l.roughProcessing(total, m)
		sum := 0.0
		for i := range rows {
			length, _ := l.roughProcessing(&rows[i], m)
			sum += length
		}
		return ok && len(rows) > 0 && math.Abs(sum-want) <= want/1000
	})
}

// roughProcessing reads a row's processing before the file's notation is known. It
// prefers the given mark, and takes plain numbers for minutes.
func (l *layout) roughProcessing(r *row, preferred mark) (minutes float64, ok bool) {
	text := l.cell(r, processingColumn)
	if !l.has(processingColumn) {
		text = l.cell(r, processingMaxColumn)
	}
	if proven := evidenceOf(text).proven; proven != 0 {
		preferred = proven
	}
	length, err := lengthStyle{mark: preferred, day: oneDay}.parse(text)
	ticks, tooLong := length.In(60_000)
	return float64(ticks) / 60_000, err == nil && tooLong == nil
}

var totalLabels = [...]string{
	"total", "totals", "subtotal", "subtotals", "sub-total", "grand total", "sum", "overall",
	"summe", "gesamt", "gesamtsumme", "zwischensumme", "endsumme", "insgesamt", "ergebnis", "gesamtergebnis", "teilergebnis",
	"totaal", "eindtotaal", "subtotaal", "totale", "totales", "totaux", "sous-total", "somme", "suma", "summa", "totalt",
	"razem", "celkem", "итого", "всего", "合計", "総計", "合计", "总计",
}

func isTotal(text string) bool {
	text = strings.TrimRight(text, ": ")
	return slices.ContainsFunc(totalLabels[:], func(label string) bool { return len(text) == len(label) && strings.EqualFold(text, label) })
}

// mentionsTotal also takes "Total (12 jobs)" and "Saw total".
func mentionsTotal(text string) bool {
	first, _, spaced := strings.Cut(text, " ")
	return isTotal(first) || spaced && isTotal(text[strings.LastIndexByte(text, ' ')+1:])
}
