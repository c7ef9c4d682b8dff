package config

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const plant = `
calendar:
  timezone: Europe/Berlin
  shifts:
    - {days: Monday to Friday, hours: 6:00-14:00, breaks: 09:00-09:30}
  holidays: [2027-03-26, 24 Dec to Jan 1]
uncertainty:
  release: +30
  processing: -10%/+20%
machines:
  - name: Fräse 2.1
    uncertainty: {processing: ±5m}
  - name: nights
    calendar:
      shifts: [{days: [sat-sun, wed], hours: 22:00-06:00}]
  - name: serviced
    calendar:
      holidays: 2027-03-22
      maintenance: [2027-03-23 10:00 to 12:00, 2027-03-24]
  - name: abroad
    calendar: {timezone: America/Chicago, holidays: {only: [22 Mar..23 Mar]}}
  - name: eager
    calendar: {holidays: none}
  - name: 007
    calendar: none
    uncertainty: none
`

func TestMachinesInheritWhatTheyDoNotSet(t *testing.T) {
	c, _, err := explain(t, plant)
	if err != nil {
		t.Fatal(err)
	}
	for machine, want := range map[string]string{
		"other": "30h", "Fräse 2.1": "30h", "nights": "23h", "serviced": "13h", "abroad": "22h30m", "eager": "37h30m", "007": "167h",
	} {
		line := c.Timeline(machine)
		line.Zero = time.Date(2027, time.March, 22, 6, 0, 0, 0, c.Zone)
		if got := calendar.Spell(line.At(time.Date(2027, time.March, 29, 6, 0, 0, 0, c.Zone))); got != want {
			t.Errorf("%s works %s in the week of Good Friday, want %s", machine, got, want)
		}
	}
	if c.Timeline("Fräse_2_1").Calendar != c.Timeline("other").Calendar {
		t.Error("the plant's calendar is not shared")
	}
	if zones := fmt.Sprint(c.Zone, c.Timeline("abroad").Zone); zones != "Europe/Berlin America/Chicago" {
		t.Errorf("zones: %s", zones)
	}
	five := calendar.Margin{Length: 5 * minute}
	want := calendar.Uncertainty{Release: calendar.Spread{Above: calendar.Margin{Length: 30 * minute}}, Processing: calendar.Spread{Below: five, Above: five}}
	if got := c.Timeline("Fräse_2_1").Uncertainty; got != want || c.Timeline("007").Uncertainty != (calendar.Uncertainty{}) {
		t.Errorf("uncertainty: %+v", got)
	}
	if got := c.MachinesBesides([]string{"Fräse 2.1", "nights", "eager", "007"}); !slices.Equal(got, []string{"abroad", "serviced"}) {
		t.Errorf("besides: %q", got)
	}
}

func TestWhatWasUnderstoodIsListed(t *testing.T) {
	_, values, err := explain(t, plant)
	for _, want := range []Value{
		{"calendar.shifts", "Mon Tue Wed Thu Fri 06:00-14:00, break 09:00-09:30", "leeway.yaml:5"},
		{"calendar.holidays", "24 Dec to 1 Jan, every year", "leeway.yaml:6"},
		{"calendar", "37h30m a week in Europe/Berlin; holidays: 10, maintenance: 0", "leeway.yaml:3"},
		{"machines[serviced].calendar.maintenance", "Wed 24 Mar 2027 00:00 CET to Thu 25 Mar 2027 00:00 CET", "leeway.yaml:19"},
	} {
		if !slices.Contains(values, want) {
			t.Errorf("%v is not among %v, %v", want, values, err)
		}
	}
}

func TestAYearlyRangeOverNewYearHoldsTheLeapDay(t *testing.T) {
	days, _, err := new(Config).parseHolidays("20 Dec to 5 Mar")
	if err != nil || len(days) != 12+31+29+5 || !slices.Contains(days, calendar.Holiday{Month: time.February, Day: 29}) {
		t.Errorf("got %v, %v", days, err)
	}
}

