package diagram

import (
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leeway-scheduling/leeway/plan"
)

type element struct {
	XMLName  xml.Name
	Class    string    `xml:"class,attr"`
	X        float64   `xml:"x,attr"`
	Y        float64   `xml:"y,attr"`
	X1       float64   `xml:"x1,attr"`
	Width    string    `xml:"width,attr"`
	Height   string    `xml:"height,attr"`
	Path     string    `xml:"d,attr"`
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`
}

func (e element) all(class string) (found []element) {
	for _, child := range e.Children {
		if child.Class == class {
			found = append(found, child)
		}
	}
	return found
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	n, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// ends returns the left and right of a box, or twice the centre of a symbol.
func (e element) ends(t *testing.T) [2]float64 {
	if e.Path != "" {
		x := number(t, strings.Fields(e.Path[1:])[0])
		return [2]float64{x, x}
	}
	return [2]float64{e.X, e.X + number(t, e.Width)}
}

func drawSVG(t *testing.T, machines ...Machine) (root element, source string) {
	t.Helper()
	var out strings.Builder
	if err := SVG(&out, machines); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal([]byte(out.String()), &root); err != nil {
		t.Fatal(err)
	}
	return root, out.String()
}

// readAxes gives each picture's x for a value, from the tick labels as a reader would.
func readAxes(t *testing.T, root element) (axes []func(value float64) float64) {
	ticks := root.all("tick")
	for i, first := range ticks {
		if i > 0 && number(t, first.Text) > number(t, ticks[i-1].Text) {
			continue
		}
		origin := number(t, first.Text)
		slope := (ticks[i+1].X - first.X) / (number(t, ticks[i+1].Text) - origin)
		axes = append(axes, func(value float64) float64 { return first.X + slope*(value-origin) })
	}
	return axes
}

func TestGeometryMatchesThePaper(t *testing.T) {
	root, _ := drawSVG(t, promised(table1()))
	axes := readAxes(t, root)
	if len(axes) != 3 || len(root.all("job")) != 7 {
		t.Fatalf("got %d axes and %d jobs", len(axes), len(root.all("job")))
	}
	if zero := root.all("zero"); len(zero) != 1 || math.Abs(zero[0].X1-axes[lateness](0)) > 0.5 {
		t.Errorf("zero is at %v, want %v", zero, axes[lateness](0))
	}
	paper := map[string]struct {
		top                                  bool
		first, last, best, worst, start, due float64
	}{
		"1": {false, 1, 3, -29, 0, 10, 44}, "2": {true, 1, 1, -6, 3, 13, 25}, "3": {false, 1, 1, -9, 1, 11, 27},
		"4": {true, 2, 2, -2, 11, 24, 30}, "5": {true, 3, 3, -10, 1, 30, 43}, "6": {false, 1, 2, -28, 7, 0, 34},
		"7": {true, 4, 4, -14, -5, 35, 51},
	}
	on := func(k kind, from, to float64) [2]float64 { return [2]float64{axes[k](from), axes[k](to)} }
	for _, job := range root.all("job") {
		id := job.all("id")[0].Text
		p := paper[id]
		end, promise := p.due+p.worst, max(p.worst, 0)
		for class, want := range map[string][][2]float64{
			"top":     when(p.top, on(pyramids, p.first, p.first)),
			"member":  when(!p.top, on(pyramids, p.first-0.5, p.last+0.5)),
			"bar":     {on(lateness, p.best, p.worst), on(timeline, p.start, end)},
			"late":    when(p.worst > 0, on(lateness, 0, p.worst), on(timeline, p.due, end)),
			"due":     {on(timeline, p.due, p.due)},
			"promise": {on(lateness, promise, promise), on(timeline, p.due+promise, p.due+promise)},
		} {
			if !slices.EqualFunc(job.all(class), want, func(e element, want [2]float64) bool {
				got := e.ends(t)
				return math.Abs(got[0]-want[0]) < 1 && math.Abs(got[1]-want[1]) < 1
			}) {
				t.Errorf("job %s, %s: got %v, want %v", id, class, job.all(class), want)
			}
		}
	}
}

func TestEveryJobIsDrawnOnThePage(t *testing.T) {
	for _, m := range randomMachines(t)[:150] {
		root, source := drawSVG(t, m)
		if len(root.all("job")) != len(m.Jobs) || strings.Contains(source, "NaN") || strings.Contains(source, "Inf") {
			t.Fatalf("%s: got\n%s", m.Name, source)
		}
		width, height := number(t, root.Width), number(t, root.Height)
		for _, job := range root.all("job") {
			for _, e := range job.Children {
				if e.Width == "" && e.Path == "" {
					continue
				}
				if ends := e.ends(t); ends[0] < 0 || ends[1] < ends[0] || ends[1] > width || e.Y > height {
					t.Fatalf("%s: %v is outside %v by %v", m.Name, e, width, height)
				}
			}
		}
	}
}

func TestOutliersDoNotFlattenTheRest(t *testing.T) {
	root, source := drawSVG(t, awkward(t))
	for _, job := range root.all("job") {
		id, want := job.all("id")[0].Text, 0
		if id == "overdue" || id == "far" {
			want = 2
		}
		if len(job.all("beyond")) != want || strings.Count(source, "Off the scale: "+id+",") != want {
			t.Errorf("job %s: want %d arrows, and as many notes", id, want)
		}
	}
}

func TestIDsStayText(t *testing.T) {
	for id, want := range map[string]string{
		`</text><b a="1">&amp;`: `</text><b a="1">&amp;`,
		"a\u202eb\x00\uffff":    `a\u202eb\x00\uffff`,
		"\xff]]>":               `\xff]]>`,
		`C:\\jobs\"7" 100%d`:    `C:\\jobs\"7" 100%d`,
		"заказ 東京":              "заказ 東京",
	} {
		m := analyzed(plain, task(0, 1, 2))
		m.Name, m.Jobs[0].ID = id, id
		root, _ := drawSVG(t, m)
		if got, name := root.all("job")[0].all("id")[0].Text, root.all("name")[0].Text; got != want || name != want {
			t.Errorf("%q is shown as %q and %q, want %q", id, got, name, want)
		}
	}
}

func TestSVGSaysWhatItLeavesOut(t *testing.T) {
	for _, c := range []struct {
		machines []Machine
		rows     int
		says     string
	}{
		{nil, 0, "No machines."},
		{[]Machine{analyzed(plain)}, 0, "no jobs"},
		{[]Machine{crowd(plan.MaxJobs)}, 500, "99,500 jobs left out"},
		{[]Machine{crowd(600), crowd(600), crowd(10)}, 1000, "105 jobs left out"},
		{slices.Repeat([]Machine{crowd(500)}, 320), 984, "296 machines left out"},
	} {
		root, source := drawSVG(t, c.machines...)
		if rows := len(root.all("job")); rows != c.rows || !strings.Contains(source, c.says) {
			t.Errorf("got %d rows, want %d and the words %q", rows, c.rows, c.says)
		}
		// Renderers built on Cairo refuse a taller image.
		if height := number(t, root.Height); height > math.MaxInt16 {
			t.Errorf("%s: %v pixels high", c.says, height)
		}
	}
}

func BenchmarkSVG(b *testing.B) {
	for _, n := range []int{200, plan.MaxJobs} {
		machines := []Machine{crowd(n)}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if err := SVG(io.Discard, machines); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
