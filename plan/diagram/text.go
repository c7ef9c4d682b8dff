package diagram

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

const (
	maxTextRows                = 200
	minTextWidth, maxTextWidth = 40, 200
	// minPlotWidth is kept even at the cost of the figures.
	minPlotWidth    = 20
	maxPyramidWidth = 7
	// The axis is repeated, so that there is one on every screen.
	textRowsPerAxis = 40
)

// Text draws the machine's three pictures one below the other, in UTF-8 and
// without colour. Lines fit the width, which is taken to be from 40 to 200. Of
// more than 200 jobs, it draws those with the highest worst lateness.
func Text(w io.Writer, m Machine, width int) error {
	if err := m.check(); err != nil {
		return err
	}
	s := newSheet(m, maxTextRows)
	page := textPage{width: min(max(width, minTextWidth), maxTextWidth)}
	page.sentence(shorten(s.name, page.width/2) + ": " + s.summary)
	page.sentence(s.omission)
	for i := range s.pictures {
		page.picture(s, kind(i))
	}
	_, err := io.WriteString(w, page.String())
	return err
}

type textPage struct {
	strings.Builder
	width int
}

func (t *textPage) line(text string) { t.WriteString(strings.TrimRight(text, " ") + "\n") }

func (t *textPage) sentence(text string) { t.wrap(strings.Fields(text), " ") }

// wrap fills lines with pieces, and breaks only between them.
func (t *textPage) wrap(pieces []string, separator string) {
	for len(pieces) > 0 {
		n := 1
		for n < len(pieces) && textWidth(strings.Join(pieces[:n+1], separator)) <= t.width {
			n++
		}
		t.line(strings.Join(pieces[:n], separator))
		pieces = pieces[n:]
	}
}

func (t *textPage) picture(s sheet, k kind) {
	p := s.pictures[k]
	t.line("")
	if !slices.ContainsFunc(p.rows, row.hasBar) {
		t.sentence(p.title + ": no job has a due.")
		return
	}
	plot := newTextPlot(p, s.ids, t.width)
	t.wrap(append([]string{p.title}, plot.legend()...), "   ")
	for _, part := range s.parts(textRowsPerAxis) {
		plot := plot.showing(part.pictures[k])
		for _, line := range plot.axis() {
			t.line(line)
		}
		for i, r := range plot.rows {
			t.line(plot.line(part.ids[i], plot.marks(r), r.figures))
		}
	}
	for _, note := range p.notes(s.ids) {
		t.sentence(note)
	}
}

// A textPlot is a picture laid out in cells. Its lines are an id, the cells with
// a margin on each side, and the columns of figures that there is room for.
type textPlot struct {
	picture
	idWidth, cells int
	columns        []int
}

func newTextPlot(p picture, ids []string, width int) textPlot {
	plot := textPlot{picture: p, idWidth: idWidth(ids, min(maxIDWidth, width/4))}
	plot.cells = width - plot.idWidth - len(" <>")
	for i, column := range p.figureWidths() {
		// A due has its pin, so its figure is there only if there is room to spare.
		if left := plot.cells - column - 2; left < minPlotWidth || p.kind == timeline && i > 0 && left < 2*minPlotWidth {
			break
		}
		plot.cells -= column + 2
		plot.columns = append(plot.columns, column)
	}
	if p.kind == lateness && len(plot.columns) == 1 {
		// The best lateness alone would flatter the plan.
		plot.cells, plot.columns = plot.cells+plot.columns[0]+2, nil
	}
	return plot
}

// showing keeps the layout for a part of the picture.
func (p textPlot) showing(part picture) textPlot {
	p.picture = part
	// Pyramids read best as equal columns.
	if n := int(p.scale.length() / 2); p.kind == pyramids && n <= p.cells {
		p.cells = n * min(p.cells/n, maxPyramidWidth)
	}
	return p
}

func (p textPlot) line(id, cells string, figures []string) string {
	id = shorten(id, p.idWidth)
	line := id + strings.Repeat(" ", p.idWidth-textWidth(id)+1) + cells
	for column, width := range p.columns {
		line += fmt.Sprintf("  %*s", width, figures[column])
	}
	return line
}

// cell returns the cell of a fraction of the scale. Cell 0 is the left margin.
func (p textPlot) cell(fraction float64) int {
	return 1 + min(int(math.Floor(fraction*float64(p.cells)+1e-9)), p.cells-1)
}

func (p textPlot) blank() []rune { return []rune(strings.Repeat(" ", p.cells+2)) }

func (p textPlot) axis() (lines []string) {
	periods, labels, rule := p.blank(), p.blank(), []rune(" "+strings.Repeat("─", p.cells)+" ")
	for _, tick := range p.ticks(p.cells) {
		at := p.cell(p.scale.fraction(tick.at))
		rule[at] = '┬'
		write(labels, at-len(tick.label)/2, tick.label)
		write(periods, at-len(tick.label)/2, tick.period)
	}
	none := make([]string, len(p.headers))
	if strings.TrimSpace(string(periods)) != "" {
		lines = append(lines, p.line("", string(periods), none))
	}
	return append(lines, p.line("", string(labels), none), p.line("job", string(rule), p.headers))
}

// write moves text to fit the line, and drops it if it would touch other text.
func write(line []rune, at int, text string) {
	at = max(0, min(at, len(line)-len(text)))
	if end := at + len(text); end <= len(line) && strings.TrimSpace(string(line[max(0, at-1):end])) == "" {
		copy(line[at:], []rune(text))
	}
}
