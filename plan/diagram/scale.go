package diagram

import (
	"slices"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// A scale is the closed range of values that a picture shows.
type scale struct{ low, high plan.Time }

func (s scale) length() plan.Time      { return s.high - s.low }
func (s scale) holds(t plan.Time) bool { return s.low <= t && t <= s.high }
func (s scale) with(t plan.Time) scale { return scale{min(s.low, t), max(s.high, t)} }

// fraction places t from 0 to 1. A value off the scale goes to its end.
func (s scale) fraction(t plan.Time) float64 {
	return float64(min(max(t, s.low), s.high)-s.low) / float64(s.length())
}

// fitScale holds the anchors and all the rows' marks, but for those so far from
// the bulk of the bars that showing them would flatten the rest.
func fitScale(rows []row, line calendar.Timeline, anchors ...plan.Time) scale {
	const reach = 3 // in lengths of the bulk
	s := bulk(rows, anchors)
	near := scale{s.low - reach*s.length(), s.high + reach*s.length()}
	flat := s.length() == 0
	for _, r := range rows {
		for _, t := range r.marks() {
			if flat || near.holds(t) {
				s = s.with(t)
			}
		}
	}
	if s.length() == 0 {
		unit := units(line, 1)
		return scale{s.low - unit, s.high + unit}
	}
	return s
}

// bulk spans the anchors and the bars, less the outermost twentieth on each side.
func bulk(rows []row, anchors []plan.Time) scale {
	var starts, ends []plan.Time
	for _, r := range rows {
		if r.hasBar() {
			starts, ends = append(starts, r.from), append(ends, r.to)
		}
	}
	if len(starts) == 0 {
		return scale{}
	}
	slices.Sort(starts)
	slices.Sort(ends)
	outermost := min(1+len(starts)/20, (len(starts)-1)/2)
	inner := append([]plan.Time{starts[outermost], ends[len(ends)-1-outermost]}, anchors...)
	return scale{slices.Min(inner), slices.Max(inner)}
}

// units returns so many of the timeline's unit, or zero if that is out of range.
func units(line calendar.Timeline, n float64) plan.Time {
	length, err := line.Duration(plan.PlainDuration(n))
	if err != nil {
		return 0
	}
	return length
}
