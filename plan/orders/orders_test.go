package orders_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/leeway-scheduling/leeway/plan/orders"
)

func read(text string, options orders.Options) (orders.Book, error) {
	return orders.Read("f.csv", strings.NewReader(text), options)
}

// describe writes each order as its machine, its id and the values that it has.
func describe(book orders.Book) string {
	var lines []string
	for _, machine := range book.Machines {
		for _, o := range machine.Orders {
			line := machine.Name + "/" + o.ID
			for _, field := range [][2]any{
				{"r-", o.ReleaseMin}, {"r", o.Release}, {"r+", o.ReleaseMax},
				{"p-", o.ProcessingMin}, {"p", o.Processing}, {"p+", o.ProcessingMax},
				{"d-", o.DueMin}, {"d", o.Due}, {"d+", o.DueMax}, {"setup", o.Setup}, {"family", o.Family},
			} {
				if value := fmt.Sprint(field[1]); value != "" {
					line += fmt.Sprintf(" %s=%s", field[0], value)
				}
			}
			if o.Attributes != nil {
				line += " " + fmt.Sprint(o.Attributes)
			}
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "; ")
}

func in(t *testing.T, name string) orders.Options {
	t.Helper()
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	return orders.Options{Zone: zone}
}

func mapping(column, header string) orders.Options {
	return orders.Options{Columns: map[string]string{column: header}}
}

// shifts gives the machine "saw" a calendar.
func shifts(day time.Duration) orders.Options {
	return orders.Options{DayHours: day, HasShifts: func(machine string) bool { return machine == "saw" }}
}

func encode(t *testing.T, to encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := to.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

const head = "id,processing,due\n"

func TestEveryWayToSaveAFileReadsTheSame(t *testing.T) {
	const want = "main/007 p=1.5 d=-20; main/1E5 p=0"
	for name, text := range map[string]string{
		"plain":             head + "007,1.5,-20\n1E5,0,\n",
		"mark and CRLF":     "\ufeffid,processing,due\r\n007,1.5,-20\r\n1E5,0,",
		"CR":                "id,processing,due\r007,1.5,-20\r1E5,0,\r",
		"semicolons":        "id;processing;due\n007;1.5;-20\n1E5;0;\n",
		"tabs":              "id\tprocessing\tdue\n007\t1.5\t-20\n1E5\t0\t\n",
		"sep line":          "sep=;\nid;processing;due\n007;1.5;-20\n1E5;0;\n",
		"spaces and quotes": " ID , \"Processing\",DUE\u00a0\n\"007\", 1.5 ,\u200b-20\n1E5,0, \n",
		"empty rows":        "\n,,\n" + head + ",,\n007,1.5,-20\n\n1E5,0,\n,,\n",
		"empty columns":     ",id,,processing,due,\n,007,,1.5,-20,\n,1E5,,0,\n",
		"closed rows":       head + "007,1.5,-20,\n1E5,0,,\n",
		"quoted sep line":   "\"sep=|\"\nid|processing|due\n007|1.5|-20\n1E5|0|\n",
		"decimal commas":    "id;processing;due\n007;1,5;-20\n1E5;0;\n",
		"guarded text":      head + "=\"007\",1.5,\u221220\n\"=\"\"1E5\"\"\" ,0,\n\x1a",
		"titles":            "Open orders, by job, due this week\nMachine;all\n\nid;processing;due\n007;1.5;-20\n1E5;0;\n",
		"totals":            head + "007,1.5,-20\n1E5,0,\nTotal,1.5,-20\n",
		"short totals":      head + "007,1.5,-20\n1E5,0,\n\nTotal (2 jobs)\n",
		"bare totals":       head + "007,1.5,-20\n1E5,0,\n,1.5,\n",
		"pages":             head + "007,1.5,-20\nSubtotal,1.5,\n\ufeff" + head + "1E5,0,\n",
		"UTF-16":            encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), head+"007,1.5,-20\r\n1E5,0,"),
		"unmarked UTF-16":   encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), head+"007,1.5,-20\n1E5,0,"),
		"JSON":              `[{"id": "007", "p": 1.500, "due": "-20"}, {"p": 0, "id": 1E5, "due": null}]`,
		"JSON object":       `{"tags": [], "jobs": [{"id": "\u003007", "p": "1,5", "due": -2e1}, {"id": "1E5", "p": 0}]}`,
		"JSON Lines":        "{\"id\":\"007\",\"p\":1.5,\"d\":-20}\r\n\r\n{\"id\":\"1E5\",\"p\":0}",
		"usual names":       "Due Date,Order No.,Run Time\n-20,007,1.5\n,1E5,0\n",
	} {
		book, err := read(text, orders.Options{})
		if got := describe(book); err != nil || got != want || book.Dated {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestValues(t *testing.T) {
	var none orders.Options
	const withRelease = "id,release,processing,due\n"
	for _, test := range []struct {
		name, text string
		options    orders.Options
		want       string
	}{
		{"windows", "id,Release Min,release_max,min processing,Duration Max,due_min,due,due_max\na,1,2,3,4,5,6,7", none,
			"main/a r-=1 r+=2 p-=3 p+=4 d-=5 d=6 d+=7"},
		{"machines", "Work Center,id,p,d\nsaw,a,1,2\nmill,a,3,4\n,a,5,6\nsaw,b,7,8", none,
			"saw/a p=1 d=2; saw/b p=7 d=8; mill/a p=3 d=4; main/a p=5 d=6"},
		{"attributes", "id,p,d,family,setup,order,Released by,\na,1,2,steel,5m,SO-1,\"Ann, B\",x", none,
			"main/a p=1 d=2 setup=5m0s family=steel map[Released by:Ann, B column 8:x order:SO-1]"},
		{"units in headers", "id,Processing (min),Setup [h],Due (h)\na,90,0.5,2", orders.Options{Unit: time.Second},
			"main/a p=1h30m0s d=7200 setup=30m0s"},
		{"units as last words", "id,Run Time Hrs,setup_min,d,Machine hours\na,2,5,50000,7", orders.Options{Unit: time.Second},
			"main/a p=2h0m0s d=50000 setup=5m0s map[Machine hours:7]"},
		{"unit of a chosen header", "id,cycle_sec,d\na,90,1", mapping("processing", "cycle_sec"), "main/a p=1m30s d=1"},
		{"one name in two spellings", "machine,id,p,d\nFräse 2,a,1,2\nFra\u0308se\u00a0 2,b,1,2", none, "Fräse 2/a p=1 d=2; Fräse 2/b p=1 d=2"},
		{"spelled durations", head + "a,1h30m,\nb,1.5 h,\nc,1 Hour 5 min,\nd,2 days,", none,
			"main/a p=1h30m0s; main/b p=1h30m0s; main/c p=1h5m0s; main/d p=48h0m0s"},
		{"proven decimals", "id;p;d\na;1.200;1\nb;1.5;1", none, "main/a p=1.2 d=1; main/b p=1.5 d=1"},
		{"chosen header", "id,p,due,Ship By\na,1,2,3", mapping("due", "ship by"), "main/a p=1 d=3 map[due:2]"},
		{"declined header", "id,p,d,release\na,1,2,v3", mapping("release", "none"), "main/a p=1 d=2 map[release:v3]"},
		{"bare days", withRelease + "a,2027-03-28,1,2027-03-28", in(t, "Europe/Berlin"),
			"main/a r=2027-03-28T00:00:00+01:00 p=1 d=2027-03-29T00:00:00+02:00"},
		{"no midnight", withRelease + "a,2027-03-14,1,2027-03-13", in(t, "America/Havana"),
			"main/a r=2027-03-14T01:00:00-04:00 p=1 d=2027-03-14T01:00:00-04:00"},
		{"offsets", withRelease + "a,2027-03-15T08:00:00.25Z,1,2027-03-15 08:00 -0530", in(t, "Europe/Berlin"),
			"main/a r=2027-03-15T09:00:00.25+01:00 p=1 d=2027-03-15T14:30:00+01:00"},
		{"day first, proven elsewhere", withRelease + "a,03.04.2027,1,15.04.2027 24:00", none,
			"main/a r=2027-04-03T00:00:00Z p=1 d=2027-04-16T00:00:00Z"},
		{"month first, proven elsewhere", withRelease + "a,3/4/2027 12:05 AM,1,3/15/2027 1:00 pm", none,
			"main/a r=2027-03-04T00:05:00Z p=1 d=2027-03-15T13:00:00Z"},
		{"given order", head + "a,1,03/04/2027 08:00", orders.Options{DateOrder: orders.MonthFirst}, "main/a p=1 d=2027-03-04T08:00:00Z"},
		{"Windows-1252", "machine,id,p,d\nFr\xe4se Gr\xf6\xdfe,a,1,2", none, "Fräse Größe/a p=1 d=2"},
		{"named encoding", "machine,id,p,d\n\xcf\xe8\xeb\xe0,a,1,2", orders.Options{Encoding: "windows-1251"}, "Пила/a p=1 d=2"},
		{"inch mark", "id,p,d,part\nWO\u00a01,1,2,5\" pipe", none, `main/WO 1 p=1 d=2 map[part:5" pipe]`},
		{"called Total", "customer,id,p,d\nx,Total,1,2\nx,Total rebuild,2,3\nTotal,b,3,4", none,
			"main/Total p=1 d=2 map[customer:x]; main/Total rebuild p=2 d=3 map[customer:x]; main/b p=3 d=4 map[customer:Total]"},
		{"JSON attributes", `{"id":"a","p":1,"d":2,"attributes":{"part":"x]"},"rush":true}`, none, "main/a p=1 d=2 map[part:x] rush:true]"},
		{"skipped and repeated times", withRelease + "a,2027-03-28 02:30,1,2027-10-31 02:30", in(t, "Europe/Berlin"),
			"main/a r=2027-03-28T03:00:00+02:00 p=1 d=2027-10-31T02:30:00+02:00"},
		{"days by machine", "machine,id,p,d\noven,a,2 days,\nsaw,a,0 days 01:30:00,", shifts(0), "oven/a p=48h0m0s; saw/a p=1h30m0s"},
		{"working days", "machine,id,Duration (days),setup,d\nsaw,a,2,P1DT1H,", shifts(8 * time.Hour), "saw/a p=16h0m0s setup=9h0m0s"},
		{"no order needed", head + "a,1,04/04/2027 08:00", none, "main/a p=1 d=2027-04-04T08:00:00Z"},
	} {
		book, err := read(test.text, test.options)
		if got := describe(book); err != nil || got != test.want || book.Dated != strings.Contains(test.want, "2027") {
			t.Errorf("%s: dated %t, error %v\n got %s\nwant %s", test.name, book.Dated, err, got, test.want)
		}
	}
}

func TestEachFaultIsNamedOnce(t *testing.T) {
	var none orders.Options
	for _, test := range []struct {
		text    string
		options orders.Options
		want    string
	}{
		{"", none, "f.csv: is empty"},
		{head, none, "has no orders"},
		{head + "\"a,1,2\nb,1,2", none, "row 2: a stray or unclosed quote"},
		{head + "a,1", none, "expected 3 cells as in the header, not 2"},
		{head + "a,1,2\nb,1,5,", none, "expected 3 cells as in the header, not 4"},
		{head + "a,1," + strings.Repeat("9", 40_000), none, "at most 32 KiB"},
		{"id,p,due,Deadline\na,1,2,3", none, `"due" (column 3) and "Deadline" (column 4) could both be due`},
		{"id,p,d,x,x\na,1,2,3,4", none, `"x" heads both column 4 and column 5`},
		{"id,p,d,relaese\na,1,2,3", none, `"relaese" may be the column release`},
		{"id,p,d,Material Available\na,1,2,3", none, "may be the column release"},
		{"id,p,d,procesing_max\na,1,2,3", none, "may be the column processing_max"},
		{"id,p,d,Setup Effort\na,1,2,3", none, "may be the column setup"},
		{"id,Processing (shifts),d\na,1,2", none, "expected a unit in the brackets"},
		{head + "a,1,2", mapping("due", "Ship"), `no header "Ship" for the column due`},
		{head + "a,1,2\nb,1,2\na,1,2", none, `row 4, column "id": "a": expected each id once on machine "main", but row 2`},
		{head + ",1,2", none, "expected the job's id"},
		{"machine," + head + "a\x1bb,a,1,2", none, "without control characters"},
		{"machine," + head + "Saw,a,1,2\nSAW.,b,1,2", none, `row 3, column "machine": "SAW.": expected "Saw" as in row 2`},
		{head + "a,,2", none, "expected how long the job takes"},
		{head + "a,-1,2", none, `"-1": expected a duration from 0`},
		{head + "a,NaN,2", none, `"NaN": expected a number`},
		{head + "a,0x10,2", none, `"0x10": expected a number`},
		{head + "a,1 30m,2", none, "expected a number, or a duration"},
		{head + "a,1h30,2", none, "expected a number, or a duration"},
		{head + "a,9999999999999h,2", none, "expected a shorter duration"},
		{head + "a,1,Inf", none, `"Inf": expected a number`},
		{head + "a,1,1e999", none, `"1e999": expected a number`},
		{head + "a,1,1e18", none, `"1e18": expected a number within`},
		{"id;p;d\na;1.200;2\nb;2.400;2", none, "decimals or thousands"},
		{"id,processing_min,processing_max,d\na,5,4,2", none, "expected at most processing_max"},
		{"id,processing_min,processing_max,d\na,5,x,2", none, `column "processing_max": "x"`},
		{head + "a,1,20270315", none, "dates as numbers"},
		{"id,p,Due Date\na,1,46461", none, "dates as numbers"},
		{head + "a,1,46461\nb,1,46462.25", none, "dates as numbers"},
		{head + "a,1,5\nb,1,2027-03-15\nc,1,2027-03-16", none, `row 2, column "due": "5": expected a date like "2027-03-15" in row 3`},
		{head + "a,1,5\nb,1,6\nc,1,2027-03-16", none, `expected a plain number like "5" in row 2`},
		{head + "a,1,03/04/2027\nb,1,05/04/2027", none, "--date-order"},
		{head + "a,1,13/04/2027\nb,1,04/13/2027", none, "exists in the order dmy"},
		{head + "a,1,13/04/2027", orders.Options{DateOrder: orders.MonthFirst}, "exists in the order mdy"},
		{"PK\x03\x04", none, "damaged"},
		{"\xd0\xcf\x11\xe0", none, "not an xls or one with a password"},
		{"\x7fELF\x02\x01\x01\x00", none, "not binary data"},
		{head + "\xcf\xe8\xeb\xe0,1,2", none, "--encoding"},
		{head + "Fr\x84se,1,2", none, "--encoding"},
		{head + "Säge,1,2\nFr\xe4se,1,2", none, `row 3: "Fr\xe4se,1,2": expected one encoding throughout`},
		{head + ",h,\na,1,2", none, "not a row of units"},
		{"part," + head + "x,a,1,2\ny,b,1,2\nTotal,2,2,", none, "may be a job or a row of totals"},
		{head + "Fr\xe4se,1,2", orders.Options{Encoding: "utf-8"}, `row 2: "Fr\xe4se,1,2": expected UTF-8`},
		{head + "a,1,2", orders.Options{Encoding: "morse"}, "--encoding: expected a name"},
		{"[\n{\"id\": \"a\",}]", none, "line 2: expected JSON"},
		{`[{"id": "a", "p": 1, "d": 2}`, none, "expected JSON"},
		{`[{"id": "a", "p": 1, "d": 2, "p": 3}]`, none, `"p": expected each key once`},
		{`[{"id": "a", "p": 1, "d": 2}, 5]`, none, `row 2: "5": expected an object`},
		{"a,1,2\n" + head + "z,1,2", none, "row 1: \"a\", \"1\", \"2\": expected a title above the header, not a job"},
		{head + "a,1,2\nTotal:,7,2", none, "may be a job or a row of totals"},
		{"machine," + head + "#N/A,a,1,2", none, "correct the cell"},
		{"id;p;d\na;1,5;2\nb;2,5;2\nc;1.5;2", none, `"1.5": expected a decimal comma`},
		{"id;p;d\na;1,200;2\nb;900;2", none, "--decimal"},
		{"id\tp\td\na\t1,200\t2", none, "--decimal"},
		{head + "a,\"1,20,0\",2", none, "expected a number"},
		{head + "a,1:60,2", none, "expected a number, or a duration"},
		{head + "a,P1M,2", none, "expected a number, or a duration"},
		{"id,Duration (min),d\na,01:30,2", none, "or minutes and seconds"},
		{"machine," + head + "saw,a,2 days,2", shifts(0), "--day-hours"},
		{"machine,id,Duration (d),d\nsaw,a,2,2", shifts(0), "--day-hours"},
		{"machine," + head + "saw,a,1 week,2", shifts(8 * time.Hour), "working week"},
		{head + "a,1,27/03/15", none, "the day or the year may come first"},
		{head + "a,1,31.12.99", none, "four digits"},
		{head + "a,1,15 Mar 08:00", none, "or a date such as"},
		{head + "a,1,31-Apr-27", none, "expected a day that exists"},
		{head + "a,1,2027-03-15 13:00 PM", none, "expected a time of day"},
		{head + "a,1,2027-02-29", none, "expected a day that exists"},
		{head + "a,1,9999-12-31", none, "a blank for a job with no due"},
		{head + "a,1,2027-03-15 24:01", none, "expected a time of day"},
		{head + "a,1,2027-03-15 08:00 CST", none, "expected a time of day"},
	} {
		book, err := read(test.text, test.options)
		if err == nil || !strings.Contains(err.Error(), test.want) || strings.Contains(err.Error(), "\n") || book.Machines != nil {
			t.Errorf("%.80q: got %v, want only %q", test.text, err, test.want)
		}
	}
}

func TestAllFaultsComeInTheOrderOfTheFile(t *testing.T) {
	_, err := read("machine,Job,Run Time,due\nsaw,a,1,2\nmill,\"b\",x,y\n\nsaw,a,1,2\nsaw,c\n", orders.Options{})
	const want = `f.csv, row 3, column "due": "y": expected a number, or a date such as 2027-03-15, 2027-03-15 14:30 or 15.03.2027
f.csv, row 3, column "Run Time": "x": expected a number, or a duration such as 1h30m
f.csv, row 5, column "Job": "a": expected each id once on machine "saw", but row 2 has it too
f.csv, row 6: "saw", "c": expected 4 cells as in the header, not 2`
	if fmt.Sprint(err) != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestNotesSayHowTheFileWasRead(t *testing.T) {
	book, err := read("Job,machine,processing,DUE,part\na,,1,15.03.2027,x", orders.Options{})
	const want = `Read id from "Job".
Kept as attributes: "part".
Read plain numbers in "processing" as minutes.
Read dates day first, in UTC unless they give an offset.
Read a due with no time of day as the end of that day.
Rows that name no machine, such as row 2, went to "main".`
	if got := strings.Join(book.Notes, "\n"); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}
