package diagram

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
)

const (
	barHeight = 8.0
	// gutter is the room at each end of a plot for the marks of what lies beyond.
	gutter = 14.0
	// The axes are repeated, so that there is one on every screen.
	svgRowsPerAxis = 40
)

var plotWidths = [...]float64{pyramids: 200, lateness: 250, timeline: 330}

// A layout is shared by all the machines, so that their pictures line up.
type layout struct {
	panels []panel
	right  float64
}

// A panel is the place of one picture: a plot, and then columns of figures.
type panel struct {
	left, width float64
	columns     []float64
}

func (p panel) x(s scale, t plan.Time) float64 { return p.left + s.fraction(t)*p.width }

// columnEnd is where the figures of a column are aligned.
func (p panel) columnEnd(column int) float64 {
	x := p.left + p.width + gutter - 10
	for _, width := range p.columns[:column+1] {
		x += width
	}
	return x
}

func (p panel) right() float64 { return p.columnEnd(len(p.columns) - 1) }

func newLayout(sheets []sheet) (l layout) {
	ids := 0
	for _, s := range sheets {
		ids = max(ids, idWidth(s.ids, maxIDWidth))
		for i, p := range s.pictures {
			if i == len(l.panels) {
				l.panels = append(l.panels, panel{width: plotWidths[p.kind], columns: make([]float64, len(p.headers))})
			}
			for column, width := range p.figureWidths() {
				l.panels[i].columns[column] = max(l.panels[i].columns[column], figureWidth*float64(width)+12)
			}
		}
	}
	l.right = margin + charWidth*float64(ids) - gutter
	for i := range l.panels {
		l.panels[i].left = l.right + 2*gutter + 4
		l.right = l.panels[i].right()
	}
	return l
}

func (s *svgPage) table(sheet sheet) {
	height := 20.0
	if len(sheet.ids) > svgRowsPerAxis/2 {
		height = 15
	}
	for i, p := range sheet.pictures {
		s.text("title", s.layout.panels[i].left, s.y+8, p.title)
	}
	s.y += lineHeight
	for _, part := range sheet.parts(svgRowsPerAxis) {
		s.axes(part, float64(len(part.ids))*height)
		for j := range part.ids {
			s.job(part, j, height)
			s.y += height
		}
		s.y += 8
	}
}

// axes draws the ticks and headers, and the grid of the rows that follow.
func (s *svgPage) axes(sheet sheet, depth float64) {
	ticks := make([][]tick, len(sheet.pictures))
	for i, p := range sheet.pictures {
		if slices.ContainsFunc(p.rows, row.hasBar) {
			ticks[i] = p.ticks(int(s.layout.panels[i].width / figureWidth))
		}
	}
	if slices.ContainsFunc(ticks[timeline], func(t tick) bool { return t.period != "" }) {
		s.y += 13
	}
	labels := s.y + 7
	s.y += lineHeight
	s.note(margin, labels, "job")
	s.line("grid", margin-4, s.y, s.layout.right+4, s.y)
	for i, p := range sheet.pictures {
		panel := s.layout.panels[i]
		for _, tick := range ticks[i] {
			x, class := panel.x(p.scale, tick.at), "grid"
			if p.kind == lateness && tick.at == 0 {
				class = "zero"
			}
			s.line(class, x, s.y-3, x, s.y+depth)
			s.text("tick", x, labels, tick.label)
			if tick.period != "" {
				s.text("period", x-3*float64(len(tick.label)), labels-13, tick.period)
			}
		}
		for column, header := range p.headers {
			s.text("header", panel.columnEnd(column), labels, header)
		}
	}
}

// job draws a row across all the pictures, with its whole id and figures as a tooltip.
func (s *svgPage) job(sheet sheet, j int, height float64) {
	y, captions := s.y+height/2, []string{sheet.ids[j]}
	for _, p := range sheet.pictures {
		captions = append(captions, p.rows[j].caption)
	}
	fmt.Fprintf(s, `<g class="job"><title>%s</title>`+"\n", html.EscapeString(strings.Join(captions, "\n")))
	if j%2 == 1 {
		s.box("band", margin-4, s.layout.right+4, y, height)
	}
	s.text("id", margin, y, shorten(sheet.ids[j], maxIDWidth))
	for i, p := range sheet.pictures {
		panel, r := s.layout.panels[i], p.rows[j]
		if p.kind == pyramids {
			s.membership(panel, p.scale, r, y)
		} else {
			s.bar(panel, p.scale, r, y)
			s.pins(panel, p, r, y)
		}
		for column, figure := range r.figures {
			class := "figure"
			if p.kind == lateness && strings.HasPrefix(figure, "+") {
				class += " past-due"
			}
			s.text(class, panel.columnEnd(column), y, figure)
		}
	}
	s.WriteString("</g>\n")
}

func (c *canvas) membership(p panel, s scale, r row, y float64) {
	if r.top {
		c.symbol("top", p.x(s, r.from+1), y, topOutline)
	} else {
		c.box("member", p.x(s, r.from), p.x(s, r.to), y, barHeight)
	}
}

func (c *canvas) bar(p panel, s scale, r row, y float64) {
	if from, to := p.x(s, r.release), p.x(s, r.from); from < to {
		c.line("wait", from, y, to, y)
	}
	if !r.hasBar() || r.to < s.low || r.from > s.high {
		return
	}
	c.box("bar", p.x(s, r.from), p.x(s, r.to), y, barHeight)
	if r.late() && r.lateAfter < s.high {
		c.box("late", p.x(s, max(r.from, r.lateAfter)), p.x(s, r.to), y, barHeight)
	}
}

func (c *canvas) pins(panel panel, p picture, r row, y float64) {
	if p.scale.holds(r.due) {
		c.symbol("due", panel.x(p.scale, r.due), y, dueOutline)
	}
	if p.scale.holds(r.promise) {
		c.symbol("promise", panel.x(p.scale, r.promise), y, promiseOutline)
	}
	before, after := p.overflow(r)
	if before {
		c.symbol("beyond", panel.left-gutter/2-1, y, beforeOutline)
	}
	if after {
		c.symbol("beyond", panel.left+panel.width+gutter/2+1, y, afterOutline)
	}
}
