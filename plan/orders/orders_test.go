package orders_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/leeway-scheduling/leeway/plan"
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
	berlin := in(t, "Europe/Berlin")
	for _, test := range []struct {
		text    string
		options orders.Options
		want    string
	}{
		{"", none, "f.csv: is empty"},
		{head, none, "has no orders"},
		{"PK\x03\x04", none, "not a workbook"},
		{"\xff\xfei\x00d\x00", none, "not UTF-16"},
		{`[{"id": "a"}]`, none, "not JSON"},
		{head + "Fr\xe4se,1,2", none, `row 2: "Fr\xe4se,1,2": expected UTF-8`},
		{head + "\"a,1,2\nb,1,2", none, "row 2: a stray or unclosed quote"},
		{head + "a,1", none, "expected 3 cells as in the header, not 2"},
		{head + "a,1,2\nb,1,5,", none, "expected 3 cells as in the header, not 4"},
		{head + "a,1," + strings.Repeat("9", 40_000), none, "at most 32 KiB"},
		{"Orders\n" + head + "a,1,2", none, `no column for id, processing, due among "Orders"`},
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
		{head + "a,1,2\nTotal:,1,2", none, "row of totals"},
		{"machine," + head + "a\x1bb,a,1,2", none, "without control characters"},
		{"machine," + head + "Saw,a,1,2\nSAW.,b,1,2", none, `row 3, column "machine": "SAW.": expected "Saw" as in row 2`},
		{head + "a,,2", none, "expected how long the job takes"},
		{head + "a,-1,2", none, `"-1": expected a duration from 0`},
		{head + "a,NaN,2", none, `"NaN": expected a number`},
		{head + "a,0x10,2", none, `"0x10": expected a number`},
		{head + "a,1 30m,2", none, "expected a number, or a duration"},
		{head + "a,1h30,2", none, "expected a number, or a duration"},
		{head + "a,01:30,2", none, "expected a number, or a duration"},
		{head + "a,9999999999999h,2", none, "expected a shorter duration"},
		{head + "a,1,Inf", none, `"Inf": expected a number`},
		{head + "a,1,1e999", none, `"1e999": expected a number`},
		{head + "a,1,1e18", none, `"1e18": expected a number within`},
		{"id;p;d\na;1,5;2", none, "no comma"},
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
		{head + "a,1,2027-02-29", none, "expected a day that exists"},
		{head + "a,1,15.03.27", none, "or a date such as"},
		{head + "a,1,9999-12-31", none, "a blank for a job with no due"},
		{head + "a,1,2027-03-15 24:01", none, "expected a time of day"},
		{head + "a,1,2027-03-15 08:00 CST", none, "expected a time of day"},
		{head + "a,1,2027-03-28 02:30", berlin, "the clocks skip this time in Europe/Berlin"},
		{head + "a,1,2027-10-31 02:30", berlin, "expected +02:00 or +01:00 after it"},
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

func generate(rows int, format string) string {
	var text strings.Builder
	text.WriteString("id,release,processing,due,customer\n")
	for i := range rows {
		fmt.Fprintf(&text, format+"\n", i, 1+i%28)
	}
	return text.String()
}

const plainRow = "WO-%d,%d,45.5,900,Acme"

func TestLimits(t *testing.T) {
	_, err := read(generate(1000, "WO-%d,%d,x,900,"), orders.Options{})
	if lines := strings.Split(fmt.Sprint(err), "\n"); len(lines) != 51 || lines[50] != "f.csv: and 950 more" {
		t.Errorf("1,000 faults gave %d lines, ending in %q", len(lines), lines[len(lines)-1])
	}
	full := generate(plan.MaxJobs, plainRow)
	if book, err := read(full, orders.Options{}); err != nil || len(book.Machines[0].Orders) != plan.MaxJobs {
		t.Errorf("a full machine: %v", err)
	}
	if _, err := read(full+"more,1,1,1,", orders.Options{}); !strings.Contains(fmt.Sprint(err), "100001 jobs: expected at most 100000") {
		t.Errorf("one job too many: %v", err)
	}
}

func TestNotesSayHowTheFileWasRead(t *testing.T) {
	book, err := read("Job,machine,processing,DUE,part\na,,1,15.03.2027,x", orders.Options{})
	const want = `Read id from "Job".
Kept as attributes: "part".
Read dates day first, in UTC unless they give an offset.
Rows that name no machine, such as row 2, went to "main".`
	if got := strings.Join(book.Notes, "\n"); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(generate(2, plainRow))
	f.Add("Job;Ready;Duration (h);due_min;due_max;setup\na;3/15/2027 1:00 PM;1.5;2027-03-15T08:00:00+01:00;2027-03-16;1h30m")
	f.Fuzz(func(t *testing.T, text string) {
		book, err := read(text, orders.Options{})
		if (err == nil) != (len(book.Machines) > 0) {
			t.Fatalf("%d machines with the error %v", len(book.Machines), err)
		}
		for _, machine := range book.Machines {
			for _, order := range machine.Orders {
				if plain, dated := order.Forms(); plain && book.Dated || dated && !book.Dated {
					t.Errorf("dated is %t, with the order %v", book.Dated, order)
				}
			}
		}
	})
}

func BenchmarkRead100000(b *testing.B) {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		b.Fatal(err)
	}
	for _, form := range [][2]string{{"plain", plainRow}, {"dated", "WO-%d,2027-03-%02d 08:00,1h30m,15.04.2027,Acme"}} {
		text := generate(100_000, form[1])
		b.Run(form[0], func(b *testing.B) {
			for b.Loop() {
				if _, err := read(text, orders.Options{Zone: zone}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
