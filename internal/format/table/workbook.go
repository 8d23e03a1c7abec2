package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/radio-holography/holo/internal/format/limits"
)

const oldWorkbook = "\xd0\xcf\x11\xe0"

func isWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte(oldWorkbook))
}

// workbookText returns, as tab-separated text, the sheet that spec names or else the one with most of its columns.
func workbookText(data []byte, spec Spec) (text string, err error) {
	defer func() {
		if recover() != nil { // the library trusts the indexes in a workbook
			err = errors.New("the workbook is damaged; save it again, or export it as CSV")
		}
	}()
	book, err := openWorkbook(data)
	if err != nil {
		return "", err
	}
	defer book.Close() //nolint:errcheck // only read
	names := book.GetSheetList()
	if spec.Sheet != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, spec.Sheet) })
		if i < 0 {
			return "", fmt.Errorf("the workbook has no sheet %s; it has %s", Quote(spec.Sheet), Quote(strings.Join(names, ", ")))
		}
		names = names[i : i+1]
	}
	var best []string
	bestScore, words := -1, newVocabulary(spec.Columns)
	for _, name := range names {
		candidate, err := sheetText(book, name)
		if err != nil {
			return "", fmt.Errorf("sheet %s: %w", Quote(name), err)
		}
		start := readTop(candidate, 0).withHeadings(words)
		score := 2 * start.score
		if start.separator != 0 {
			score++
		}
		if candidate != "" && score > bestScore {
			text, best, bestScore = candidate, []string{name}, score
		} else if candidate != "" && score == bestScore && score > 0 {
			best = append(best, name)
		}
	}
	switch {
	case len(best) == 0:
		return "", ErrEmpty
	case len(best) > 1:
		return "", fmt.Errorf("the sheets %s could each be the table; name the sheet, or save it as a file of its own", Quote(strings.Join(best, ", ")))
	}
	return text, nil
}

func openWorkbook(data []byte) (*excelize.File, error) {
	if bytes.HasPrefix(data, []byte(oldWorkbook)) {
		return nil, errors.New("this is an old xls workbook, or one with a password; save it as xlsx or CSV")
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errors.New("the workbook is cut off or damaged; copy it again")
	}
	// Package zip fails on a part that is larger than it says, so the stated sizes can be trusted.
	size := 0
	for _, part := range archive.File {
		size += int(min(part.UncompressedSize64, limits.WorkbookBytes+1))
		if err := limits.Check("bytes in the unzipped workbook", size, limits.WorkbookBytes); err != nil {
			return nil, err
		}
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		RawCellValue: true, UnzipSizeLimit: limits.WorkbookBytes, UnzipXMLSizeLimit: limits.WorkbookBytes})
	if err != nil || book.SheetCount == 0 {
		return nil, errors.New("this is a zip file but not a sound xlsx workbook; unzip it, or save it as xlsx or CSV")
	}
	return book, nil
}

func sheetText(book *excelize.File, name string) (string, error) {
	rows, width, err := sheetRows(book, name)
	if err != nil || width == 0 {
		return "", err
	}
	dates, spell := dateColumns(book, name, rows, width), dateSpeller(book)
	var text strings.Builder
	for _, row := range rows {
		for c, cell := range row {
			if days, ok := plainNumber(cell); ok && dates[c] && days >= 0 && days < 100_000 {
				cell = spell(days)
			}
			cell = oneLine(cell) // a line of text stays a row of the sheet
			text.WriteString(quoteIf(strings.Contains(cell, `"`), cell) + "\t")
		}
		text.WriteString(strings.Repeat("\t", width-len(row)) + "\n")
		if err := limits.Check("bytes of text", text.Len(), limits.WorkbookBytes); err != nil {
			return "", err
		}
	}
	return text.String(), nil
}

func sheetRows(book *excelize.File, name string) (rows [][]string, width int, err error) {
	iterator, err := book.Rows(name)
	if err != nil {
		return nil, 0, nil // a chart sheet has no rows
	}
	defer iterator.Close() //nolint:errcheck // only read
	for iterator.Next() {
		row, err := iterator.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, 0, err
		}
		rows, width = append(rows, row), max(width, len(row))
		if err := limits.Check("columns", width, limits.Columns); err != nil {
			return nil, 0, err
		}
		if err := limits.Check("cells", len(rows)*max(1, width), limits.WorkbookCells); err != nil {
			return nil, 0, err
		}
	}
	return rows, width, iterator.Error()
}

// dateColumns reports which columns show their numbers near the top of the sheet as dates or times. It looks at the
// formatted text, since asking for a cell's style makes the library lay out the whole sheet, however sparse.
func dateColumns(book *excelize.File, name string, rows [][]string, width int) []bool {
	dates := make([]bool, width)
	iterator, err := book.Rows(name)
	if err != nil {
		return dates
	}
	defer iterator.Close() //nolint:errcheck // only read
	for _, row := range rows[:min(len(rows), 2*maxTitles)] {
		iterator.Next()
		formatted, _ := iterator.Columns(excelize.Options{})
		for c, shown := range formatted[:min(len(row), len(formatted))] {
			if _, isNumber := plainNumber(row[c]); isNumber { // the last one decides, in case a title is a date
				_, staysNumber := ParseNumber(shown)
				dates[c] = !staysNumber && (strings.Contains(shown, ":") || max(strings.Count(shown, "-"), strings.Count(shown, "/"), strings.Count(shown, ".")) > 1)
			}
		}
	}
	return dates
}

// dateSpeller returns a function that writes a workbook's day numbers as ISO 8601.
func dateSpeller(book *excelize.File) func(days float64) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return func(days float64) string {
		date := epoch.Add(time.Duration(math.Round(days*day*1e6)) * time.Microsecond)
		if days < 100 { // a time of day, or a duration
			return strconv.Itoa(int(date.Sub(epoch).Hours())) + date.Format(":04:05.000000")
		}
		return date.Format("2006-01-02T15:04:05.000000")
	}
}
