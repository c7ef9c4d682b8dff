package orders_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/leeway-scheduling/leeway/plan/orders"
)

// expectReading looks for a text in a file's orders, its notes or its error.
func expectReading(t *testing.T, text string, options orders.Options, want string) {
	t.Helper()
	book, err := read(text, options)
	if got := fmt.Sprintln(describe(book)+".", book.Notes, err); !strings.Contains(got, want) {
		t.Errorf("%.90q: got %swant %s", text, got, want)
	}
}

func TestFilesThatInviteAMisreading(t *testing.T) {
	const two = head + "a,10,2027-03-15\nb,20,2027-03-15\n"
	for text, want := range map[string]string{
		"id,p,d,note\na,1,5,\"6 inch\nb,2,6,x\nc,3,7,pipe 3\"": "row 2: a stray quote",
		"note,id,p,d\n\"6 inch,a,1,5\npipe 3\",b,2,6":          "row 2: a stray quote",
		"id,p,d,\"note\na,1,5,3\"\nb,2,6,x":                    "row 1: a stray quote",
		"id,note,p,d\na,\"cut, drill\nbend, 2, pack\",1,5":     "main/a p=1 d=5",

		"id,Duration in hours,d\na,2,5":                  "p=2h0m0s",
		"id,Duration,Unit,d\na,2,H,5\nb,30,MIN,5":        "p=2h0m0s d=5 map[Unit:H]; main/b p=30m0s",
		"id,p,Time Unit,setup,Setup Unit,d\na,2,h,5,s,5": "p=2h0m0s d=5 setup=5s",
		"id,p,Unit,d\na,2,PC,5\nb,2,M,5":                 `Read plain numbers in "p" as minutes.`,
		"id,p,Unit,d\na,2,H,5\nb,2,PC,5":                 `expected a unit such as h or min in the column "Unit", not "PC"`,
		"id,p (min),Unit,d\na,2,H,5":                     "the header gives another unit",
		"id,p,setup,Unit,d\na,2,5,H,5":                   "may or may not give its unit",
		head + "a,1:30,5\nb,0.0625,5":                    "a fraction of a day",

		two + "Gesamtergebnis,30,":         "Skipped the totals in row 4",
		two + "2 orders,30,":               "may be a job or a row of totals",
		two + "Subtotal,30,\n2 orders,30,": "may be a job or a row of totals",
		two + "c,31,":                      "main/c p=31.",
		head + "a,10,5\nb,10,":             "main/b p=10.",

		head + "a,1,3/15/2027\nb,1,03.04.2027":        `"03.04.2027": the day or the month may come first`,
		head + "a,1,15.03.2027\nb,1,3/4/2027 1:00 PM": "--date-order",
		"id,p,Due Date\na,1,15.03\nb,1,16.03":         "dates as numbers",
		"id;p;Due Date\na;1;15.03\nb;1;02.04":         "dates as numbers",
		head + "a,1,15.03\nb,1,02.04":                 "dates as numbers",
		head + "a,1,15032027":                         "dates as numbers",
		head + "a,1,10.5":                             "d=10.5",

		"id,p,Due Date (UTC)\na,1,2027-03-15 08:00":                   "d=2027-03-15T09:00:00+01:00",
		"id,p,due_utc\na,1,2027-03-15":                                "d=2027-03-16T01:00:00+01:00",
		"id,p,Due (DD/MM/YYYY hh:mm UTC-5)\na,1,03/02/2027 08:00":     "d=2027-02-03T14:00:00+01:00",
		"id,p,Due Date (MM/DD/YYYY),Ready\na,1,03/04/2027,13/02/2027": "r=2027-02-13T00:00:00+01:00 p=1 d=2027-03-05T",
		"id,p,Due Date (EST)\na,1,2027-03-15 08:00":                   "--timezone",
		"id,Duration (mm:ss),d\na,02:30,5":                            "p=2m30s",
	} {
		expectReading(t, text, in(t, "Europe/Berlin"), want)
	}
}

func TestUnitsAmongTheWordsOfAChosenHeader(t *testing.T) {
	for header, want := range map[string]string{
		"Duration in hours": "p=2h0m0s", "Run Hours": "p=2h0m0s", "RunHours": "p=2h0m0s", "Hours (planned)": "p=2h0m0s",
		"Hours required": "as hours.", "Dauer in Stunden": "p=2h0m0s", "Zeit in min": "p=2m0s",
		"Std Time": "p=2 ", "Cycle Min": "p=2 ", "Hours (min)": "not two",
	} {
		expectReading(t, "id,"+header+",d\na,2,5", mapping("processing", header), want)
	}
}

func TestLengthsInAWorkbook(t *testing.T) {
	for _, test := range []struct {
		header string
		cell   any
		want   string
	}{
		{"p", shown{1.5, `0.0 "h"`, 0}, "main/b p=1h30m0s"},
		{"p", shown{1.5, `0.0\ "Stunden"`, 0}, "main/b p=1h30m0s"},
		{"p", 0.0625, "a fraction of a day"},
		{"p (h)", 1.125, "a fraction of a day"},
		{"p (mm:ss)", "02:30", "the spreadsheet holds hours and minutes"},
	} {
		f := excelize.NewFile()
		fillSheet(t, f, "Sheet1", []any{"id", test.header, "d"}, []any{"a", shown{0.0625, "h:mm", 0}, 5}, []any{"b", test.cell, 5})
		expectReading(t, saved(t, f), orders.Options{}, test.want)
	}
}
