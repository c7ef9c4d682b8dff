package orders

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxListed bounds the faults that are spelled out. The rest are counted.
const maxListed = 50

// findings are all that is wrong with a file, which makes them its error, and the
// notes on how it was read.
type findings struct {
	notes  []string
	file   string
	listed []fault // the first by row
	count  int
}

type fault struct {
	row  int // 0 for the whole file
	text string
}

func (f *findings) note(format string, args ...any) {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
}

// fatal reports an error that leaves no table to go on with.
func (f *findings) fatal(err error) {
	row := 0
	if placed, ok := errors.AsType[*rowError](err); ok {
		row = placed.row
	}
	f.inRow(row, "%v", err)
}

func (f *findings) inFile(format string, args ...any) { f.add(0, "%s: "+format, f.file, args) }

func (f *findings) inRow(row int, format string, args ...any) {
	if row == 0 {
		f.inFile(format, args...)
		return
	}
	f.add(row, "%s: "+format, fmt.Sprintf("%s, row %d", f.file, row), args)
}

func (f *findings) inCell(row int, header, value, reason string) {
	if len(f.listed) == maxListed && row >= f.listed[maxListed-1].row {
		f.count++
		return
	}
	f.add(row, "%s: %.60q: %s", fmt.Sprintf("%s, row %d, column %.60q", f.file, row, header), []any{value, reason})
}

func (f *findings) add(row int, format, place string, args []any) {
	f.count++
	at, _ := slices.BinarySearchFunc(f.listed, row+1, func(listed fault, row int) int { return cmp.Compare(listed.row, row) })
	if at < maxListed {
		f.listed = slices.Insert(f.listed, at, fault{row, fmt.Sprintf(format, append([]any{place}, args...)...)})
		f.listed = f.listed[:min(len(f.listed), maxListed)]
	}
}

func (f *findings) Error() string {
	var lines []string
	for _, listed := range f.listed {
		lines = append(lines, listed.text)
	}
	if more := f.count - len(f.listed); more > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %d more", f.file, more))
	}
	return strings.Join(lines, "\n")
}

// quoted lists the first few of the file's texts for a message.
func quoted(texts []string) string {
	const most = 12
	var list []string
	for _, text := range texts[:min(len(texts), most)] {
		list = append(list, fmt.Sprintf("%.60q", text))
	}
	if len(texts) > most {
		list = append(list, fmt.Sprintf("and %d more", len(texts)-most))
	}
	return strings.Join(list, ", ")
}
