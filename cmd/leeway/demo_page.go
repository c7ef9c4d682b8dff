package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode/utf8"
)

const (
	pageWidth = 80
	// margin is the width of the time and the machine at the start of an entry.
	margin = len("06:00  lathe  ")
	// beat is the time that a reader gets for a line of the shift.
	beat = 200 * time.Millisecond
)

// A style is the parameter of a terminal's escape sequence.
type style string

const (
	plainStyle style = "0"
	boldStyle  style = "1"
	faintStyle style = "2"
	redStyle   style = "1;31"
	greenStyle style = "1;32"
	amberStyle style = "1;33"
)

// A page is where the demo is told: paced and in colour on a terminal, and at
// once anywhere else.
type page struct {
	out             io.Writer
	paced, coloured bool
	// err is the first failure to write.
	err error
}

func newPage(out io.Writer) *page {
	terminal := writesToTerminal(out)
	return &page{out: out, paced: terminal, coloured: terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

func (p *page) line(look style, text string) {
	if p.coloured && look != plainStyle {
		text = "\x1b[" + string(look) + "m" + text + "\x1b[0m"
	}
	if p.err == nil {
		_, p.err = fmt.Fprintln(p.out, text)
	}
}

func (p *page) heading(text string) {
	p.line(plainStyle, "")
	p.line(boldStyle, text)
}

// paragraph wraps text to the page, with a label in the margin of its first line.
func (p *page) paragraph(look style, label string, indent int, text string) {
	line, empty := fmt.Sprintf("%-*s", indent, label), true
	for word := range strings.FieldsSeq(printable(text)) {
		if !empty && utf8.RuneCountInString(line+" "+word) > pageWidth {
			p.line(look, line)
			line, empty = strings.Repeat(" ", indent), true
		}
		if !empty {
			line += " "
		}
		line, empty = line+word, false
	}
	p.line(look, line)
}

// detail adds to an entry of the shift.
func (p *page) detail(look style, text string) { p.paragraph(look, "", margin, text) }

func (p *page) table(rows [][]string) {
	var text strings.Builder
	writeColumns(&text, "", rows)
	look := faintStyle
	for line := range strings.Lines(text.String()) {
		p.line(look, strings.TrimRight(line, " \n"))
		look = plainStyle
	}
}

func (p *page) pause(ctx context.Context, beats time.Duration) {
	if !p.paced {
		return
	}
	select {
	case <-time.After(beats * beat):
	case <-ctx.Done():
	}
}
