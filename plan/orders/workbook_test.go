package orders_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/leeway-scheduling/leeway/plan/orders"
)

func must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// A shown is a number with a format: a code, or the id of one that is built in.
type shown struct {
	number float64
	code   string
	id     int
}

func fillSheet(t testing.TB, f *excelize.File, sheet string, rows ...[]any) {
	t.Helper()
	_, err := f.NewSheet(sheet)
	must(t, err)
	for y, cells := range rows {
		for x, value := range cells {
			name := fmt.Sprintf("%c%d", 'A'+x, y+1)
			if s, ok := value.(shown); ok {
				style := excelize.Style{NumFmt: s.id}
				if s.code != "" {
					style.CustomNumFmt = &s.code
				}
				id, err := f.NewStyle(&style)
				must(t, err, f.SetCellStyle(sheet, name, name, id))
				value = s.number
			}
			must(t, f.SetCellValue(sheet, name, value))
		}
	}
}

func saved(t testing.TB, f *excelize.File) string {
	t.Helper()
	content, err := f.WriteToBuffer()
	must(t, err)
	return content.String()
}

func TestWorkbookCellsInBothEpochs(t *testing.T) {
	for date1904, march15 := range map[bool]float64{false: 46461, true: 44999} {
		f := excelize.NewFile()
		must(t, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))
		fillSheet(t, f, "Sheet1",
			[]any{"Open orders"}, nil,
			[]any{nil, "Work Center", "Job", "Run Time", "Due Date"},
			[]any{nil, "saw", shown{7, "000", 0}, shown{1.5, "[h]:mm", 0}, shown{march15, "", 14}},
			[]any{nil, nil, "1E5", shown{0.0625, "", 20}, shown{march15 + 1.0/3, `[$-407]dd\.mm\.yy;@`, 0}},
			[]any{nil, "mill", 12345678901, 45, shown{march15, "", 22}},
			[]any{nil, "mill", "b", "2,5", "15.03.2027"},
			[]any{nil, "mill", "c", shown{0.1 + 0.2, `0.0 "h"`, 0}},
			[]any{nil, "Total", nil, 99})
		must(t, f.MergeCell("Sheet1", "B4", "B5"), f.SetRowVisible("Sheet1", 7, false))
		const want = "saw/007 p=36h0m0s d=2027-03-16T00:00:00Z; saw/1E5 p=1h30m0s d=2027-03-15T08:00:00Z; " +
			"mill/12345678901 p=45 d=2027-03-15T00:00:00Z; mill/b p=2.5 d=2027-03-16T00:00:00Z; mill/c p=18m0s"
		book, err := read(saved(t, f), orders.Options{})
		if got := describe(book); err != nil || got != want || book.Notes[0] != "Read the sheet's hidden rows too (1)." {
			t.Errorf("1904 is %t: got %s, %q, %v", date1904, got, book.Notes, err)
		}
	}
}

