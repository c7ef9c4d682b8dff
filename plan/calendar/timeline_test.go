package calendar_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const minute plan.Time = 60_000

func job(t *testing.T, line calendar.Timeline, fields string) (plan.Job, error) {
	t.Helper()
	order := plan.Order{ID: "A"}
	if err := json.Unmarshal([]byte("{"+fields+"}"), &order); err != nil {
		t.Fatal(err)
	}
	return line.Job(order, 7)
}

func TestJobCompletesItsWindows(t *testing.T) {
	got, err := job(t, calendar.Timeline{Unit: time.Minute}, `"processing":"1h","processing_max":75.5,"due_min":-10,"due_max":30`)
	want := plan.Job{
		ID: "A", Release: plan.Exactly(7),
		Processing: plan.Window{Min: 60 * minute, Expected: 60 * minute, Max: 75*minute + minute/2},
		Due:        plan.Window{Min: -10 * minute, Expected: 10 * minute, Max: 30 * minute},
	}
	if err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestJobNamesEveryFault(t *testing.T) {
	for fields, want := range map[string]string{
		`"due":5`:                                                 "processing: expected how long the job takes",
		`"processing":-1,"due":1e300`:                             "processing \"-1\": expected a duration from 0 to 18325193\ndue \"1e+300\": expected a number within ±4691249611",
		`"processing_max":4`:                                      `processing_max "4": expected processing or processing_min beside it`,
		`"processing":1,"due_min":9,"due_max":8`:                  `due_min "9": expected at most due_max, which is 8`,
		`"processing":1,"release":3,"release_max":2`:              `release "3": expected at most release_max, which is 2`,
		`"processing":1,"due":"2027-03-15T08:00:00Z"`:             `due "2027-03-15T08:00:00Z": expected a plain number, as this machine's times are not dates`,
		`"processing":1,"release":0,"due":"2027-03-15T08:00:00Z"`: "due: expected the release and the due both as dates or both as plain numbers",
	} {
		if _, err := job(t, calendar.Timeline{Unit: time.Minute}, fields); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", fields, err, want)
		}
	}
}

func TestDatesAreShownInTheTimelinesZone(t *testing.T) {
	line := calendar.Timeline{Unit: time.Minute, Zero: time.Date(2027, 3, 15, 7, 0, 0, 0, time.UTC), Zone: time.FixedZone("", 3600)}
	for at, want := range map[plan.Time]string{90 * minute: "2027-03-15T09:30:00+01:00", plan.Never: "", 2 * plan.MaxTime: "9999-12-31T01:00:00+01:00"} {
		if got := line.Date(at).String(); got != want {
			t.Errorf("%d: got %q, want %q", at, got, want)
		}
	}
}

func TestSpell(t *testing.T) {
	for length, want := range map[plan.Time]string{0: "0m", 250: "250ms", 45_000: "45s", 90_400: "1m30s", -25 * minute: "-25m", 60*minute - 1: "1h", 1530 * minute: "25h30m"} {
		if got := calendar.Spell(length); got != want {
			t.Errorf("%d: got %s, want %s", length, got, want)
		}
	}
}
