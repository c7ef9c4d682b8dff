package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

type analyzed struct {
	machineAnalysisJSON
	listed
}

func TestAnalyzeReproducesThePaper(t *testing.T) {
	for file, want := range map[string]string{
		table1: "tops [2 4 5 7], 24 by formula, 26 listed, optimum -2..11, disjoint true, -29..0 -6..3 -9..1 -2..11 -10..1 -28..7 -14..-5",
		table2: "tops [1 4], 12 by formula, 12 listed, optimum -3..11, disjoint true, -5..8 -31..10 -7..8 -3..11 -9..4",
	} {
		m := machinesOf[analyzed](t, outputOf(t, file, "analyze - --json --list"))[0]
		got := fmt.Sprintf("tops %v, %s by formula, %d listed, optimum %v..%v, disjoint %t,",
			m.Tops, m.FormulaCount, len(m.Sequences), *m.OptimumBounds.Lower, *m.OptimumBounds.Upper, m.WindowsDisjoint)
		for _, job := range m.Jobs {
			got += fmt.Sprintf(" %v..%v", *job.BestLateness, *job.WorstLateness)
		}
		if got != want || !m.SequencesComplete {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	wantParts(t, outputOf(t, table1, "analyze - --list --job 6"),
		"Tops       2 4 5 7\n", "24 by the paper's formula", "from -2 to 11", "6  most   6\n", "least  2 3 1 4 6\n", "26 sequences in all")
}

func TestAnalyzeExplainsAJob(t *testing.T) {
	wantParts(t, outputOf(t, table1, "analyze - --json"),
		`{"id":"6","top":false,"due":34,"structure":{"release":0,"due":34},"pyramids":{"first":1,"last":2},"most_favourable":["6"],"least_favourable":["2","3","1","4","6"],`)
}

func TestAnalyzeNamesOverlaps(t *testing.T) {
	const file = "id,release_min,release_max,processing,due\na,0,5,1,20\nb,4,21,1,30"
	wantParts(t, outputOf(t, file, "analyze -"), "not disjoint", "the release of a overlaps the release of b")
	wantParts(t, outputOf(t, file, "analyze - --json --limit 1"),
		`"windows_disjoint":false,"overlaps":[[{"job":"a","window":"release"},{"job":"b","window":"release"}]],"overlaps_complete":false`)
}

func TestAnalyzeBoundsWhatItPrints(t *testing.T) {
	file := manyJobs(jobsExplainedInJSON+1, 1)
	for flags, want := range map[string]int{"": 0, "--job 3 --job 7": 2} {
		output := outputOf(t, file, "analyze - --json --list --limit 3 "+flags)
		if got := strings.Count(output, "least_favourable"); got != want {
			t.Errorf("%q: the sequences of %d jobs", flags, got)
		}
		if m := machinesOf[analyzed](t, output)[0]; len(m.Sequences) != 3 || m.SequencesComplete || len(m.FormulaCount) != len(fmt.Sprintf("%.0f", 0x1p200)) {
			t.Errorf("%q: %d sequences of %s", flags, len(m.Sequences), m.FormulaCount)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAnEndlessListEndsWithItsOutput(t *testing.T) {
	for _, format := range []string{"--json", "--json=false"} {
		args := []string{"analyze", "-", "--list", "--limit", "0", format}
		if code := execute(t.Context(), args, strings.NewReader(manyJobs(80, 1)), fullDisk{}, io.Discard); code != exitFailure {
			t.Errorf("%s: exit %d", format, code)
		}
	}
}
