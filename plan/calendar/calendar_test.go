package calendar_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

var everyDay = []time.Weekday{0, 1, 2, 3, 4, 5, 6}

func hours(from, to float64) calendar.Hours {
	return calendar.Hours{From: time.Duration(from * float64(time.Hour)), To: time.Duration(to * float64(time.Hour))}
}

func wall(t *testing.T, text string) time.Time {
	t.Helper()
	parsed, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func timeline(t *testing.T, zoneName string, zero time.Time, spec calendar.Spec) calendar.Timeline {
	t.Helper()
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	c, err := calendar.New(spec, zone)
	if err != nil {
		t.Fatal(err)
	}
	return calendar.Timeline{Unit: time.Minute, Zero: zero, Zone: zone, Calendar: c}
}

func TestShiftsAcrossBothClockChanges(t *testing.T) {
	const spring, autumn = "2027-03-27T12:00:00Z", "2027-10-30T12:00:00Z"
	for _, c := range []struct {
		noon       string
		shift      calendar.Hours
		start, end string
		minutes    plan.Time
	}{
		{spring, hours(22, 6), "2027-03-27T22:00:00+01:00", "2027-03-28T06:00:00+02:00", 420},
		{autumn, hours(22, 6), "2027-10-30T22:00:00+02:00", "2027-10-31T06:00:00+01:00", 540},
		{spring, hours(2.5, 6), "2027-03-28T03:00:00+02:00", "2027-03-28T06:00:00+02:00", 180},
		{autumn, hours(2.5, 6), "2027-10-31T02:30:00+02:00", "2027-10-31T06:00:00+01:00", 270},
		{spring, hours(22, 2.5), "2027-03-27T22:00:00+01:00", "2027-03-28T03:00:00+02:00", 240},
		{autumn, hours(22, 2.5), "2027-10-30T22:00:00+02:00", "2027-10-31T02:30:00+02:00", 270},
	} {
		noon := wall(t, c.noon)
		line := timeline(t, "Europe/Berlin", noon, calendar.Spec{Shifts: []calendar.Shift{{Days: everyDay, Hours: c.shift}}})
		worked := line.At(noon.Add(24 * time.Hour))
		if start, end := line.StartDate(0).String(), line.Date(worked).String(); worked != c.minutes*minute || start != c.start || end != c.end {
			t.Errorf("%s after %s: %d minutes from %s to %s", c.shift, c.noon, worked/minute, start, end)
		}
	}
}

// works reads a spec by the quarter of an hour, from the highest reading that the
// clock has shown.
func works(spec calendar.Spec, instant, reading time.Time) bool {
	if slices.ContainsFunc(spec.Maintenance, func(s calendar.Stop) bool { return !instant.Before(s.From) && instant.Before(s.To) }) {
		return false
	}
	within := func(h calendar.Hours, since time.Duration) bool {
		return since >= h.From && (since < h.To || h.To <= h.From && since < h.To+24*time.Hour)
	}
	for _, began := range []time.Time{reading.Truncate(24 * time.Hour), reading.Truncate(24*time.Hour).AddDate(0, 0, -1)} {
		since := reading.Sub(began)
		holiday := slices.ContainsFunc(spec.Holidays, func(h calendar.Holiday) bool { return h.Month == began.Month() && h.Day == began.Day() })
		for _, s := range spec.Shifts {
			resting := slices.ContainsFunc(s.Breaks, func(b calendar.Hours) bool { return within(b, since) || within(b, since-24*time.Hour) })
			if !holiday && !resting && slices.Contains(s.Days, began.Weekday()) && within(s.Hours, since) {
				return true
			}
		}
	}
	return false
}

func randomSpec(random *rand.Rand, from time.Time) (spec calendar.Spec) {
	clock := func(quarters int) float64 { return float64(quarters%96) / 4 }
	start := random.IntN(96)
	for range 1 + random.IntN(2) {
		length := 12 + random.IntN(37)
		shift := calendar.Shift{Hours: hours(clock(start), clock(start+length))}
		for _, d := range random.Perm(7)[:1+random.IntN(7)] {
			shift.Days = append(shift.Days, time.Weekday(d))
		}
		if rest := start + random.IntN(length-1); random.IntN(2) == 0 {
			shift.Breaks = []calendar.Hours{hours(clock(rest), clock(rest+2))}
		}
		spec.Shifts, start = append(spec.Shifts, shift), start+length
	}
	for range random.IntN(3) {
		date := from.AddDate(0, 0, random.IntN(8))
		stop := from.Add(time.Duration(random.IntN(150)) * time.Hour)
		spec.Holidays = append(spec.Holidays, calendar.Holiday{Year: date.Year() * random.IntN(2), Month: date.Month(), Day: date.Day()})
		spec.Maintenance = append(spec.Maintenance, calendar.Stop{From: stop, To: stop.Add(time.Duration(1+random.IntN(40)) * time.Hour)})
	}
	return spec
}

func TestWorkingTimeAgreesWithWatchingTheClock(t *testing.T) {
	const quarter = 15 * time.Minute
	weeks := [][2]string{
		{"Europe/Berlin", "2027-03-25"}, {"Europe/Berlin", "2027-10-28"}, {"Europe/Berlin", "2040-12-28"}, {"Europe/Berlin", "2141-03-23"},
		{"America/Santiago", "2027-04-01"}, {"America/Santiago", "2027-09-02"}, {"Australia/Lord_Howe", "2027-04-01"}, {"Asia/Kolkata", "2028-02-26"},
	}
	for seed := range 320 {
		week := weeks[seed%len(weeks)]
		zero := wall(t, week[1]+"T00:00:00Z")
		spec := randomSpec(rand.New(rand.NewPCG(uint64(seed), 6)), zero)
		line := timeline(t, week[0], zero, spec)
		end := zero.AddDate(0, 0, 8)
		gaps := slices.Collect(line.Calendar.Gaps(zero, end))
		var worked plan.Time
		var reading time.Time
		for now := zero; now.Before(end); now = now.Add(quarter) {
			_, offset := now.In(line.Zone).Zone()
			if shown := now.Add(time.Duration(offset) * time.Second); shown.After(reading) {
				reading = shown
			}
			working := works(spec, now, reading)
			inGap := slices.ContainsFunc(gaps, func(g calendar.Stop) bool { return !now.Before(g.From) && now.Before(g.To) })
			if line.At(now) != worked || inGap == working {
				t.Fatalf("seed %d: by %s, %d worked, want %d; in a gap: %t; %+v", seed, now, line.At(now), worked, inGap, spec)
			}
			if working {
				start := line.StartDate(worked)
				if worked += 15 * minute; !start.Equal(plan.WallDate(now)) || !line.Wall(worked).Equal(now.Add(quarter)) {
					t.Fatalf("seed %d: the quarter from %s goes from %s to %s", seed, now, start, line.Wall(worked))
				}
			}
		}
	}
}

func TestFarDatesStayOnTheTimeline(t *testing.T) {
	line := timeline(t, "Europe/Berlin", wall(t, "2027-03-15T06:00:00Z"), calendar.Spec{Shifts: []calendar.Shift{{Days: everyDay, Hours: hours(6, 14)}}})
	for _, text := range []string{"1900-01-01T10:00:00Z", "9999-12-30T10:00:00Z"} {
		if got := line.Wall(line.At(wall(t, text))); !got.Equal(wall(t, text)) {
			t.Errorf("%s comes back as %s", text, got)
		}
	}
	if got := line.StartDate(1 << 59).String(); !strings.HasPrefix(got, "9999-12-31") {
		t.Errorf("the end of time is %s", got)
	}
}

func TestBadCalendarsNameTheirFault(t *testing.T) {
	days := calendar.Shift{Days: everyDay, Hours: hours(6, 14)}
	for want, spec := range map[string]calendar.Spec{
		"at least an hour": {},
		"the shift 22:00-07:00 on Wednesday overlaps": {Shifts: []calendar.Shift{days, {Days: []time.Weekday{time.Wednesday}, Hours: hours(22, 7)}}},
		"the break 05:00-05:30 lies outside":          {Shifts: []calendar.Shift{{Days: everyDay, Hours: hours(6, 14), Breaks: []calendar.Hours{hours(5, 5.5)}}}},
		"the hours 06:00-25:00":                       {Shifts: []calendar.Shift{{Days: everyDay, Hours: hours(6, 25)}}},
		"29 February: there is no such date":          {Shifts: []calendar.Shift{days}, Holidays: []calendar.Holiday{{Year: 2027, Month: 2, Day: 29}}},
		"expected it to end later":                    {Shifts: []calendar.Shift{days}, Maintenance: []calendar.Stop{{}}},
	} {
		if _, err := calendar.New(spec, time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestUncertaintySuppliesOnlyTheMissingWindows(t *testing.T) {
	half := calendar.Margin{Length: 30 * minute}
	line := calendar.Timeline{Unit: time.Minute, Uncertainty: calendar.Uncertainty{
		Release:    calendar.Spread{Below: half, Above: half},
		Processing: calendar.Spread{Below: calendar.Margin{Percent: 10}, Above: calendar.Margin{Percent: 20}},
	}}
	for fields, want := range map[string][4]plan.Time{
		`"release":100,"processing":50`:                                       {70, 130, 45, 60},
		`"release":100,"release_max":110,"processing":50,"processing_min":50`: {100, 110, 50, 50},
		`"release":0,"processing":0`:                                          {0, 0, 0, 0},
	} {
		j, err := job(t, line, fields)
		if got := [4]plan.Time{j.Release.Min / minute, j.Release.Max / minute, j.Processing.Min / minute, j.Processing.Max / minute}; err != nil || got != want {
			t.Errorf("%s: got %v, %v", fields, got, err)
		}
	}
}
