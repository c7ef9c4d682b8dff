package orders

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

// An xmlScanner reads a part of a workbook in constant memory. Its first error ends it.
type xmlScanner struct {
	decoder *xml.Decoder
	depth   int
	err     error
}

func newXMLScanner(part []byte) *xmlScanner {
	const longestToken = 1 << 20
	x := &xmlScanner{decoder: xml.NewDecoder(bytes.NewReader(part))}
	for piece := range bytes.SplitSeq(part, []byte("<")) {
		if len(piece) > longestToken {
			x.err = fmt.Errorf("expected cells of at most %d KiB", maxCellBytes>>10)
		}
	}
	return x
}

// token returns nil at the end.
func (x *xmlScanner) token() xml.Token {
	if x.err != nil {
		return nil
	}
	token, err := x.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		x.depth++
	case xml.EndElement:
		x.depth--
	}
	if !errors.Is(err, io.EOF) {
		x.err = err
	} else if x.depth != 0 {
		x.err = io.ErrUnexpectedEOF
	}
	return token
}

// content reads to the end of a cell or a shared string. It returns the text of its
// values, without phonetic hints, and whether it has a formula.
func (x *xmlScanner) content() (text string, hasFormula bool) {
	var all []byte
	inValue, inHint := false, false
	for depth := x.depth; x.depth >= depth && x.err == nil; {
		switch token := x.token().(type) {
		case xml.StartElement:
			name := token.Name.Local
			inValue, inHint, hasFormula = name == "v" || name == "t", inHint || name == "rPh", hasFormula || name == "f"
		case xml.EndElement:
			inValue, inHint = false, inHint && token.Name.Local != "rPh"
		case xml.CharData:
			if inValue && !inHint {
				all = append(all, token...)
			}
		case nil:
			return "", false
		}
	}
	return clean(unescape(string(all))), hasFormula
}

var escapedCharacter = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`) })

// unescape undoes a workbook's way to write what XML cannot, as _x000D_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	text = escapedCharacter().ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
	return strings.ReplaceAll(text, "\r\n", "\n")
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func readSharedStrings(part []byte) ([]string, error) {
	var all []string
	x := newXMLScanner(part)
	for token := x.token(); token != nil; token = x.token() {
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			text, _ := x.content()
			if all = append(all, text); len(all) > maxCells {
				return nil, fmt.Errorf("expected at most %d cells", maxCells)
			}
		}
	}
	return all, x.err
}

// A sheetReader turns a sheet into a table.
type sheetReader struct {
	*workbook
	table
	current    row
	column     int // of the last cell, from 1
	hidden     bool
	hiddenRows int
	// mergedRows bounds the work that overlapping ranges could make.
	mergedRows int
}

// read stops once it has so many rows.
func (s *sheetReader) read(sheet string, rows int) error {
	x := newXMLScanner(s.part(s.sheetPart(sheet)))
	for token := x.token(); token != nil && len(s.rows) < rows; token = x.token() {
		var err error
		switch element := token.(type) {
		case xml.StartElement:
			switch element.Name.Local {
			case "row":
				err = s.startRow(element)
			case "c":
				err = s.readCell(element, x)
			case "mergeCell":
				err = s.fillMerged(attribute(element, "ref"))
			}
		case xml.EndElement:
			if element.Name.Local == "row" {
				err = s.endRow()
			}
		}
		if err != nil {
			return err
		}
	}
	if x.err != nil {
		return damaged(x.err)
	}
	return nil
}

func (s *sheetReader) startRow(element xml.StartElement) error {
	number, err := strconv.Atoi(attribute(element, "r"))
	if err != nil {
		number = s.current.number + 1
	}
	if number <= s.current.number || number > maxRows {
		return errorInRow(number, "expected at most %d rows, in their order", maxRows)
	}
	s.current, s.column = row{number: number}, 0
	s.hidden, _ = strconv.ParseBool(attribute(element, "hidden"))
	return nil
}

func (s *sheetReader) endRow() error {
	if s.hidden && len(s.current.cells) > 0 {
		s.hiddenRows++
	}
	r := s.current
	s.current = row{number: r.number}
	return s.add(r)
}

func (s *sheetReader) readCell(element xml.StartElement, x *xmlScanner) (err error) {
	s.column++
	if name := attribute(element, "r"); name != "" {
		if s.column, _, err = excelize.CellNameToCoordinates(name); err != nil {
			return damaged(err)
		}
	}
	text, hasFormula := x.content()
	style, _ := strconv.Atoi(cmp.Or(attribute(element, "s"), "0"))
	k := textCell
	switch cellType := attribute(element, "t"); {
	case text == "" && hasFormula && cellType != "str":
		text, k = "a formula with no saved result", brokenCell
	case text == "":
	case cellType == "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(s.strings) {
			return damaged(fmt.Errorf("row %d refers to a missing text", s.current.number))
		}
		text = s.strings[i]
	case cellType == "e":
		k = brokenCell
	case cellType == "b":
		text = strings.ToUpper(strconv.FormatBool(text != "0"))
	case cellType == "d" && !s.format(style).timeOfDay:
		text = strings.TrimSuffix(strings.TrimSuffix(text, "Z"), "T00:00:00")
	case cellType == "" || cellType == "n":
		text, k = s.format(style).spell(text, s.date1904)
	}
	if text == "" {
		return nil
	}
	if s.column > maxColumns {
		return tooWide(s.current.number)
	}
	if s.current.cells == nil {
		s.current.cells, s.current.kinds = make([]string, 0, s.width), make([]kind, 0, s.width)
	}
	s.current.set(s.column-1, text, k)
	return nil
}

// fillMerged gives each row of a merged range the value that it shows, as when one
// machine's name spans its jobs.
func (s *sheetReader) fillMerged(cells string) error {
	first, last, _ := strings.Cut(cells, ":")
	column, top, errFirst := excelize.CellNameToCoordinates(first)
	_, bottom, errLast := excelize.CellNameToCoordinates(cmp.Or(last, first))
	if err := errors.Join(errFirst, errLast); err != nil {
		return damaged(err)
	}
	at, found := slices.BinarySearchFunc(s.rows, top, func(r row, number int) int { return cmp.Compare(r.number, number) })
	if !found || s.rows[at].cell(column-1) == "" {
		return nil
	}
	text, k := s.rows[at].cell(column-1), s.rows[at].kind(column-1)
	for at++; at < len(s.rows) && s.rows[at].number <= bottom; at++ {
		if s.mergedRows, s.textBytes = s.mergedRows+1, s.textBytes+len(text); s.mergedRows > maxCells || s.textBytes > maxUnpackedBytes {
			return errorInRow(top, "expected at most %d cells and %d MiB of text", maxCells, maxUnpackedBytes>>20)
		}
		s.rows[at].set(column-1, text, k)
	}
	return nil
}
