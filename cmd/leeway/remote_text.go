package main

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/leeway-scheduling/leeway/events"
	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const (
	noMachines = `the daemon has no machines yet: give it orders with "leeway load FILE"`
	// noFigure stands for a figure that does not exist.
	noFigure = "-"
	// mostListed is how many jobs at risk are shown.
	mostListed = 5
)

func dateText(date plan.Date) string {
	if wall, ok := date.Wall(); ok {
		return wall.Format("Mon 2 Jan 15:04")
	}
	if units, ok := date.Plain(); ok {
		return unitsText(units)
	}
	return noFigure
}

func unitsText(units float64) string {
	rounded := math.Round(units*100) / 100
	if rounded == 0 {
		return "0" // never "-0"
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func unitOf(status events.Status) time.Duration {
	if unit, err := time.ParseDuration(status.Unit); err == nil && unit > 0 {
		return unit
	}
	return time.Minute
}

// figureText spells one of a status's lengths, in the form of its times.
func figureText(status events.Status, units *float64) string {
	if units == nil {
		return noFigure
	}
	if _, dated := status.At.Wall(); dated {
		return calendar.Spell(plan.Time(math.Round(*units * float64(unitOf(status).Milliseconds()))))
	}
	return unitsText(*units)
}

// listOf spells the names that are at hand, out of a total.
func listOf(names []string, total int) string {
	text := printable(strings.Join(names, ", "))
	if total > len(names) {
		text += fmt.Sprintf(" and %d more", total-len(names))
	}
	return text
}

// writeColumns aligns rows of cells, which may hold users' text.
func writeColumns(w io.Writer, indent string, rows [][]string) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = printable(cell)
		}
		fmt.Fprintln(table, indent+strings.Join(cells, "\t"))
	}
	_ = table.Flush() // w is a buffer
}

func actionText(decision events.Decision) string {
	text := string(decision.Action)
	switch {
	case decision.Action == events.ActionWait && decision.Job != "":
		text += " for " + decision.Job
	case decision.Action == events.ActionRun:
		text += " " + decision.Job
	}
	if !decision.Until.IsZero() {
		text += " until " + dateText(decision.Until)
	}
	switch {
	case decision.Action != events.ActionRun:
	case decision.Repeat:
		text += " (already running)"
	case !decision.Claimed:
		text += " (not claimed)"
	}
	return printable(text)
}

func writeDecision(w io.Writer, decision events.Decision) {
	fmt.Fprintf(w, "%s: %s\n  %s\n", printable(decision.Machine), actionText(decision), printable(decision.Explanation))
	var rows [][]string
	if !decision.Promise.IsZero() {
		rows = append(rows, []string{"promise:", dateText(decision.Promise)})
	}
	if len(decision.Menu) > 0 {
		jobs := make([]string, len(decision.Menu))
		for i, entry := range decision.Menu {
			jobs[i] = entry.Job
		}
		rows = append(rows, []string{"menu:", listOf(jobs, decision.MenuSize)})
	}
	for _, name := range slices.Sorted(maps.Keys(decision.Attributes)) {
		rows = append(rows, []string{name + ":", decision.Attributes[name]})
	}
	writeColumns(w, "  ", rows)
}

func writeAlert(w io.Writer, alert events.Alert) {
	state := fmt.Sprintf("%s, %s", alert.State, alert.Severity)
	if alert.Acknowledged {
		state += ", acknowledged"
	}
	fmt.Fprintf(w, "%s\n  %s\n", printable(fmt.Sprintf("alert %s: %s (%s)", alert.ID, alert.Kind, state)), printable(alert.Explanation))
	// A resolved alert still lists the jobs as they stood when it fired.
	if alert.State != events.Resolved {
		writeJobsAtRisk(w, alert.Jobs, alert.JobCount)
	}
}

func writeJobsAtRisk(w io.Writer, jobs []events.JobAtRisk, total int) {
	var rows [][]string
	for _, job := range jobs[:min(len(jobs), mostListed)] {
		promise := "promise " + dateText(job.Promise)
		if !job.OldPromise.IsZero() {
			promise += ", was " + dateText(job.OldPromise)
		}
		rows = append(rows, []string{job.ID, "due " + dateText(job.Due), promise, "at worst " + dateText(job.WorstCompletion)})
	}
	writeColumns(w, "  ", rows)
	if total > len(rows) {
		fmt.Fprintf(w, "  and %d more\n", total-len(rows))
	}
}
