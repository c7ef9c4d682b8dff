package main

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/solver"
)

func (s *shopPlan) writeText(ctx context.Context, out io.Writer, columns int) error {
	s.writeHeading(out)
	listsJobs := !s.tradeoff && !s.all
	if len(s.machines) > machinesInFull && listsJobs && !s.list && !s.diagram {
		s.writeOverview(out)
		return nil
	}
	for _, m := range s.machines {
		s.writeSummary(out, m)
		if listsJobs {
			s.writeJobs(out, m)
		}
		if err := s.writeExtras(ctx, out, m.machineSet, m.solved.Promises, columns); err != nil {
			return err
		}
		if s.tradeoff {
			s.writeTradeoff(out, m)
		}
		if s.all {
			if err := s.writeAdmissible(ctx, out, m); err != nil {
				return err
			}
		}
	}
	if listsJobs {
		fmt.Fprint(out, `
Jobs are listed in one safe sequence. Tops (*) keep their order; the others may move.
RELEASE, TAKES and DUE are the worst case. ENDS spans all sequences and windows.
`)
		s.writeDiagramHint(out)
	}
	if s.tradeoff {
		fmt.Fprintln(out, "\nEach row is the plan of --promise uniform --target TARGET. Targets that buy nothing are left out.")
	}
	return nil
}

func (s *shopPlan) writeOverview(out io.Writer) {
	rows := [][]string{{"MACHINE", "JOBS", "LATE", "LMAX", "PROMISED", "SEQUENCES", "STATUS"}}
	for _, m := range s.machines[:min(len(s.machines), rowsShown)] {
		status := string(m.solved.Status)
		if m.solved.Status != solver.Optimal && m.hasDues() {
			status += ", at least " + s.timeline.Length(m.solved.LowerBound)
		}
		if !m.solved.TargetMet {
			status += ", target not met"
		}
		rows = append(rows, []string{
			printable(m.name), strconv.Itoa(len(m.Jobs)), strconv.Itoa(m.promisedLate()),
			s.latenessCell(m.solved.Lmax), s.latenessCell(m.solved.PromisedLateness), sequenceCount(m.Log10Sequences()), status,
		})
	}
	writePlanTable(out, rows, len(s.machines))
	fmt.Fprintln(out, "\nLATE counts the jobs promised after their due. --json has each job's promise.")
}

func (s *shopPlan) writeSummary(out io.Writer, m machinePlan) {
	length, p := s.timeline.Length, m.solved
	fmt.Fprintf(out, "\n%s: %s", s.title(m.machineSet), counted(len(m.Jobs), "job"))
	switch late := m.promisedLate(); {
	case !m.hasDues():
		fmt.Fprintln(out, ", with no due and so no promise")
		return
	case late > 0:
		fmt.Fprintf(out, ", %d promised late, by up to %s\n", late, length(p.PromisedLateness))
	case p.PromisedLateness < 0:
		fmt.Fprintf(out, ", every due met with %s to spare\n", length(-p.PromisedLateness))
	default:
		fmt.Fprintln(out, ", every due met")
	}
	proof := "proven optimal"
	if p.Status != solver.Optimal {
		proof = "bounded: the search stopped early, and no sequence is below " + length(p.LowerBound)
	}
	if !p.TargetMet {
		proof += "; the target is not met"
	}
	fmt.Fprintf(out, "  Maximum lateness  %s in the worst case, %s\n", length(p.Lmax), proof)
	fmt.Fprintf(out, "  Safe sequences    at least %s\n", sequenceCount(m.Log10Sequences()))
}

func (s *shopPlan) writeJobs(out io.Writer, m machinePlan) {
	date := s.dateCell
	rows := [][]string{{"  JOB", "RELEASE", "TAKES", "DUE", "PROMISE", "ENDS FROM", "TO", ""}}
	for _, j := range m.solved.Witness[:min(len(m.Jobs), rowsShown)] {
		worst, remark := m.Worst[j], ""
		if late := m.lateBy(j); late > 0 {
			remark = "late by " + s.timeline.Length(late)
		}
		rows = append(rows, []string{
			m.jobCell(j), date(m.ReleaseDate(j)), s.timeline.Length(worst.Processing),
			date(m.DueDate(j)), date(m.promiseDate(j)), date(m.EndDate(m.Best[j], m.BestEnds[j])), date(m.EndDate(worst, m.WorstEnds[j])), remark,
		})
	}
	writePlanTable(out, rows, len(m.Jobs))
}

func (s *shopPlan) writeTradeoff(out io.Writer, m machinePlan) {
	if len(m.trades) == 0 {
		return
	}
	rows := [][]string{{"", "TARGET", "ABOVE THE BEST", "SAFE SEQUENCES", ""}}
	for _, trade := range m.trades {
		remark := ""
		if trade.Target <= 0 {
			remark = "on time"
		}
		rows = append(rows, []string{
			"", s.timeline.Length(trade.Target), s.timeline.Length(trade.Target - m.solved.Lmax), sequenceCount(trade.Log10Sequences), remark,
		})
	}
	writePlanTable(out, rows, len(m.trades))
}

func (s *shopPlan) writeAdmissible(ctx context.Context, out io.Writer, m machinePlan) error {
	sequencesShown, idsShown := 4, idsInALine
	if s.list {
		sequencesShown, idsShown = s.limit, len(m.Jobs)
	}
	for i, keys := range m.admissible {
		set := m.withKeys(keys)
		fmt.Fprintf(out, "\n  Structure %d: tops %s; sequences at least %s\n", i+1, idList(set.ids(set.Tops()), idsShown), sequenceCount(set.Log10Sequences()))
		_, complete, err := set.writeSequences(ctx, out, sequencesShown, idsShown)
		if err != nil {
			return err
		}
		if !complete {
			fmt.Fprintln(out, "    and more")
		}
	}
	switch found := counted(len(m.admissible), "admissible structure"); {
	case m.allAdmissible:
		fmt.Fprintf(out, "\n  %s in all.\n", found)
	case len(m.admissible) == s.limit:
		fmt.Fprintf(out, "\n  The list stops after %s; --limit N goes further.\n", found)
	default:
		fmt.Fprintf(out, "\n  The search stopped after %s; a larger --budget goes further.\n", found)
	}
	return nil
}

func (m machinePlan) lateBy(j int) plan.Time { return m.solved.Promises[j] - m.Worst[j].Due }

func (m machinePlan) promisedLate() (count int) {
	for j := range m.Jobs {
		if m.lateBy(j) > 0 {
			count++
		}
	}
	return count
}
