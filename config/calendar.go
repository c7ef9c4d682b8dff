package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/leeway-scheduling/leeway/plan/calendar"
)

// calendar returns what is inherited, changed by a calendar section.
func (d *document) calendar(c *Config, own shopTime, section node) shopTime {
	if section.absent() {
		return own
	}
	if section.isNone() {
		d.understood(section, "none")
		return shopTime{uncertainty: own.uncertainty}
	}
	faultsBefore := len(d.faults)
	fields := d.fields(section, zoneKey, "shifts", "holidays", "maintenance")
	if n := fields[zoneKey]; !n.absent() {
		own.zone, _ = read(d, n, parseZone)
	}
	zone := cmp.Or(own.zone, c.Zone)
	if n := fields["shifts"]; !n.absent() {
		own.spec.Shifts = d.shifts(n)
	}
	own.spec.Holidays = extend(d, own.spec.Holidays, fields["holidays"], c.parseHolidays)
	own.spec.Maintenance = extend(d, own.spec.Maintenance, fields["maintenance"], func(text string) ([]calendar.Stop, string, error) {
		stop, err := c.parseStop(text, zone)
		const layout = "Mon 2 Jan 2006 15:04 MST"
		return []calendar.Stop{stop}, stop.From.Format(layout) + " to " + stop.To.Format(layout), err
	})
	if len(d.faults) == faultsBefore {
		own.calendar = d.build(section, own.spec, zone)
	}
	return own
}

var (
	everyDay      = []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday, time.Saturday, time.Sunday}
	roundTheClock = []calendar.Shift{{Days: everyDay, Hours: calendar.Hours{To: 24 * time.Hour}}}
)

// build returns nil for a machine that never stops.
func (d *document) build(section node, spec calendar.Spec, zone *time.Location) *calendar.Calendar {
	if len(spec.Shifts)+len(spec.Holidays)+len(spec.Maintenance) == 0 {
		d.understood(section, "no stops, in "+zone.String())
		return nil
	}
	if len(spec.Shifts) == 0 {
		spec.Shifts = roundTheClock
	}
	built, err := calendar.New(spec, zone)
	if err != nil {
		d.fault(section, "%v", err)
		return nil
	}
	week, _ := weeklyWork(spec.Shifts) // They are part of a valid calendar.
	d.understood(section, fmt.Sprintf("%s a week in %s; holidays: %d, maintenance: %d", week, zone, len(spec.Holidays), len(spec.Maintenance)))
	return built
}

// weeklyWork checks shifts, and spells their sum.
func weeklyWork(shifts []calendar.Shift) (string, error) {
	plain, err := calendar.New(calendar.Spec{Shifts: shifts}, time.UTC)
	if err != nil {
		return "", err
	}
	line := calendar.Timeline{Zero: time.Unix(0, 0), Calendar: plain}
	return calendar.Spell(line.At(line.Zero.Add(7 * 24 * time.Hour))), nil
}

// shifts returns none if they are at fault, so that no machine inherits the fault.
func (d *document) shifts(list node) (shifts []calendar.Shift) {
	for _, entry := range list.items() {
		if shift, ok := d.shift(entry); ok {
			shifts = append(shifts, shift)
		}
	}
	if len(shifts) == 0 && len(list.items()) > 0 {
		return nil
	}
	if _, err := weeklyWork(shifts); err != nil {
		d.fault(list, "%v", err)
		return nil
	}
	return shifts
}

func (d *document) shift(entry node) (shift calendar.Shift, ok bool) {
	faultsBefore := len(d.faults)
	fields := d.fields(entry, "days", "hours", "breaks")
	if fields == nil {
		return shift, false
	}
	if len(fields["days"].items()) == 0 || fields["hours"].absent() {
		d.fault(entry, "expected a shift's days and hours, such as {days: mon-fri, hours: 06:00-14:00}")
		return shift, false
	}
	for _, n := range fields["days"].items() {
		days, _ := read(d, n, parseDays)
		shift.Days = append(shift.Days, days...)
	}
	shift.Days = slices.DeleteFunc(slices.Clone(everyDay), func(day time.Weekday) bool { return !slices.Contains(shift.Days, day) })
	shift.Hours, _ = read(d, fields["hours"], parseHours)
	for _, n := range fields["breaks"].items() {
		hours, _ := read(d, n, parseHours)
		shift.Breaks = append(shift.Breaks, hours)
	}
	if len(d.faults) > faultsBefore {
		return shift, false
	}
	if len(shift.Breaks) > 0 {
		if _, err := weeklyWork([]calendar.Shift{{Days: everyDay, Hours: shift.Hours, Breaks: shift.Breaks}}); err != nil {
			d.fault(fields["breaks"], "%v", err)
			return shift, false
		}
	}
	d.understood(entry, shiftText(shift))
	return shift, true
}

func shiftText(shift calendar.Shift) string {
	var words []string
	for _, day := range shift.Days {
		words = append(words, day.String()[:3])
	}
	text := strings.Join(words, " ") + " " + shift.Hours.String()
	if shift.Hours.To <= shift.Hours.From {
		text += " the next day"
	}
	for _, hours := range shift.Breaks {
		text += ", break " + hours.String()
	}
	return text
}

// extend adds a list's entries to those inherited, since a machine's own day off does
// not cancel the plant's. "none", or a list under "only", drops them.
func extend[T any](d *document, inherited []T, list node, parse func(text string) ([]T, string, error)) []T {
	switch {
	case list.absent():
		return inherited
	case list.isNone():
		return nil
	case list.Kind == yaml.MappingNode:
		inherited, list = nil, d.fields(list, "only")["only"]
	}
	all := slices.Clone(inherited)
	for _, n := range list.items() {
		entries, meaning, err := parse(n.text())
		if err != nil {
			d.fault(n, "%v", err)
			continue
		}
		all = append(all, entries...)
		d.understood(n, meaning)
	}
	return all
}
