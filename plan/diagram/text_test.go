package diagram

import (
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/leeway-scheduling/leeway/plan"
)

var update = flag.Bool("update", false, "rewrite the pictures in testdata")

func drawText(t *testing.T, m Machine, width int) string {
	t.Helper()
	var out strings.Builder
	if err := Text(&out, m, width); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTextMatchesItsPicture(t *testing.T) {
	for name, got := range map[string]string{
		"table1":  drawText(t, table1(), 80),
		"awkward": drawText(t, awkward(t), 100),
		"narrow":  drawText(t, awkward(t), 40),
		"no-dues": drawText(t, analyzed(plain, task(0, 5, plan.Never), task(2, 5, plan.Never)), 60),
		"instant": drawText(t, analyzed(plain, task(0, 0, 0)), 60),
		"no-jobs": drawText(t, analyzed(plain), 60),
	} {
		path := filepath.Join("testdata", name+".txt")
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || got != string(want) {
			t.Errorf("%s differs (%v); -update rewrites it. Got:\n%s", path, err, got)
		}
	}
}

func TestTextFitsAndIsPrintable(t *testing.T) {
	for i, m := range append(randomMachines(t), awkward(t)) {
		width := minTextWidth + i%100
		for line := range strings.Lines(drawText(t, m, width)) {
			line = strings.TrimSuffix(line, "\n")
			if textWidth(line) > width || strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsGraphic(r) }) {
				t.Fatalf("%s at width %d: %q", m.Name, width, line)
			}
		}
	}
}

func TestEveryBarShowsInText(t *testing.T) {
	for _, m := range randomMachines(t) {
		s := newSheet(m, maxTextRows)
		for _, p := range s.pictures {
			plot := newTextPlot(p, s.ids, 80)
			for _, r := range p.rows {
				marks := plot.marks(r)
				if strings.ContainsAny(marks, "━┿▒▲●◆■«»") != r.hasBar() || strings.ContainsRune(marks, lateGlyph) && !r.late() {
					t.Fatalf("%s, %s: %q for %s", m.Name, p.title, marks, r.caption)
				}
			}
		}
	}
}

func TestRowOrderDoesNotMatter(t *testing.T) {
	m := table1()
	want := drawText(t, m, 80)
	slices.Reverse(m.Jobs)
	if got := drawText(t, m, 80); got != want {
		t.Errorf("got:\n%swant:\n%s", got, want)
	}
}

func TestRowsAreASequenceOfTheSet(t *testing.T) {
	m := table1()
	ids := newSheet(m, maxTextRows).ids
	var keys []plan.Interval
	for _, job := range m.Jobs {
		keys = append(keys, job.Keys)
	}
	for sequence := range plan.NewStructure(keys).Sequences() {
		if slices.EqualFunc(sequence, ids, func(j int, id string) bool { return m.Jobs[j].ID == id }) {
			return
		}
	}
	t.Errorf("%v is not in the set", ids)
}

func TestTextOfAHugeMachineKeepsTheLatestJob(t *testing.T) {
	got := drawText(t, crowd(plan.MaxJobs), 100)
	if !strings.Contains(got, "99,800 jobs left out") || strings.Count(got, "\nlatest ") != 3 || strings.Count(got, "\n") > 700 {
		t.Errorf("got:\n%s", got)
	}
}

func TestShorten(t *testing.T) {
	for _, c := range []struct {
		text  string
		limit int
		want  string
	}{
		{"WO-101", 6, "WO-101"},
		{"order-000017", 9, "orde…0017"},
		{"注文番号東京工場", 10, "注文…工場"},
		{strings.Repeat("e\u0301", 9), 5, "e\u0301e\u0301…e\u0301e\u0301"},
	} {
		if got := shorten(c.text, c.limit); got != c.want {
			t.Errorf("shorten(%q, %d) = %q, want %q", c.text, c.limit, got, c.want)
		}
	}
}

func TestErrors(t *testing.T) {
	reader, closed := io.Pipe()
	reader.CloseWithError(os.ErrClosed)
	for name, draw := range map[string]func(io.Writer, Machine) error{
		"Text": func(w io.Writer, m Machine) error { return Text(w, m, 80) },
		"SVG":  func(w io.Writer, m Machine) error { return SVG(w, []Machine{m}) },
	} {
		if err := draw(closed, table1()); !errors.Is(err, os.ErrClosed) {
			t.Errorf("%s to a closed pipe: %v", name, err)
		}
		if err := draw(io.Discard, Machine{Name: "lathe"}); err == nil || !strings.Contains(err.Error(), `"lathe": expected a timeline`) {
			t.Errorf("%s with no timeline: %v", name, err)
		}
	}
}
