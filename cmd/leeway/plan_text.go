package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

// The text is a summary. Beyond these sizes, only the JSON is complete.
const (
	planRowsShown      = 50
	planMachinesInFull = 8
)

func (s *shopPlan) writeText(w io.Writer) error {
	out := bufio.NewWriter(w)
	jobs := 0
	for _, m := range s.machines {
		jobs += len(m.jobs)
	}
	times := "Times are in units of " + s.cfg.UnitText() + "."
	if s.timeline.Dated() {
		times = "Planned from " + s.timeline.Wall(s.start).Format("Mon 2 Jan 2006 15:04 MST.")
	}
	fmt.Fprintf(out, "%s on %s. %s\n", planCount(jobs, "job"), planCount(len(s.machines), "machine"), times)
	for _, note := range s.notes {
		fmt.Fprintln(out, printable(note))
	}
	if len(s.machines) > planMachinesInFull {
		s.writeOverview(out)
		return out.Flush()
	}
	for _, m := range s.machines {
		s.writeSummary(out, m)
		s.writeJobs(out, m)
	}
	fmt.Fprint(out, `
Jobs are listed in one safe sequence. Tops (*) keep their order; the others may move.
RELEASE, TAKES and DUE are the worst case. ENDS spans all sequences and windows.
`)
	return out.Flush()
}

func (s *shopPlan) writeOverview(out io.Writer) {
	rows := [][]string{{"MACHINE", "JOBS", "LATE", "LMAX", "PROMISED", "SEQUENCES", "STATUS"}}
	for _, m := range s.machines[:min(len(s.machines), planRowsShown)] {
		lmax, promised, status := "-", "-", string(m.Status)
		if m.hasDues() {
			lmax, promised = s.timeline.Length(m.Lmax), s.timeline.Length(m.PromisedLateness)
		}
		if !m.TargetMet {
			status += ", target not met"
		}
		rows = append(rows, []string{printable(m.name), strconv.Itoa(len(m.jobs)), strconv.Itoa(m.promisedLate()), lmax, promised, m.sequences(), status})
	}
	writePlanTable(out, rows, len(s.machines))
	fmt.Fprintln(out, "\nLATE counts the jobs promised after their due. --json has each job's promise.")
}

func (s *shopPlan) writeSummary(out io.Writer, m machinePlan) {
	length := s.timeline.Length
	fmt.Fprintf(out, "\n%s: %s", printable(m.name), planCount(len(m.jobs), "job"))
	switch late := m.promisedLate(); {
	case !m.hasDues():
		fmt.Fprintln(out, ", with no due and so no promise")
		return
	case late > 0:
		fmt.Fprintf(out, ", %d promised late, by up to %s\n", late, length(m.PromisedLateness))
	case m.PromisedLateness < 0:
		fmt.Fprintf(out, ", every due met with %s to spare\n", length(-m.PromisedLateness))
	default:
		fmt.Fprintln(out, ", every due met")
	}
	proof := "proven optimal"
	if m.Status != solver.Optimal {
		proof = "the best found; no sequence is below " + length(m.LowerBound)
	}
	if !m.TargetMet {
		proof += "; the target is not met"
	}
	fmt.Fprintf(out, "  Maximum lateness  %s in the worst case, %s\n", length(m.Lmax), proof)
	fmt.Fprintf(out, "  Safe sequences    at least %s\n", m.sequences())
}

func (s *shopPlan) writeJobs(out io.Writer, m machinePlan) {
	moment := s.timeline.Moment
	rows := [][]string{{"  JOB", "RELEASE", "TAKES", "DUE", "PROMISE", "ENDS FROM", "TO", ""}}
	for _, j := range m.Witness[:min(len(m.Witness), planRowsShown)] {
		worst := m.worstCases[j]
		mark, due, promise, remark := "  ", "-", "-", ""
		if m.structure.IsTop(j) {
			mark = "* "
		}
		if m.hasDue(j) {
			due, promise = moment(worst.Due), moment(m.Promises[j])
		}
		if late := m.lateBy(j); late > 0 {
			remark = "late by " + s.timeline.Length(late)
		}
		rows = append(rows, []string{
			mark + printable(m.jobs[j].ID), moment(worst.Release), s.timeline.Length(worst.Processing),
			due, promise, moment(m.bestEnds[j]), moment(m.worstEnds[j]), remark,
		})
	}
	writePlanTable(out, rows, len(m.jobs))
}

func (m machinePlan) lateBy(j int) plan.Time { return m.Promises[j] - m.worstCases[j].Due }

func (m machinePlan) promisedLate() (count int) {
	for j := range m.jobs {
		if m.lateBy(j) > 0 {
			count++
		}
	}
	return count
}

// sequences rounds a large count down, so that "at least" stays true.
func (m machinePlan) sequences() string {
	log10 := m.structure.Log10Sequences()
	if log10 < 6 {
		return strconv.Itoa(int(math.Round(math.Pow(10, log10))))
	}
	return fmt.Sprintf("10^%.1f", math.Floor(log10*10)/10)
}

func planCount(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// writePlanTable aligns the first and the last column left, and the figures
// between them right. Below the header are the first of so many rows in total.
func writePlanTable(out io.Writer, rows [][]string, total int) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], screenWidth(cell))
		}
	}
	fmt.Fprintln(out)
	for _, row := range rows {
		padding := func(i int) string { return strings.Repeat(" ", widths[i]-screenWidth(row[i])) }
		row[0] += padding(0)
		for i := 1; i < len(row)-1; i++ {
			row[i] = padding(i) + row[i]
		}
		fmt.Fprintln(out, strings.TrimRight("  "+strings.Join(row, "  "), " "))
	}
	if more := total - (len(rows) - 1); more > 0 {
		fmt.Fprintf(out, "  and %d more, which --json lists\n", more)
	}
}

// screenWidth counts the cells that printable text takes on a terminal.
func screenWidth(text string) (cells int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}
