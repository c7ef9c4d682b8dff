package main

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
)

const (
	jobsExplainedInText = 12
	overlapsShown       = 5
)

func (s *shopAnalysis) writeText(ctx context.Context, out io.Writer, columns int) error {
	s.writeHeading(out)
	if len(s.machines) > machinesInFull && !s.list && !s.diagram {
		s.writeOverview(out)
		return nil
	}
	for _, m := range s.machines {
		s.writeSummary(out, m)
		s.writeJobs(out, m)
		s.writeFavourable(out, m, jobsExplainedInText)
		if err := s.writeExtras(ctx, out, m.machineSet, nil, columns); err != nil {
			return err
		}
	}
	fmt.Fprint(out, `
Tops (*) keep their order, and number the PYRAMIDS. A job may run on either side of its tops.
RELEASE, TAKES and DUE are the worst case. LATENESS spans all sequences and windows.
`)
	s.writeDiagramHint(out)
	return nil
}

func (s *shopAnalysis) writeOverview(out io.Writer) {
	rows := [][]string{{"MACHINE", "JOBS", "TOPS", "SEQUENCES", "OPTIMUM FROM", "TO", "WINDOWS"}}
	for _, m := range s.machines[:min(len(s.machines), rowsShown)] {
		lower, upper := m.Bounds()
		windows := "overlap"
		if len(m.overlaps) == 0 {
			windows = "disjoint"
		}
		rows = append(rows, []string{
			printable(m.name), strconv.Itoa(len(m.Jobs)), strconv.Itoa(len(m.Tops())),
			sequenceCount(m.Log10Sequences()), s.latenessCell(lower), s.latenessCell(upper), windows,
		})
	}
	writePlanTable(out, rows, len(s.machines))
	for _, m := range s.machines {
		s.writeFavourable(out, m, 0)
	}
	fmt.Fprintln(out, "\nSEQUENCES is the paper's formula, a lower bound. --json has each job's figures.")
}

func (s *shopAnalysis) writeSummary(out io.Writer, m machineAnalysis) {
	tops := m.Tops()
	fmt.Fprintf(out, "\n%s: %s, %s\n", s.title(m.machineSet), counted(len(m.Jobs), "job"), counted(len(tops), "top"))
	fmt.Fprintf(out, "  Tops       %s\n", idList(m.ids(tops), idsInALine))
	fmt.Fprintf(out, "  Sequences  %s by the paper's formula, which is a lower bound\n", sequenceCount(m.Log10Sequences()))
	if lower, upper := m.Bounds(); upper != -plan.Never {
		fmt.Fprintf(out, "  Optimum    a maximum lateness from %s to %s\n", s.timeline.Length(lower), s.timeline.Length(upper))
	}
	if len(m.overlaps) == 0 {
		fmt.Fprintln(out, "  Windows    disjoint, so every scenario has these same sequences (Property 1)")
		return
	}
	fmt.Fprintln(out, "  Windows    not disjoint, so only the worst case is sure to have its optimum here")
	indent := strings.Repeat(" ", len("  Windows    "))
	for _, o := range m.overlaps[:min(len(m.overlaps), overlapsShown)] {
		fmt.Fprintf(out, "%sthe %s of %s overlaps the %s of %s\n", indent,
			windowName(o.AIsDue), printable(m.Jobs[o.A].ID), windowName(o.BIsDue), printable(m.Jobs[o.B].ID))
	}
	if len(m.overlaps) > overlapsShown || !m.allOverlaps {
		fmt.Fprintf(out, "%sand more, which --json lists up to --limit\n", indent)
	}
}

func (s *shopAnalysis) writeJobs(out io.Writer, m machineAnalysis) {
	rows := [][]string{{"  JOB", "RELEASE", "TAKES", "DUE", "LATENESS FROM", "TO", "PYRAMIDS"}}
	for j, task := range m.Worst[:min(len(m.Jobs), rowsShown)] {
		first, last := m.Pyramids(j)
		pyramids := strconv.Itoa(first + 1)
		if last > first {
			pyramids += "-" + strconv.Itoa(last+1)
		}
		best, worst := m.Lateness(j)
		rows = append(rows, []string{
			m.jobCell(j), s.dateCell(m.ReleaseDate(j)), s.timeline.Length(task.Processing), s.dateCell(m.DueDate(j)),
			s.latenessCell(best), s.latenessCell(worst), pyramids,
		})
	}
	writePlanTable(out, rows, len(m.Jobs))
	if len(s.chosen) == 0 && len(m.Jobs) > jobsExplainedInText {
		fmt.Fprintln(out, "  --job ID gives a job's most and least favourable sequence.")
	}
}

// writeFavourable shows the sequences behind the best and the worst lateness.
func (s *shopAnalysis) writeFavourable(out io.Writer, m machineAnalysis, mostJobs int) {
	var jobs []int
	widest := 0
	for j := range m.Jobs {
		if s.explains(m, j, mostJobs) {
			jobs, widest = append(jobs, j), max(widest, screenWidth(printable(m.Jobs[j].ID)))
		}
	}
	if len(jobs) > 0 {
		fmt.Fprintf(out, "\n  The most and the least favourable sequence on %s, up to each job\n", printable(m.name))
	}
	for _, j := range jobs {
		id := printable(m.Jobs[j].ID)
		fmt.Fprintf(out, "    %s%*s  most   %s\n", id, widest-screenWidth(id), "", idList(m.ids(m.MostFavourable(j)), len(m.Jobs)))
		fmt.Fprintf(out, "    %*s  least  %s\n", widest, "", idList(m.ids(m.LeastFavourable(j)), len(m.Jobs)))
	}
}
