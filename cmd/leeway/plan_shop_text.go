package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
	"github.com/leeway-scheduling/leeway/plan/diagram"
)

// The text is a summary. Beyond these sizes, only the JSON is complete.
const (
	rowsShown        = 50
	machinesInFull   = 8
	idsInALine       = 20
	jobsDrawnUnasked = 20
)

func (s *shopFile) writeHeading(out io.Writer) {
	jobs := 0
	for _, m := range s.book.Machines {
		jobs += len(m.Orders)
	}
	times := "Times are in units of " + s.cfg.UnitText() + "."
	if s.timeline.Dated() {
		times = "Planned from " + s.timeline.Wall(s.setting.OnHand).Format("Mon 2 Jan 2006 15:04 MST.")
	}
	if s.asOf {
		times += " That is the configuration's as-of, not the present."
	}
	fmt.Fprintf(out, "%s on %s. %s\n", counted(jobs, "job"), counted(len(s.book.Machines), "machine"), times)
	for _, note := range s.book.Notes {
		fmt.Fprintln(out, printable(note))
	}
	s.writeShopTime(out)
}

// writeShopTime says what the configuration did to the orders, and what it could not.
func (s *shopFile) writeShopTime(out io.Writer) {
	var names, inShifts, widened []string
	for _, m := range s.book.Machines {
		names = append(names, m.Name)
		line := s.cfg.Timeline(m.Name)
		if line.Calendar != nil {
			inShifts = append(inShifts, m.Name)
		}
		if line.Uncertainty != (calendar.Uncertainty{}) {
			widened = append(widened, m.Name)
		}
	}
	which := func(some []string) string {
		if len(some) == len(names) {
			return ""
		}
		return " on " + nameList(some)
	}
	if len(inShifts) > 0 && s.timeline.Dated() {
		fmt.Fprintf(out, "Jobs%s pause outside the shifts, and their lateness counts working time.\n", which(inShifts))
	} else if len(inShifts) > 0 {
		fmt.Fprintln(out, "The calendar is not used, as the orders have plain numbers and no dates.")
	}
	if len(widened) > 0 {
		fmt.Fprintf(out, "The configured uncertainty supplies the missing windows%s.\n", which(widened))
	}
	if absent := s.cfg.MachinesBesides(names); len(absent) > 0 {
		fmt.Fprintf(out, "Configured, but not in the orders: %s.\n", nameList(absent))
	}
}

func nameList(names []string) string { return strings.Join(idWords(names, machinesInFull), ", ") }

// title is the machine's name, with its zone if that is not the shop's.
func (s *shopFile) title(m machineSet) string {
	if zone := m.Timeline.Zone.String(); s.timeline.Dated() && zone != s.cfg.Zone.String() {
		return printable(m.name + " (times in " + zone + ")")
	}
	return printable(m.name)
}

func (s *shopFile) writeDiagramHint(out io.Writer) {
	if !s.diagram && !s.diagramChosen && s.svg == "" {
		fmt.Fprintln(out, "--diagram draws the pyramids, the lateness and the timeline; --svg OUT saves them.")
	}
}

// writeExtras adds the diagram and the sequences, if they are wanted. The promises may be nil.
func (s *shopFile) writeExtras(ctx context.Context, out io.Writer, m machineSet, promises []plan.Time, columns int) error {
	if s.diagram {
		fmt.Fprintln(out)
		if err := diagram.Text(out, m.picture(promises), columns); err != nil {
			return err
		}
	}
	if !s.list {
		return nil
	}
	fmt.Fprintln(out, "\n  Sequences")
	count, complete, err := m.writeSequences(ctx, out, s.limit, math.MaxInt)
	if complete {
		fmt.Fprintf(out, "  %s in all.\n", counted(count, "sequence"))
	} else {
		fmt.Fprintf(out, "  The list stops after %d; --limit N goes further.\n", count)
	}
	return err
}

func (m machineSet) writeSequences(ctx context.Context, out io.Writer, limit, idsShown int) (count int, complete bool, err error) {
	return m.eachSequence(ctx, limit, func(ids []string) error {
		_, err := fmt.Fprintln(out, "   ", idList(ids, idsShown))
		return err
	})
}

func idList(ids []string, shown int) string { return strings.Join(idWords(ids, shown), " ") }

// idWords spells the first so many ids, and quotes those that could be read as two.
func idWords(ids []string, shown int) []string {
	words := make([]string, min(len(ids), shown))
	for i := range words {
		if words[i] = printable(ids[i]); strings.ContainsAny(ids[i], ` ,"`) {
			words[i] = strconv.Quote(ids[i])
		}
	}
	if more := len(ids) - len(words); more > 0 {
		words = append(words, fmt.Sprintf("and %d more", more))
	}
	return words
}

// jobCell is a job's id, marked if it is a top.
func (m machineSet) jobCell(j int) string {
	if m.IsTop(j) {
		return "* " + printable(m.Jobs[j].ID)
	}
	return "  " + printable(m.Jobs[j].ID)
}

func (s *shopFile) dateCell(date plan.Date) string {
	if date.IsZero() {
		return "-"
	}
	return s.timeline.Spell(date)
}

func (s *shopFile) latenessCell(lateness plan.Time) string {
	if lateness == -plan.Never {
		return "-"
	}
	return s.timeline.Length(lateness)
}

// sequenceCount rounds a large count down, so that "at least" stays true.
func sequenceCount(log10 float64) string {
	if log10 < 6 {
		return strconv.Itoa(int(math.Round(math.Pow(10, log10))))
	}
	return fmt.Sprintf("10^%.1f", math.Floor(log10*10)/10)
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
