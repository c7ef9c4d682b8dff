package diagram

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// absent stands for a mark that a row does not have.
const absent = plan.Never

type kind int

const (
	pyramids kind = iota
	lateness
	timeline
)

// A picture is rows of marks on one scale, with their figures beside them. It
// knows nothing of the medium.
type picture struct {
	kind    kind
	title   string
	scale   scale
	rulers  rulers
	headers []string
	rows    []row
}

// A row is one job in one picture. Any of its marks may be absent.
type row struct {
	from, to plan.Time
	// lateAfter is where the bar turns late.
	lateAfter             plan.Time
	release, due, promise plan.Time
	top                   bool
	// figures go under the picture's headers. caption spells out the whole row.
	figures []string
	caption string
}

func newRow(from, to plan.Time) row {
	return row{from: from, to: to, lateAfter: absent, release: absent, due: absent, promise: absent}
}

func (r row) hasBar() bool { return r.from != absent }
func (r row) late() bool   { return r.hasBar() && r.to > r.lateAfter }

// marks returns the values that the scale should hold.
func (r row) marks() []plan.Time {
	return slices.DeleteFunc([]plan.Time{r.from, r.to, r.due, r.promise}, func(t plan.Time) bool { return t == absent })
}

// pyramidPicture gives pyramid k the column from 2k-1 to 2k+1. Time would not do
// as its axis: only the order of the keys matters, and tightened keys are crowded.
func pyramidPicture(jobs []placedJob) picture {
	p := picture{kind: pyramids, title: "Pyramids", headers: []string{"in"}}
	for _, job := range jobs {
		r := newRow(plan.Time(2*job.firstPyramid-1), plan.Time(2*job.lastPyramid+1))
		r.top = job.top
		figure := strconv.Itoa(job.firstPyramid)
		switch {
		case job.top:
			r.caption = "top of pyramid " + figure
			figure = "top " + figure
		case job.firstPyramid == job.lastPyramid:
			r.caption = "in pyramid " + figure
		default:
			r.caption = fmt.Sprintf("in pyramids %d to %d", job.firstPyramid, job.lastPyramid)
			figure += "-" + strconv.Itoa(job.lastPyramid)
		}
		r.figures = []string{figure}
		p.rows = append(p.rows, r)
	}
	return p.part(0, len(p.rows))
}

// part returns some of the rows. Pyramids are rescaled to those of the part, as
// rows in sequence keep to a few; times keep one scale, to be compared.
func (p picture) part(first, end int) picture {
	p.rows = p.rows[first:end]
	if p.kind == pyramids {
		p.scale = scale{p.rows[0].from, p.rows[0].to}
		for _, r := range p.rows {
			p.scale = p.scale.with(r.from).with(r.to)
		}
		p.rulers = pyramidRulers(p.scale)
	}
	return p
}

func latenessPicture(jobs []placedJob, line calendar.Timeline) picture {
	p := picture{kind: lateness, title: "Lateness", headers: []string{"best", "worst"}}
	if line.Dated() && line.Calendar != nil {
		p.title += " (working time)"
	}
	for _, job := range jobs {
		r := newRow(absent, absent)
		r.figures, r.caption = []string{"", "no due"}, "no due"
		if job.Due != plan.Never {
			r.from, r.to, r.lateAfter = job.BestLateness, job.WorstLateness, 0
			r.figures = []string{signed(line, r.from), signed(line, r.to)}
			r.caption = fmt.Sprintf("lateness %s to %s", r.figures[0], r.figures[1])
			if r.from == r.to {
				r.caption = "lateness " + r.figures[0]
			}
			if job.Promise != plan.Never {
				r.promise = job.Promise - job.Due
				r.caption += ", promised " + signed(line, r.promise)
			}
		}
		p.rows = append(p.rows, r)
	}
	p.scale = fitScale(p.rows, line, 0)
	p.rulers = lengthRulers(p.scale, line)
	return p
}

