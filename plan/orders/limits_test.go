package orders_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/orders"
)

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

func FuzzRead(f *testing.F) {
	f.Add(generate(2, plainRow))
	f.Add("Job;Ready;Duration (h);due_min;due_max;setup\na;3/15/2027 1:00 PM;1.5;2027-03-15T08:00:00+01:00;2027-03-16;1h30m")
	f.Add("Orders\nid;p;d\n\"a\"\"\";1.200,5;15-Mar-27 8 pm\nb;1 day, 01:30;Mon, March 15th, 2027\nc;PT1H;\nTotal;3;")
	f.Add(`{"jobs": [{"id": "a\"", "p": 1, "d": null, "attributes": {"x": [1]}}]}`)
	f.Add("\xff\xfei\x00d\x00")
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

type endless struct{}

func (endless) Read(into []byte) (int, error) { return len(into), nil }

func TestOversizedFilesAreRefused(t *testing.T) {
	var keys strings.Builder
	for i := range 1001 {
		fmt.Fprintf(&keys, `{"k%d": 1}`, i)
	}
	for _, test := range []struct {
		file io.Reader
		want string
	}{
		{endless{}, "at most 128 MiB"},
		{strings.NewReader(head + strings.Repeat("x,", 1001)), "row 2: expected at most 1000 columns"},
		{strings.NewReader(keys.String()), "at most 1000 columns"},
		{strings.NewReader(head + strings.Repeat("x\n", 1<<20)), "at most 1048576 rows"},
		{strings.NewReader(strings.Repeat("x,", 1000) + strings.Repeat("\nx", 16_000)), "at most 16000000 cells"},
		{strings.NewReader("id,p,d," + strings.Repeat("x", 1025)), "a header of at most 1024 bytes"},
		{strings.NewReader(strings.Repeat("[", 1<<20)), "expected JSON"},
	} {
		if _, err := orders.Read("f", test.file, orders.Options{}); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("got %.200v, want %q", err, test.want)
		}
	}
}
