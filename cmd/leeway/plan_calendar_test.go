package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const shiftsFile = `
calendar:
  timezone: Europe/Berlin
  shifts: [{days: mon-fri, hours: 06:00-14:00}]
machines:
  - {name: nights, calendar: {shifts: [{days: daily, hours: 22:00-06:00}]}}
  - {name: early, calendar: {shifts: [{days: sun, hours: 02:30-08:00}]}}
  - {name: abroad, calendar: {timezone: America/Chicago}}
  - {name: furnace, calendar: none}
`

// inShifts works in an empty directory whose leeway.yaml has shifts.
func inShifts(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("leeway.yaml", []byte(shiftsFile), 0o600); err != nil {
		t.Fatal(err)
	}
}

const datedHeader = "id,machine,release,processing,due\n"

func TestPlansFollowTheCalendar(t *testing.T) {
	inShifts(t)
	for _, test := range []struct{ name, now, row, promise, lateness string }{
		{"a weekend", "2027-03-19T12:00", "saw,,3h,2027-03-19 13:00", "2027-03-22T07:00:00+01:00", "120"},
		{"no calendar", "2027-03-19T12:00", "furnace,,3h,2027-03-19 13:00", "2027-03-19T15:00:00+01:00", "120"},
		{"a due in a gap", "2027-03-19T12:00", "saw,,2h,2027-03-20 12:00", "2027-03-19T14:00:00+01:00", "0"},
		{"a release in a gap", "2027-03-19T12:00", "saw,2027-03-20 12:00,1h,2027-03-21", "2027-03-22T07:00:00+01:00", "60"},
		{"no length in a gap", "2027-03-20T12:00", "saw,,0,2027-03-22 07:00", "2027-03-22T06:00:00+01:00", "-60"},
		{"a short night", "2027-03-27T12:00", "nights,,8h,2027-03-28 06:00", "2027-03-28T23:00:00+02:00", "60"},
		{"a long night", "2027-10-30T12:00", "nights,,9h,2027-10-31 06:00", "2027-10-31T06:00:00+01:00", "0"},
		{"a skipped start", "2027-03-27T12:00", "early,,1h,2027-03-28 08:00", "2027-03-28T04:00:00+02:00", "-240"},
		{"a repeated start", "2027-10-30T12:00", "early,,1h,2027-10-31 08:00", "2027-10-31T02:30:00+01:00", "-330"},
		{"another zone", "2027-03-19T06:00", "abroad,,1h,2027-03-19 13:00", "2027-03-19T07:00:00-05:00", "0"},
	} {
		file, flags := datedHeader+"a,"+test.row, " - --json --now "+test.now
		t.Run(test.name, func(t *testing.T) {
			wantParts(t, outputOf(t, file, "plan"+flags), `"promise":"`+test.promise+`"`, `"worst_lateness":`+test.lateness+"}")
			wantParts(t, outputOf(t, file, "analyze"+flags), `"worst_lateness":`+test.lateness+"}")
		})
	}
}

func TestDatesInGapsReadAsAPlannerExpects(t *testing.T) {
	inShifts(t)
	const file, flags = datedHeader + "a,saw,2027-03-18 20:00,9h,2027-03-20 12:00", " - --now 2027-03-18T12:00"
	for _, command := range []string{"plan", "analyze"} {
		wantParts(t, outputOf(t, file, command+flags), "Fri 19 Mar 06:00     9h  Sat 20 Mar 12:00", "lateness counts working time",
			"Configured, but not in the orders: abroad, early, furnace, nights.", "Mon 22 Mar 07:00  Sat 20 Mar 12:00")
		wantParts(t, outputOf(t, file, command+flags+" --json"), `"working_time":true`,
			`"due":"2027-03-20T12:00:00+01:00","structure":{"release":"2027-03-19T06:00:00+01:00"`)
	}
	_, _, stderr := executeWith(t, file, strings.Fields("plan --target on-time"+flags)...)
	wantParts(t, stderr, "released at Fri 19 Mar 06:00, takes 9h and is due at Sat 20 Mar 12:00, so its lateness is at least 1h")
}

func TestTheAxisLeavesOutNightsAndNamesEachDay(t *testing.T) {
	inShifts(t)
	output := outputOf(t, datedHeader+"a,saw,,38h,2027-03-24", "plan - --now 2027-03-18T05:00")
	if !regexp.MustCompile(`18 Mar +(Fri )?19 Mar +(Mon )?22 Mar +(Tue )?23 Mar +(Wed )?24 Mar`).MatchString(output) {
		t.Error(output)
	}
}

func TestPlainNumbersHaveUncertaintyButNoCalendar(t *testing.T) {
	inShifts(t)
	const file, line = "id,processing,due\na,1000,2000", "plan - --uncertainty-processing -10%/+20%"
	wantParts(t, outputOf(t, file, line), "The calendar is not used", "uncertainty supplies the missing windows.")
	wantParts(t, outputOf(t, file, line+" --json"), `"promise":1200,"best_lateness":-1100`)
}

func TestOutSavesThePromisesAndSparesTheOrders(t *testing.T) {
	inShifts(t)
	const file = "id,processing,due,note\n007,3h,2027-03-20 12:00,=1+1\n"
	if err := os.WriteFile("orders.csv", []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	outputOf(t, "", "plan orders.csv --out plan.csv --now 2027-03-19T12:00")
	saved, _ := os.ReadFile("plan.csv")
	wantParts(t, string(saved), "main,'007,2027-03-19 12:00:00,2027-03-20 12:00:00,2027-03-22 07:00:00,", ",60,60,,'=1+1\r\n")

	for _, line := range []string{"orders.csv --out ./orders.csv", "- --out orders.csv", "orders.csv --out plan.xlsx", "orders.csv --out a.csv --svg a.csv"} {
		stdin, err := os.Open("orders.csv")
		if err != nil {
			t.Fatal(err)
		}
		var output strings.Builder
		code := execute(t.Context(), strings.Fields("plan "+line), stdin, &output, &output)
		_ = stdin.Close()
		if left, _ := os.ReadFile("orders.csv"); code != exitBadInput || string(left) != file {
			t.Errorf("%s: exit %d: %s", line, code, output.String())
		}
	}
	if code, stdout, _ := executeWith(t, file, "plan", "-", "--out", filepath.Join("absent", "plan.csv")); code != exitFailure || stdout == "" {
		t.Errorf("a file that cannot be saved: exit %d, output %q", code, stdout)
	}
}

const exampleExport = " ../../examples/export.csv --config ../../examples/leeway.yaml"

func TestTheExampleExportPlansAlikeOnAnyDay(t *testing.T) {
	today := outputOf(t, "", "plan"+exampleExport)
	if strings.Count(today, "every due met") != 3 || strings.Contains(today, "not in the orders") {
		t.Error(today)
	}
	synctest.Test(t, func(t *testing.T) {
		for _, day := range []string{"2026-12-25", "2027-03-28", "2027-10-31", "2040-02-29"} {
			then, _ := time.Parse(time.DateOnly, day)
			time.Sleep(time.Until(then)) // The bubble's clock jumps.
			if got := outputOf(t, "", "plan"+exampleExport); got != today {
				t.Errorf("on %s:\n%s", day, got)
			}
			wantParts(t, outputOf(t, "", "analyze"+exampleExport), "as-of, not the present")
			wantParts(t, outputOf(t, "", "plan"+exampleExport+" --target optimal --now "+day), "Planned from "+then.Format("Mon 2 Jan 2006"))
		}
	})
}
