package diagram

import (
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// maxTicks bounds the rulers that are worth trying.
const maxTicks = 200

// A tick is a labelled value on a scale.
type tick struct {
	at    plan.Time
	label string
	// period is the day or the year that begins at this tick or before it.
	period string
}

// rulers are the ways to put ticks on a scale, finest first.
type rulers iter.Seq[[]tick]

// ticks returns the finest ruler whose labels stand apart in so many characters.
func (p picture) ticks(width int) []tick {
	gap := 2.0
	if p.kind == pyramids {
		gap = 1.5
	}
	distance := func(a, b tick) float64 { return (p.scale.fraction(b.at) - p.scale.fraction(a.at)) * float64(width) }
	for ticks := range p.rulers {
		crowded := false
		for i := 1; i < len(ticks); i++ {
			crowded = crowded || distance(ticks[i-1], ticks[i]) < float64(max(len(ticks[i-1].label), len(ticks[i].label)))+gap
		}
		if !crowded && namePeriodsOnce(ticks, distance) {
			return ticks
		}
	}
	return nil
}

// namePeriodsOnce leaves each period on its first tick, if it ends before the next. It
// fails if any but the first has no room, as the short days of a calendar may not.
func namePeriodsOnce(ticks []tick, distance func(a, b tick) float64) (ok bool) {
	named := 0
	for i := 1; i < len(ticks); i++ {
		if ticks[i].period == ticks[named].period {
			ticks[i].period = ""
			continue
		}
		if distance(ticks[named], ticks[i]) < float64(len(ticks[named].period)+2) {
			if named > 0 {
				return false
			}
			ticks[named].period = ""
		}
		named = i
	}
	return true
}

// roundNumbers yields 1, 2, 5, 10, 20 and so on, times first.
func roundNumbers(first float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for power := first; power < 1e16; power *= 10 {
			if !yield(power) || !yield(2*power) || !yield(5*power) {
				return
			}
		}
	}
}

// evenRulers puts ticks on the multiples of each step. The last has a single
// tick, and so always fits.
func evenRulers(s scale, steps []plan.Time, label func(plan.Time) string) rulers {
	return func(yield func([]tick) bool) {
		for _, step := range steps {
			if step <= 0 || s.length()/step > maxTicks {
				continue
			}
			var ticks []tick
			for t := s.low / step * step; t <= s.high; t += step {
				if s.holds(t) {
					ticks = append(ticks, tick{at: t, label: label(t)})
				}
			}
			if len(ticks) > 0 && !yield(ticks) {
				return
			}
		}
		nearestZero := min(max(0, s.low), s.high)
		yield([]tick{{at: nearestZero, label: label(nearestZero)}})
	}
}

func pyramidRulers(s scale) rulers {
	var steps []plan.Time
	for n := range roundNumbers(1) {
		steps = append(steps, 2*plan.Time(n))
	}
	return evenRulers(s, steps, func(t plan.Time) string { return strconv.Itoa(int(t / 2)) })
}

// clockSteps divide a day evenly.
var clockSteps = []time.Duration{
	time.Second, 5 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
}

// lengthRulers count units, or hours and minutes on a dated timeline.
func lengthRulers(s scale, line calendar.Timeline) rulers {
	var steps []plan.Time
	if line.Dated() {
		for _, step := range clockSteps {
			steps = append(steps, plan.Time(step.Milliseconds()))
		}
		for days := range roundNumbers(1) {
			if step := days * float64((24 * time.Hour).Milliseconds()); step < float64(plan.Never) {
				steps = append(steps, plan.Time(step))
			}
		}
		return evenRulers(s, steps, line.Length)
	}
	finest := 1.0
	if line.Units(s.length()) < 2 {
		finest = 0.01
	}
	for n := range roundNumbers(finest) {
		steps = append(steps, units(line, n))
	}
	return evenRulers(s, steps, line.Length)
}

// A dateStep is a series of round wall times.
type dateStep struct {
	// nth counts from a round time at or before the origin.
	nth           func(origin time.Time, n int) time.Time
	label, period string
	// onTheClock ticks are left out when the machine is not working. The others
	// move to when it next is.
	onTheClock bool
}

func dateSteps() (steps []dateStep) {
	for _, step := range clockSteps {
		label := "15:04"
		if step < time.Minute {
			label = "15:04:05"
		}
		steps = append(steps, dateStep{func(o time.Time, n int) time.Time {
			seconds, passed := int(step.Seconds()), (o.Hour()*60+o.Minute())*60+o.Second()
			return time.Date(o.Year(), o.Month(), o.Day(), 0, 0, (passed/seconds+n)*seconds, 0, o.Location())
		}, label, "Mon 2 Jan", true})
	}
	for _, days := range []int{1, 2, 7, 14} {
		steps = append(steps, dateStep{func(o time.Time, n int) time.Time {
			monday := o.Day() - (int(o.Weekday())+6)%7
			return time.Date(o.Year(), o.Month(), monday+n*days, 0, 0, 0, 0, o.Location())
		}, "2 Jan", "2006", false})
	}
	for _, months := range []int{1, 3, 6} {
		steps = append(steps, dateStep{func(o time.Time, n int) time.Time {
			return time.Date(o.Year(), time.Month(1+n*months), 1, 0, 0, 0, 0, o.Location())
		}, "Jan", "2006", false})
	}
	for _, years := range []int{1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000} {
		steps = append(steps, dateStep{func(o time.Time, n int) time.Time {
			return time.Date((o.Year()/years+n)*years, time.January, 1, 0, 0, 0, 0, o.Location())
		}, "2006", "", false})
	}
	return steps
}

// dateRulers step through wall time and ask the timeline where each step lies,
// as working time need not pass evenly.
func dateRulers(s scale, line calendar.Timeline) rulers {
	return func(yield func([]tick) bool) {
		for _, step := range dateSteps() {
			if ticks := step.ticks(s, line); len(ticks) > 0 && !yield(ticks) {
				return
			}
		}
		first := resumes(line, s.low)
		yield([]tick{{at: s.low, label: first.Format("15:04"), period: first.Format("Mon 2 Jan")}})
	}
}

// resumes names a gap by its end, since a tick stands for the time to its right.
func resumes(line calendar.Timeline, t plan.Time) time.Time {
	if line.Calendar == nil {
		return line.Wall(t)
	}
	return line.Wall(t + 1).Add(-time.Millisecond)
}

// ticks returns nothing if the step is too fine for the scale.
func (step dateStep) ticks(s scale, line calendar.Timeline) (ticks []tick) {
	origin, end := resumes(line, s.low), line.Wall(s.high)
	for n := range maxTicks {
		wall := step.nth(origin, n)
		if wall.After(end) {
			return slices.CompactFunc(ticks, func(a, b tick) bool { return a.at == b.at })
		}
		t := line.At(wall)
		shown := resumes(line, t)
		if s.holds(t) && (shown.Equal(wall) || !step.onTheClock) {
			ticks = append(ticks, tick{t, shown.Format(step.label), shown.Format(step.period)})
		}
	}
	return nil
}
