package orders_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan/orders"
)

func TestDecimalMarks(t *testing.T) {
	for _, test := range []struct {
		separator, cells, due string
		decimal               orders.Decimal
		want                  string
	}{
		{",", "1,200|900", "1", "", "1200 900"},
		{",", "1.200", "1", "", "1.2"},
		{",", "1,5|1,200", "1", "", "1.5 1.2"},
		{";", "1,200", "1", "", "1.2"},
		{";", "1.200,5|1.200|1 200,25", "1", "", "1200.5 1200 1200.25"},
		{";", "1,200|1,200.5|1'200.5", "1", "", "1200 1200.5 1200.5"},
		{";", "1.200", "0,5", "", "1200"},
		{"\t", "1.200|1.200.000", "1", "", "1200 1200000"},
		{"\t", "1,200|0,125", "1", "", "1.2 0.125"},
		{"\t", "1,200|1,5 h", "1", "", "1.2 1h30m0s"},
		{"\t", "1,200", "1", orders.DecimalPoint, "1200"},
		{",", "1.200", "1", orders.DecimalComma, "1200"},
	} {
		text := "id,p,d\n"
		text = strings.ReplaceAll(text, ",", test.separator)
		for i, cell := range strings.Split(test.cells, "|") {
			text += fmt.Sprintf("%d%s%q%[2]s%[4]q\n", i, test.separator, cell, test.due)
		}
		book, err := read(text, orders.Options{Decimal: test.decimal})
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		var got []string
		for _, order := range book.Machines[0].Orders {
			got = append(got, order.Processing.String())
		}
		if strings.Join(got, " ") != test.want {
			t.Errorf("%q: got %v, want %s", text, got, test.want)
		}
	}
}

func TestDurations(t *testing.T) {
	for want, texts := range map[string][]string{
		"1h30m0s":  {"1h30m", "1.5 h", "1,5 Std.", "PT1H30M", "PT1.5H", "P0DT5400S", "01:30", "1:30:00", "1:30 h", "1 hour, 30 minutes"},
		"6h19m0s":  {"006:19"},
		"36h0m0s":  {"36:00", "1 day, 12:00:00", "1.5 days", "P1DT12H"},
		"-1h30m0s": {"-1:30", "-PT90M"},
	} {
		for _, text := range texts {
			if got, err := orders.ParseDuration(text); err != nil || got.String() != want {
				t.Errorf("%q: got %v, %v, want %s", text, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "P", "PT", "PT1D", "1,200", "1h-5m", "1:3", "1:30:", "1:30 PM", "--1h", "1.02:30:00", "1 30"} {
		if got, err := orders.ParseDuration(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestDates(t *testing.T) {
	for want, texts := range map[string][]string{
		"2027-03-15T00:00:00Z": {"15.03.2027", "15.3.27", "3/15/27", "15-Mar-27", "15MAR2027", "15. März 2027", "Monday, March 15th, 2027", "2027-Mar-15", "Mon 3/15/2027"},
		"2027-03-15T13:00:00Z": {
			"2027/03/15 13:00:00.000", "3/15/2027 1:00 PM", "Mar 15, 2027, 1 p.m.", "20270315T130000Z", "2027-03-15 14:00 UTC+1",
			"Mon, 15 Mar 2027 14:00:00 +0100", "15-MAR-27 13:00",
		},
	} {
		for _, text := range texts {
			if got, err := orders.ParseDate(text, time.UTC, ""); err != nil || got.String() != want {
				t.Errorf("%q: got %v, %v, want %s", text, got, err, want)
			}
		}
	}
}

// A local time is the first instant at which the clocks show it or a later one.
func TestLocalTimesAgainstASearch(t *testing.T) {
	const layout = "2006-01-02 15:04"
	for _, test := range [][2]string{
		{"Europe/Berlin", "2027-03-28"}, {"Europe/Berlin", "2027-10-31"}, {"America/Santiago", "2027-04-04"},
		{"Australia/Lord_Howe", "2027-10-03"}, {"Pacific/Apia", "2011-12-30"},
	} {
		zone := in(t, test[0]).Zone
		day, err := time.Parse(time.DateOnly, test[1])
		if err != nil {
			t.Fatal(err)
		}
		want := day.AddDate(0, 0, -4)
		for reading := day.AddDate(0, 0, -3); reading.Before(day.AddDate(0, 0, 3)); reading = reading.Add(15 * time.Minute) {
			text := reading.Format(layout)
			for want.In(zone).Format(layout) < text {
				want = want.Add(15 * time.Minute)
			}
			if got, err := orders.ParseDate(text, zone, ""); err != nil || got.String() != want.In(zone).Format(time.RFC3339) {
				t.Fatalf("%s in %s: got %v, %v, want %v", text, zone, got, err, want.In(zone))
			}
		}
	}
}

func TestNotesNameEveryJudgement(t *testing.T) {
	book, err := read("Auftr\xe4ge\nid;processing;due\na;1,200;28.03.27 02:30\nb;1 day;\nSumme;;", in(t, "Europe/Berlin"))
	const want = `Read the text as Windows-1252.
Skipped the rows above the header, down to row 1.
Skipped the totals in row 5.
Read "processing" with a decimal comma (1,200 is 1.2).
Read plain numbers in "processing" as minutes.
Read a day as 24 hours.
Read dates day first, with two-digit years from 2000, in Europe/Berlin unless they give an offset.
The clocks skip or repeat a time in row 3 ("28.03.27 02:30"): read a skipped time as the moment they jump, and a repeated one as the first.`
	if got := strings.Join(book.Notes, "\n"); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

// FuzzCell holds the parsers against the standard library wherever that has an opinion.
func FuzzCell(f *testing.F) {
	for _, seed := range []string{"1h30m", "1.5s", "2027-03-15T08:00:00.5+01:00", "15-Mar-27 1:00 PM", "1.200,5", "P1DT2H", "006:19"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		length, err := orders.ParseDuration(text)
		got, notSpelled := time.ParseDuration(length.String())
		if want, unknown := time.ParseDuration(text); err == nil && unknown == nil && notSpelled == nil && (got-want).Abs() > time.Millisecond {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
		date, err := orders.ParseDate(text, time.UTC, orders.DayFirst)
		wall, _ := date.Wall()
		if want, unknown := time.Parse(time.RFC3339, text); err == nil && unknown == nil && wall.Sub(want).Abs() > time.Millisecond {
			t.Errorf("%q: got %v, want %v", text, wall, want)
		}
	})
}