func TestSpreads(t *testing.T) {
	length := func(minutes plan.Time) calendar.Margin { return calendar.Margin{Length: minutes * minute} }
	for text, want := range map[string][2]calendar.Margin{
		"±30m": {length(30), length(30)}, "+/- 1h": {length(60), length(60)}, "15": {length(15), length(15)},
		"+20% / -5m": {length(5), {Percent: 20}}, "-2.5%": {{Percent: 2.5}}, "-1h/+0": {length(60)}, "none": {},
	} {
		t.Setenv("LEEWAY_UNCERTAINTY_PROCESSING", text)
		c, _, err := explain(t, "uncertainty: {processing: 99%}")
		if got := c.Timeline("any").Uncertainty.Processing; err != nil || got.Below != want[0] || got.Above != want[1] {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"10%/20%", "+1/+2", "--5", "-101%", "NaN%", "soon", "±", "+5/"} {
		t.Setenv("LEEWAY_UNCERTAINTY_PROCESSING", text)
		if _, _, err := explain(t, ""); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestEveryFaultOfShopTimeHasItsPlace(t *testing.T) {
	_, _, err := explain(t, `calendar.timezone: UTC
calendar:
  timezone: Mars
  shift: []
  shifts:
    - {days: mo-fr, hours: 06:00}
    - {days: sat, hours: 06:00-12:00, breaks: [13:00-13:30]}
    - {hours: 06:00-14:00}
    - {days: mon, hours: 22:00-07:00}
    - {days: tue, hours: 06:00-14:00}
  holidays: [01-05, 2027-02-30, 2027-08-13 to 2027-08-02, 1 May to 2027-05-02]
  maintenance: [2027-03-17 22:00 to 02:00, {from: 2027-03-17}]
uncertainty: {release: 10%}
machines:
  - name: a b
    uncertainty: {due: [1]}
  - name: a_b
    calendar: {shifts: []}
  - calendar: none
  - saw
`)
	want := []string{
		`leeway.yaml: uncertainty.release "10%": expected a length`,
		`leeway.yaml:1: calendar.timezone "UTC": expected as a key indented under calendar`,
		`leeway.yaml:4: calendar.shift: unknown key`,
		`leeway.yaml:3: calendar.timezone "Mars": expected a zone`,
		`leeway.yaml:6: calendar.shifts.days "mo-fr": expected weekdays`,
		`leeway.yaml:6: calendar.shifts.hours "06:00": expected two times`,
		`leeway.yaml:7: calendar.shifts.breaks: the break 13:00-13:30 lies outside`,
		`leeway.yaml:8: calendar.shifts: expected a shift's days and hours`,
		`leeway.yaml:6: calendar.shifts: the shift 06:00-14:00 on Tuesday overlaps`,
		`leeway.yaml:11: calendar.holidays "01-05": expected a day`,
		`leeway.yaml:11: calendar.holidays "2027-02-30": expected a day that exists`,
		`leeway.yaml:11: calendar.holidays "2027-08-13 to 2027-08-02": expected the last day`,
		`leeway.yaml:11: calendar.holidays "1 May to 2027-05-02": expected a year at both ends`,
		`leeway.yaml:12: calendar.maintenance "2027-03-17 22:00 to 02:00": expected an end after`,
		`leeway.yaml:12: calendar.maintenance: expected a time out of service`,
		`leeway.yaml:16: machines[a b].uncertainty.due: expected one value`,
		`leeway.yaml:17: machines.name "a_b": expected each machine once`,
		`leeway.yaml:18: machines[a_b].calendar.shifts: expected shifts with at least an hour`,
		`leeway.yaml:19: machines: expected the machine's name`,
		`leeway.yaml:20: machines "saw": expected keys among name`,
	}
	if !slices.EqualFunc(strings.Split(fmt.Sprint(err), "\n"), want, strings.HasPrefix) {
		t.Errorf("got\n%v", err)
	}
}

func TestValuesStayAsWritten(t *testing.T) {
	c, _, err := explain(t, "sheet: 2027-03-15\ncolumns: {due: 1E5}\nday-hours: 7.5\nunit: 1s\nas-of: 2027-03-15 08:00:00\ntimezone: Asia/Tokyo\ncalendar: {timezone: UTC}")
	if got := fmt.Sprintln(c.Sheet, c.Columns, c.DayHours, c.AsOf); err != nil || got != "2027-03-15 map[due:1E5] 7h30m0s 2027-03-15T08:00:00+09:00\n" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestTheManualsCalendarIsValid(t *testing.T) {
	manual, err := os.ReadFile("../docs/calendar.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(manual), "```yaml\n")
	example, _, _ = strings.Cut(example, "```")
	if c, _, err := explain(t, example); err != nil || c.Timeline("any").Calendar == nil {
		t.Errorf("no calendar: %v", err)
	}
}
