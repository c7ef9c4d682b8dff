package orders

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	zipMark = "PK\x03\x04"
	// compoundMark starts both an xls workbook and an encrypted xlsx.
	compoundMark = "\xd0\xcf\x11\xe0"
)

// A workbook is an xlsx file. Excelize unpacks it and knows its sheets, styles and
// epoch. The cells are read by a sheetReader, because excelize's stream of rows tells
// neither their types nor that a sheet breaks off.
type workbook struct {
	*excelize.File
	// parts are the paths of the sheets, by the id of their relationship.
	parts    map[string]string
	strings  []string
	formats  map[int]cellFormat
	date1904 bool
}

// readWorkbook returns the table of the named sheet, or of the only one with orders.
func readWorkbook(content, sheet string, headers headerFinder, found *findings) (t table, err error) {
	defer func() {
		// Excelize takes much of a file on trust.
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	if err := checkArchive(content); err != nil {
		return table{}, err
	}
	// With equal limits, nothing is unpacked to disk.
	file, err := excelize.OpenReader(strings.NewReader(content), excelize.Options{UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return table{}, damaged(err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	w := workbook{File: file, parts: map[string]string{}, formats: map[int]cellFormat{}}
	if err := w.readIndex(); err != nil {
		return table{}, damaged(err)
	}
	if sheet, err = w.chooseSheet(sheet, headers); err != nil {
		return table{}, err
	}
	if all := w.GetSheetList(); len(all) > 1 {
		found.note("Read the sheet %q, and not %s.", sheet, quoted(slices.DeleteFunc(all, func(name string) bool { return name == sheet })))
		found.file += fmt.Sprintf(", sheet %.60q", sheet)
	}
	s := sheetReader{workbook: &w}
	err = s.read(sheet, maxRows+1)
	if s.hiddenRows > 0 {
		found.note("Read the sheet's hidden rows too (%d).", s.hiddenRows)
	}
	return s.table, err
}

func damaged(cause error) error {
	return fmt.Errorf("expected an xlsx workbook, but this one is damaged or of another kind: %.200q", cause.Error())
}

// checkArchive goes by the sizes that the archive states. Unpacking holds it to them.
func checkArchive(content string) error {
	const mostParts = 10_000
	if strings.Count(content, "PK\x01\x02") > mostParts {
		return fmt.Errorf("expected a workbook of at most %d parts", mostParts)
	}
	archive, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		return damaged(err)
	}
	var total uint64
	for _, part := range archive.File {
		size, name := part.UncompressedSize64, strings.ToLower(part.Name)
		if total += min(size, maxUnpackedBytes+1); total > maxUnpackedBytes {
			return fmt.Errorf("expected a workbook that unpacks to at most %d MiB: save the sheet as CSV", maxUnpackedBytes>>20)
		}
		isIndex := func(word string) bool { return strings.Contains(name, word) }
		if size > maxIndexBytes && slices.ContainsFunc([]string{"styles", "theme", "workbook", "calcchain", "rels"}, isIndex) {
			return fmt.Errorf("expected at most %d MiB in the workbook's part %.60q: save the sheet as CSV", maxIndexBytes>>20, part.Name)
		}
	}
	return nil
}

func (w *workbook) part(name string) []byte {
	stored, _ := w.Pkg.Load(name)
	content, _ := stored.([]byte)
	return content
}

// readIndex finds the epoch, the sheets' parts and the texts that cells share.
func (w *workbook) readIndex() error {
	var index struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		}
	}
	relationships := w.part("xl/_rels/workbook.xml.rels")
	if relationships == nil {
		return errors.New("no xl/workbook.xml in the archive")
	}
	if err := xml.Unmarshal(relationships, &index); err != nil {
		return err
	}
	properties, err := w.GetWorkbookProps()
	if err != nil {
		return err
	}
	w.date1904 = properties.Date1904 != nil && *properties.Date1904
	shared := w.part("xl/sharedStrings.xml")
	for _, r := range index.Relationship {
		target, absolute := strings.CutPrefix(strings.ReplaceAll(r.Target, `\`, "/"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		switch kind := path.Base(r.Type); {
		case kind == "worksheet":
			w.parts[r.ID] = target
		case kind == "sharedStrings" && shared == nil:
			shared = w.part(target)
		}
	}
	w.strings, err = readSharedStrings(shared)
	return err
}

// sheetPart returns "" for a sheet without cells, such as a chart.
func (w *workbook) sheetPart(name string) string {
	for _, sheet := range w.WorkBook.Sheets.Sheet {
		if sheet.Name == name {
			return w.parts[sheet.ID]
		}
	}
	return ""
}

func (w *workbook) chooseSheet(wanted string, headers headerFinder) (string, error) {
	const mostSheets = 255
	all := w.GetSheetList()
	if wanted != "" {
		i := slices.IndexFunc(all, func(name string) bool { return strings.EqualFold(clean(name), clean(wanted)) })
		if i < 0 {
			return "", fmt.Errorf("--sheet %.60q: expected one of %s", wanted, quoted(all))
		}
		return all[i], nil
	}
	switch {
	case len(all) == 1:
		return all[0], nil
	case len(all) > mostSheets:
		return "", fmt.Errorf("has %d sheets: choose one with --sheet", len(all))
	}
	var withOrders, seen []string
	for _, name := range all {
		part := w.sheetPart(name)
		if visible, err := w.GetSheetVisible(name); err != nil || !visible || slices.Contains(seen, part) {
			continue
		}
		seen = append(seen, part)
		top := sheetReader{workbook: w}
		_ = top.read(name, headerSearchRows) // a sheet's faults matter once it is chosen
		if slices.ContainsFunc(top.rows, headers.fits) {
			withOrders = append(withOrders, name)
		}
	}
	switch len(withOrders) {
	case 0:
		return "", fmt.Errorf("no visible sheet has a header such as id, processing, due: choose one of %s with --sheet", quoted(all))
	case 1:
		return withOrders[0], nil
	default:
		return "", fmt.Errorf("the sheets %s could each hold the orders: choose one with --sheet", quoted(withOrders))
	}
}

// format returns how cells of a style show their numbers.
func (w *workbook) format(style int) cellFormat {
	format, known := w.formats[style]
	if known {
		return format
	}
	styles := w.Styles
	if styles == nil || styles.CellXfs == nil || style < 0 || style >= len(styles.CellXfs.Xf) || styles.CellXfs.Xf[style].NumFmtID == nil {
		return cellFormat{}
	}
	id := *styles.CellXfs.Xf[style].NumFmtID
	format = builtInFormat(id)
	if styles.NumFmts != nil {
		for _, custom := range styles.NumFmts.NumFmt {
			if custom.NumFmtID == id {
				format = parseFormat(custom.FormatCode)
			}
		}
	}
	w.formats[style] = format
	return format
}