func TestSheetsAreChosenByTheirHeaders(t *testing.T) {
	f := excelize.NewFile()
	expect := func(sheet, want string) {
		t.Helper()
		book, err := read(saved(t, f), orders.Options{Sheet: sheet})
		if got := fmt.Sprint(describe(book), err); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	fillSheet(t, f, "Notes", []any{"Exported on Monday"})
	expect("", "no visible sheet has a header")
	fillSheet(t, f, "March", []any{"id", "p", "d"}, []any{"a", 1, 2})
	expect("", "main/a p=1 d=2")
	fillSheet(t, f, "April", []any{"id", "p", "d"}, []any{"b", 1, 2})
	expect("", `"March", "April" could each hold the orders: choose one with --sheet`)
	expect("april", "main/b p=1 d=2")
	expect("May", `--sheet "May": expected one of`)
	must(t, f.SetSheetVisible("March", false))
	expect("", "main/b p=1 d=2")
}

const firstSheet = "xl/worksheets/sheet1.xml"

// withSheet returns a workbook whose sheet has a header and then the given XML.
func withSheet(t testing.TB, empty, rest string) string {
	t.Helper()
	archive, err := zip.NewReader(strings.NewReader(empty), int64(len(empty)))
	must(t, err)
	var content strings.Builder
	w := zip.NewWriter(&content)
	for _, part := range archive.File {
		if part.Name != firstSheet {
			must(t, w.Copy(part))
		}
	}
	sheet, err := w.CreateHeader(&zip.FileHeader{Name: firstSheet})
	must(t, err)
	_, err = io.WriteString(sheet, "<worksheet><sheetData><row>"+inline("id")+inline("p")+inline("d")+"</row>"+rest)
	must(t, err, w.Close())
	return content.String()
}

func inline(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

const sheetEnd = "</sheetData></worksheet>"

func TestSheetsAsOtherProgramsWriteThem(t *testing.T) {
	empty := saved(t, excelize.NewFile())
	const one = "<c><v>1</v></c>"
	for cells, want := range map[string]string{
		`<c t="inlineStr"><is><r><t>a</t></r><r><t>_x0042_</t></r><rPh><t>x</t></rPh></is></c>` + one: "main/aB p=1",
		one + `<c><f>1+1</f><v>2</v></c><c t="str"><f>""</f><v/></c>`:                                 "main/1 p=2",
		one + one + `<c t="d"><v>2027-03-15T08:00:00</v></c>`:                                         "d=2027-03-15T08:00:00Z",
		one + one + `<c><f>B2*2</f></c>`:                                                              "a formula with no saved result",
		`<c t="e"><v>#SPILL!</v></c>` + one:                                                           "correct the cell",
		one + one + `<c t="s"><v>9</v></c>`:                                                           "refers to a missing text",
		one + one + `<c r="XFD2"><v>9</v></c>`:                                                        "at most 1000 columns",
		inline(strings.Repeat("x", 40_000)):                                                           "at most 32 KiB",
		one + one + "<c><v>":                                                                          "damaged",
	} {
		book, err := read(withSheet(t, empty, "<row>"+cells+"</row>"+sheetEnd), orders.Options{})
		if got := fmt.Sprint(describe(book), err); !strings.Contains(got, want) {
			t.Errorf("%.100s: got %s, want %s", cells, got, want)
		}
	}
	if _, err := read(withSheet(t, empty, "<row>"+one+one+"</row>"), orders.Options{}); !strings.Contains(fmt.Sprint(err), "damaged") {
		t.Errorf("a sheet that breaks off: %v", err)
	}
}

func TestLargeWorkbooksAreNotUnpacked(t *testing.T) {
	for name, size := range map[string]uint64{firstSheet: 257 << 20, "xl/styles.xml": 9 << 20} {
		var content strings.Builder
		w := zip.NewWriter(&content)
		_, err := w.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: size})
		must(t, err, w.Close())
		if _, err := read(content.String(), orders.Options{}); !strings.Contains(fmt.Sprint(err), fmt.Sprintf("at most %d MiB", size>>20-1)) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzSheet(f *testing.F) {
	empty := saved(f, excelize.NewFile())
	f.Add(`<row r="3"><c r="A3" s="0"><v>1</v></c><c t="n"><f>x</f><v>2</v></c></row><mergeCell ref="A1:A3"/>`)
	f.Fuzz(func(t *testing.T, rows string) {
		book, err := read(withSheet(t, empty, rows+sheetEnd), orders.Options{})
		if (err == nil) != (len(book.Machines) > 0) || strings.Contains(fmt.Sprint(err), "runtime error") {
			t.Errorf("%d machines with the error %v", len(book.Machines), err)
		}
	})
}

func BenchmarkReadWorkbook100000(b *testing.B) {
	var rows strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&rows, `<row r="%d"><c r="A%[1]d"><v>%[1]d</v></c><c r="B%[1]d"><v>45.5</v></c><c r="C%[1]d"><v>900</v></c></row>`, i+2)
	}
	content := withSheet(b, saved(b, excelize.NewFile()), rows.String()+sheetEnd)
	for b.Loop() {
		_, err := read(content, orders.Options{})
		must(b, err)
	}
}