// signed makes a late job stand out where its bar is too short to.
func signed(line calendar.Timeline, lateness plan.Time) string {
	if lateness > 0 {
		return "+" + line.Length(lateness)
	}
	return line.Length(lateness)
}

func timelinePicture(jobs []placedJob, line calendar.Timeline) picture {
	p := picture{kind: timeline, title: "Timeline", headers: []string{"ends by", "due"}}
	for _, job := range jobs {
		r := newRow(job.EarliestStart, job.LatestEnd)
		r.release, r.due, r.lateAfter, r.promise = job.Release, job.Due, job.Due, job.Promise
		p.rows = append(p.rows, r)
	}
	p.scale = fitScale(p.rows, line)
	p.rulers = lengthRulers(p.scale, line)
	spell := line.Spell
	if line.Dated() {
		p.title += " (" + printable(zoneName(line, p.scale))
		if line.Calendar != nil {
			p.title += "; shifts only"
		}
		p.title += ")"
		p.rulers = dateRulers(p.scale, line)
		spell = func(date plan.Date) string { return spellFrom(line, p.scale.low, date) }
	}
	moment := func(t plan.Time) string { return spell(line.Date(t)) }
	for i, r := range p.rows {
		r.figures = []string{moment(r.to), "none"}
		r.caption = fmt.Sprintf("earliest start %s, latest end %s", spell(line.StartDate(r.from)), moment(r.to))
		if r.due != absent {
			r.figures[1] = moment(r.due)
			if written := jobs[i].DueDate; !written.IsZero() {
				r.figures[1] = spell(written)
			}
			r.caption += ", due " + r.figures[1]
		}
		if r.promise != absent {
			r.caption += ", promise " + moment(r.promise)
		}
		p.rows[i] = r
	}
	return p
}

// zoneName gives both names of a zone whose clocks change within the scale.
func zoneName(line calendar.Timeline, s scale) string {
	names := []string{resumes(line, s.low).Format("MST"), line.Wall(s.high).Format("MST")}
	return strings.Join(slices.Compact(names), ", then ")
}

// spellFrom adds the year to a date that is too far from the origin to guess it.
func spellFrom(line calendar.Timeline, origin plan.Time, date plan.Date) string {
	wall, dated := date.Wall()
	if from := line.Wall(origin); dated && (wall.Before(from.AddDate(0, -6, 0)) || wall.After(from.AddDate(0, 6, 0))) {
		return wall.Format("2 Jan 2006 15:04")
	}
	return line.Spell(date)
}

// overflow reports whether the row has marks off either end of the scale.
func (p picture) overflow(r row) (before, after bool) {
	for _, t := range r.marks() {
		before, after = before || t < p.scale.low, after || t > p.scale.high
	}
	return before, after
}

// notes spell out the first few rows that the scale does not hold.
func (p picture) notes(ids []string) (notes []string) {
	const most = 3
	off := 0
	for i, r := range p.rows {
		if before, after := p.overflow(r); before || after {
			if off++; off <= most {
				notes = append(notes, fmt.Sprintf("Off the scale: %s, %s.", shorten(ids[i], maxIDWidth), r.caption))
			}
		}
	}
	if off > most {
		notes = append(notes, fmt.Sprintf("And %s off the scale.", count(off-most, "more job")))
	}
	return notes
}

// figureWidths returns the width of each column of figures, in characters.
func (p picture) figureWidths() []int {
	widths := make([]int, len(p.headers))
	for column, header := range p.headers {
		widths[column] = len(header)
		for _, r := range p.rows {
			widths[column] = max(widths[column], len(r.figures[column]))
		}
	}
	return widths
}

// A usage says which marks a legend has to explain.
type usage struct {
	late, waiting, due, promise, overflow bool
}

func (u *usage) add(p picture) {
	for _, r := range p.rows {
		before, after := p.overflow(r)
		u.late = u.late || r.late()
		u.waiting = u.waiting || r.release < r.from
		u.due = u.due || r.due != absent
		u.promise = u.promise || r.promise != absent
		u.overflow = u.overflow || before || after
	}
}
