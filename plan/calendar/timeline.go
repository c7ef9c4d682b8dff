// Package calendar translates between time as people write it and the working
// time that plans are made in. It is pure: it never reads a clock.
package calendar

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

// A Timeline is one machine's time axis.
type Timeline struct {
	// Unit is what a plain number counts. It is a whole number of milliseconds.
	Unit time.Duration
	// Zero is the wall time of time zero. Without one, the timeline knows only
	// plain numbers.
	Zero time.Time
	// Zone is where wall times are shown. Nil means UTC.
	Zone *time.Location
	// Calendar is when a dated timeline's time passes. Nil means always.
	Calendar *Calendar
	// Uncertainty is for the orders that have no windows.
	Uncertainty Uncertainty
}

// Dated reports whether the timeline is tied to wall time.
func (l Timeline) Dated() bool { return !l.Zero.IsZero() }

func (l Timeline) unit() plan.Time { return plan.Time(l.Unit.Milliseconds()) }

// At returns the time of a wall time on a dated timeline. All of a gap in the
// calendar is one time.
func (l Timeline) At(wall time.Time) plan.Time {
	return plan.Time(l.Calendar.workedBy(wall.UnixMilli()) - l.Calendar.workedBy(l.Zero.UnixMilli()))
}

// Wall returns the wall time of t on a dated timeline. For the time of a gap, that is
// when work stops, as suits a completion.
func (l Timeline) Wall(t plan.Time) time.Time {
	zone := l.Zone
	if zone == nil {
		zone = time.UTC
	}
	return time.UnixMilli(l.Calendar.reaches(l.Calendar.workedBy(l.Zero.UnixMilli()) + int64(t))).In(zone)
}

// StartDate is [Timeline.Date] for a start or a release: for the time of a gap, it
// is when work resumes.
func (l Timeline) StartDate(t plan.Time) plan.Date {
	date := l.Date(t)
	if stops, isWall := date.Wall(); isWall && l.Calendar != nil && stops.Before(lastWall) {
		return plan.WallDate(l.Wall(t + 1).Add(-time.Millisecond))
	}
	return date
}

// The years that RFC 3339 can spell, less a margin for any offset.
var (
	firstWall = time.Date(1, time.January, 2, 0, 0, 0, 0, time.UTC)
	lastWall  = time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)
)

// Time places a date on the timeline.
func (l Timeline) Time(date plan.Date) (plan.Time, error) {
	if units, ok := date.Plain(); ok {
		return plan.PlainDuration(units).In(l.unit())
	}
	wall, _ := date.Wall()
	if !l.Dated() {
		return 0, errors.New("expected a plain number, as this machine's times are not dates")
	}
	t := l.At(wall)
	if t < -plan.MaxTime || t > plan.MaxTime {
		return 0, errors.New("expected a date nearer to the present")
	}
	return t, nil
}

// Date returns t as users see it: a wall time on a dated timeline, and otherwise
// a plain number. Never gives the absent date, and times beyond the years that
// RFC 3339 can spell are shown at their end.
func (l Timeline) Date(t plan.Time) plan.Date {
	switch {
	case t >= plan.Never/2 || t <= -plan.Never/2:
		return plan.Date{}
	case l.Dated():
		wall := l.Wall(t)
		if wall.Before(firstWall) {
			wall = firstWall.In(wall.Location())
		} else if wall.After(lastWall) {
			wall = lastWall.In(wall.Location())
		}
		return plan.WallDate(wall)
	default:
		return plan.PlainDate(l.Units(t))
	}
}

// Duration returns a length as working time. It may be negative.
func (l Timeline) Duration(d plan.Duration) (plan.Time, error) { return d.In(l.unit()) }

// Units returns a length as a number of units.
func (l Timeline) Units(length plan.Time) float64 { return float64(length) / float64(l.unit()) }

// Moment spells t for a sentence or a table.
func (l Timeline) Moment(t plan.Time) string { return l.Spell(l.Date(t)) }

// Spell spells one of the timeline's own dates for a sentence or a table.
func (l Timeline) Spell(date plan.Date) string {
	if wall, ok := date.Wall(); ok {
		return wall.Format("Mon 2 Jan 15:04")
	}
	if units, ok := date.Plain(); ok {
		return plainText(units)
	}
	return "never"
}

// Length spells a length of time for a sentence or a table.
func (l Timeline) Length(length plan.Time) string {
	if l.Dated() {
		return Spell(length)
	}
	return plainText(l.Units(length))
}

// plainText rounds to hundredths of a unit, unless that would show nothing.
func plainText(units float64) string {
	for scale := 100.0; units != 0; scale *= 10 {
		if rounded := math.Round(units*scale) / scale; rounded != 0 {
			return strconv.FormatFloat(rounded, 'f', -1, 64)
		}
	}
	return "0"
}

// Spell writes a length as a person would, such as "1h30m", to the precision that
// its size deserves.
func Spell(length plan.Time) string {
	const second, minute plan.Time = 1000, 60_000
	if length < 0 {
		return "-" + Spell(-length)
	}
	switch {
	case length == 0:
		return "0m"
	case length < second:
		return fmt.Sprintf("%dms", length)
	case length < 10*minute:
		return spellPair((length+second/2)/second, "m", "s")
	default:
		return spellPair((length+minute/2)/minute, "h", "m")
	}
}

func spellPair(sixtieths plan.Time, whole, part string) string {
	switch {
	case sixtieths < 60:
		return fmt.Sprintf("%d%s", sixtieths, part)
	case sixtieths%60 == 0:
		return fmt.Sprintf("%d%s", sixtieths/60, whole)
	default:
		return fmt.Sprintf("%d%s%d%s", sixtieths/60, whole, sixtieths%60, part)
	}
}

// SpellUnit writes "1m" where time.Duration would write "1m0s".
func SpellUnit(unit time.Duration) string {
	text := unit.String()
	if unit%time.Minute == 0 {
		text = strings.TrimSuffix(text, "0s")
	}
	if unit%time.Hour == 0 {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
