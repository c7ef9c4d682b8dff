package diagram

import (
	"fmt"
	"io"
	"slices"
	"sort"
)

// The limits keep a document small and short enough for viewers to open.
const (
	maxMachines       = 24
	maxRowsPerMachine = 500
	maxRows           = 1000
)

const (
	margin     = 20.0
	lineHeight = 18.0
)

// SVG draws the machines one below the other, each with its three pictures side
// by side, as a document that needs no other file. It draws the first 24
// machines and at most 1,000 jobs, 500 to a machine: those with the highest worst
// lateness.
func SVG(w io.Writer, machines []Machine) error {
	shown := machines[:min(len(machines), maxMachines)]
	sheets, limit := make([]sheet, len(shown)), rowLimit(shown)
	var used usage
	for i, m := range shown {
		if err := m.check(); err != nil {
			return err
		}
		sheets[i] = newSheet(m, limit)
		for _, p := range sheets[i].pictures {
			used.add(p)
		}
	}

	page := svgPage{layout: newLayout(sheets), y: margin}
	page.reach(page.layout.right)
	switch {
	case len(machines) == 0:
		page.sentence("No machines.")
	case len(shown) < len(machines):
		page.sentence(fmt.Sprintf("Showing the first %s; %s left out.", count(len(shown), "machine"), count(len(machines)-len(shown), "machine")))
	}
	if len(page.layout.panels) > 0 {
		page.legend(used)
	}
	for _, s := range sheets {
		page.sheet(s)
	}
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" class="leeway" role="img" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f">
<title>Pyramids, lateness and timeline of each job</title>
%s<rect class="page" width="100%%" height="100%%" rx="6"/>
%s</svg>
`, page.right+margin, page.y+margin/2, style, page.String())
	return err
}

// rowLimit shares out the rows: what small machines do not need goes to the rest.
func rowLimit(machines []Machine) int {
	return sort.Search(maxRowsPerMachine, func(limit int) bool {
		rows := 0
		for _, m := range machines {
			rows += min(len(m.Jobs), limit+1)
		}
		return rows > maxRows
	})
}

// An svgPage is filled from the top down; y is how far.
type svgPage struct {
	canvas
	layout layout
	y      float64
}

func (s *svgPage) sentence(text string) {
	s.note(margin, s.y+lineHeight/2, text)
	s.y += lineHeight
}

// A key is an entry of the legend. Its sample is drawn around a point.
type key struct {
	meaning string
	sample  func(x, y float64)
}

func (s *svgPage) legend(used usage) {
	box := func(class string) func(x, y float64) {
		return func(x, y float64) { s.box(class, x-9, x+9, y, barHeight) }
	}
	symbol := func(class, outline string) func(x, y float64) {
		return func(x, y float64) { s.symbol(class, x, y, outline) }
	}
	late, promise := when(used.late, key{"late", box("late")}), when(used.promise, key{"promise", symbol("promise", promiseOutline)})
	columns := [][]key{
		pyramids: {{"top: runs in this order", symbol("top", topOutline)}, {"runs before or after these tops", box("member")}},
		lateness: slices.Concat([]key{{"best to worst lateness", box("bar")}}, late, promise,
			when(used.overflow, key{"off the scale", symbol("beyond", afterOutline)})),
		timeline: slices.Concat([]key{{"earliest start to latest end", box("bar")}},
			when(used.due, key{"due", symbol("due", dueOutline)}), promise, late,
			when(used.waiting, key{"released", func(x, y float64) { s.line("wait", x-9, y, x+9, y) }})),
	}
	bottom := s.y
	s.WriteString(`<g class="legend">` + "\n")
	for i, keys := range columns {
		panel := s.layout.panels[i]
		x, y := panel.left, s.y+lineHeight/2
		for _, k := range keys {
			width := 24 + proseWidth(k.meaning)
			if x > panel.left && x+width > panel.right() {
				x, y = panel.left, y+lineHeight
			}
			k.sample(x+9, y)
			s.note(x+24, y, k.meaning)
			x += width + 10
		}
		bottom = max(bottom, y+lineHeight/2)
	}
	s.WriteString("</g>\n")
	s.y = bottom + 6
}

func (s *svgPage) sheet(sheet sheet) {
	s.y += 20
	name := shorten(sheet.name, 2*maxIDWidth)
	s.text("name", margin, s.y, name)
	s.note(margin+12*float64(textWidth(name))+12, s.y, sheet.summary)
	s.y += 14
	if sheet.omission != "" {
		s.sentence(sheet.omission)
	}
	if len(sheet.ids) > 0 {
		s.table(sheet)
	}
	for _, p := range sheet.pictures {
		for _, note := range p.notes(sheet.ids) {
			s.sentence(note)
		}
	}
}
