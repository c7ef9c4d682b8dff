package diagram

import (
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
)

const (
	barGlyph, lateGlyph, topGlyph, waitGlyph = '━', '▒', '▲', '·'
	zeroGlyph, zeroOnBarGlyph                = '│', '┿'
	beforeGlyph, afterGlyph                  = '«', '»'
)

// A pin is hollow, or filled when it covers a cell of the bar, so that a short
// bar is never hidden.
type pin struct{ hollow, filled rune }

var duePin, promisePin, bothPin = pin{'○', '●'}, pin{'◇', '◆'}, pin{'□', '■'}

func (p pin) String() string { return string([]rune{p.hollow, p.filled}) }

func (p textPlot) at(t plan.Time) int { return p.cell(p.scale.fraction(t)) }

func (p textPlot) marks(r row) string {
	cells := p.blank()
	if p.kind == pyramids {
		p.membership(cells, r)
		return string(cells)
	}
	first, last := p.bar(cells, r)
	if zero := p.at(0); p.kind == lateness && cells[zero] != lateGlyph {
		cells[zero] = zeroGlyph
		if first <= zero && zero <= last {
			cells[zero] = zeroOnBarGlyph
		}
	}
	for at, pin := range p.pins(r) {
		cells[at] = pin.hollow
		if first <= at && at <= last {
			cells[at] = pin.filled
		}
	}
	before, after := p.overflow(r)
	if before {
		cells[0] = beforeGlyph
	}
	if after {
		cells[p.cells+1] = afterGlyph
	}
	return string(cells)
}

func (p textPlot) membership(cells []rune, r row) {
	if r.top {
		cells[p.at(r.from+1)] = topGlyph
		return
	}
	// The bar ends where the next pyramid's column begins.
	first, last := p.at(r.from), max(p.at(r.to)-1, p.at(r.to-1))
	if r.to == p.scale.high {
		last = p.cells
	}
	fill(cells, first, last, barGlyph)
}

// bar returns the cells that it covers: none, if the bar is off the scale.
func (p textPlot) bar(cells []rune, r row) (first, last int) {
	if r.release < r.from && r.release <= p.scale.high && r.from > p.scale.low {
		fill(cells, p.at(r.release), p.at(r.from), waitGlyph)
	}
	if !r.hasBar() || r.to < p.scale.low || r.from > p.scale.high {
		return 0, -1
	}
	first, last = p.at(r.from), p.at(r.to)
	fill(cells, first, last, barGlyph)
	if r.late() && r.lateAfter < p.scale.high {
		late := first
		if r.from <= r.lateAfter && r.lateAfter >= p.scale.low {
			late = min(p.at(r.lateAfter)+1, last)
		}
		fill(cells, late, last, lateGlyph)
	}
	return first, last
}

// pins returns the row's due and promise by cell.
func (p textPlot) pins(r row) map[int]pin {
	pins := map[int]pin{}
	if p.scale.holds(r.due) {
		pins[p.at(r.due)] = duePin
	}
	if at := p.at(r.promise); p.scale.holds(r.promise) {
		if _, taken := pins[at]; taken {
			pins[at] = bothPin
		} else {
			pins[at] = promisePin
		}
	}
	return pins
}

func fill(cells []rune, first, last int, glyph rune) {
	for at := first; at <= last; at++ {
		cells[at] = glyph
	}
}

// legend explains the marks that the picture uses.
func (p textPlot) legend() []string {
	if p.kind == pyramids {
		return []string{string(topGlyph) + " top", string(barGlyph) + " may run before or after these tops"}
	}
	var used usage
	used.add(p.picture)
	pins := map[pin]bool{}
	for _, r := range p.rows {
		for _, pin := range p.pins(r) {
			pins[pin] = true
		}
	}
	return slices.Concat(
		when(p.kind == lateness, string(barGlyph)+" best to worst", string(zeroGlyph)+" zero"),
		when(p.kind == timeline, string(barGlyph)+" earliest start to latest end"),
		when(used.late, string(lateGlyph)+" late"),
		when(used.waiting, string(waitGlyph)+" released"),
		when(pins[duePin], duePin.String()+" due"),
		when(pins[promisePin], promisePin.String()+" promise"),
		when(pins[bothPin], bothPin.String()+" due and promise"),
		when(len(pins) > 0, "(filled on a bar)"),
		when(used.overflow, string([]rune{beforeGlyph, afterGlyph})+" off the scale"),
	)
}

// when returns the entries of a legend if they are needed.
func when[Entry any](needed bool, entries ...Entry) []Entry {
	if !needed {
		return nil
	}
	return entries
}
