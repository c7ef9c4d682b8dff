package orders

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// maxListed bounds the faults that are spelled out. The rest are counted.
const maxListed = 50

// faults is the error of a file: all that is wrong with it.
type faults struct {
	file   string
	listed []fault // the first by row
	count  int
}

type fault struct {
	row  int // 0 for the whole file
	text string
}

func (f *faults) inFile(format string, args ...any) { f.add(0, "%s: "+format, f.file, args) }

func (f *faults) inRow(row int, format string, args ...any) {
	f.add(row, "%s: "+format, fmt.Sprintf("%s, row %d", f.file, row), args)
}

func (f *faults) inCell(row int, header, value, reason string) {
	f.add(row, "%s: %.60q: %s", fmt.Sprintf("%s, row %d, column %.60q", f.file, row, header), []any{value, reason})
}

func (f *faults) add(row int, format, place string, args []any) {
	f.count++
	at, _ := slices.BinarySearchFunc(f.listed, row+1, func(listed fault, row int) int { return cmp.Compare(listed.row, row) })
	if at < maxListed {
		f.listed = slices.Insert(f.listed, at, fault{row, fmt.Sprintf(format, append([]any{place}, args...)...)})
		f.listed = f.listed[:min(len(f.listed), maxListed)]
	}
}

func (f *faults) Error() string {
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
