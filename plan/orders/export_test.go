package orders

import (
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
)

func TestExportedTextStaysText(t *testing.T) {
	for _, text := range []string{"=A1", "+1", "-2+3", "@SUM(A1)", " =1", "\t=1", "007", "1E5", "1-2", "12345678901234567", "TRUE", "MAR-27", "Sept 2", "'a", "$5", "＝1"} {
		if got := inertText(text); !strings.HasPrefix(got, "'") {
			t.Errorf("%q is written as %q", text, got)
		}
	}
	for text, want := range map[string]string{"": "", "WO-101": "WO-101", "Fräse 2.1": "Fräse 2.1", "250": "250", "Marker": "Marker", "a;=1+1": "a;'=1+1"} {
		if got := inertText(text); got != want {
			t.Errorf("%q is written as %q, want %q", text, got, want)
		}
	}
}

func TestExport(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	autumn := func(after time.Duration) plan.Date {
		return plan.WallDate(time.Date(2027, time.October, 31, 0, 0, 0, 0, berlin).Add(after))
	}
	export := Export{Unit: "1m", DecimalComma: true, Jobs: []PlannedJob{
		{
			Machine: "saw", ID: "007", Zone: berlin, Release: autumn(time.Hour), Due: autumn(4 * time.Hour), Promise: autumn(210 * time.Minute),
			EarliestEnd: autumn(90*time.Minute + time.Millisecond), LatestEnd: autumn(150*time.Minute + time.Millisecond),
			BestLateness: new(-1.5), Attributes: map[string]string{"Promise": "a;b"},
		},
		{Machine: "saw", ID: "b", Release: plan.PlainDate(0.5), Attributes: map[string]string{"=x": "y"}},
	}}
	var file strings.Builder
	want := "\uFEFFmachine;id;release;due;promise;earliest_end;latest_end;best_lateness (1m);worst_lateness (1m);family;'=x;Promise (orders)\r\n" +
		"saw;'007;2027-10-31 01:00:00;2027-10-31 03:00:00;2027-10-31 02:30:00+01:00;2027-10-31 01:30:00;2027-10-31 02:30:01+02:00;-1,5;;;;\"a;b\"\r\n" +
		"saw;b;0,5;;;;;;;;y;\r\n"
	if err := export.WriteCSV(&file); err != nil || file.String() != want {
		t.Errorf("got %v\n%s", err, file.String())
	}
}
