package table

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A Cell is a label or a number to be written. The zero Cell is empty.
type Cell struct {
	text     string
	isNumber bool
}

// Label returns a cell that a spreadsheet shows as text and never runs as a formula, and that [Read] gives back.
// In CSV that takes an apostrophe before a label that starts with = + - @ or #.
func Label(text string) Cell { return Cell{text: text} }

// Fixed returns a number with the given decimals, or as many as it needs if decimals is negative.
// NaN and infinity give an empty cell.
func Fixed(number float64, decimals int) Cell {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return Cell{}
	}
	text := strconv.FormatFloat(number, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	return Cell{text: text, isNumber: true}
}

// Int returns a whole number.
func Int(number int) Cell { return Cell{text: strconv.Itoa(number), isNumber: true} }

// A Sheet is a table to be written.
type Sheet struct {
	Name     string   // of the sheet in a workbook
	Comments []string // lines above the headings, without their "#"; "key: value" reads back as a Note
	Headings []string
	Rows     [][]Cell
}

// WriteCSV writes the sheet as comma-separated UTF-8.
func (s Sheet) WriteCSV(w io.Writer) error {
	buffered := bufio.NewWriter(w)
	var line []byte
	for _, text := range s.Comments {
		line = append(line, CommentLine(text)...)
	}
	for _, row := range append([][]Cell{labels(s.Headings)}, s.Rows...) {
		for i, cell := range row {
			if i > 0 {
				line = append(line, ',')
			}
			if cell.isNumber {
				line = append(line, cell.text...)
			} else {
				line = append(line, quoteIf(strings.ContainsAny(cell.text, ",;\t\"\r\n"), guard(cell.text))...)
			}
		}
		if _, err := buffered.Write(append(line, '\n')); err != nil {
			return err
		}
		line = line[:0]
	}
	return buffered.Flush()
}

// WriteXLSX writes a workbook with the given sheets. Their headings are bold and stay in view.
func WriteXLSX(w io.Writer, sheets ...Sheet) error {
	book := excelize.NewFile()
	defer book.Close() //nolint:errcheck // only removes temporary files
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	for i, sheet := range sheets {
		sheet.Name = cmp.Or(sheet.Name, "Sheet"+strconv.Itoa(i+1))
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), sheet.Name)
		} else {
			_, err = book.NewSheet(sheet.Name)
		}
		if err == nil {
			err = sheet.fill(book, bold)
		}
		if err != nil {
			return err
		}
	}
	return book.Write(w)
}

func (s Sheet) fill(book *excelize.File, headingStyle int) error {
	stream, err := book.NewStreamWriter(s.Name)
	if err != nil {
		return err
	}
	top := len(s.Comments) + 1
	if err := stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: top, TopLeftCell: "A" + strconv.Itoa(top+1), ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	if err := stream.SetColWidth(1, max(1, len(s.Headings)), 14); err != nil {
		return err
	}
	var rows [][]Cell
	for _, text := range s.Comments {
		rows = append(rows, []Cell{Label("# " + oneLine(text))})
	}
	for r, row := range append(append(rows, labels(s.Headings)), s.Rows...) {
		values := make([]any, len(row))
		for c, cell := range row {
			switch {
			case r+1 == top:
				values[c] = excelize.Cell{StyleID: headingStyle, Value: cell.text}
			case cell.isNumber:
				values[c], _ = strconv.ParseFloat(cell.text, 64)
			case r >= top && (c == 0 && strings.HasPrefix(cell.text, "#") || unguard(cell.text) != cell.text):
				values[c] = guard(cell.text) // would read back as a comment, or without its apostrophe
			case cell.text != "":
				values[c] = cell.text // stored as a string, which is never a formula
			}
		}
		if err := stream.SetRow("A"+strconv.Itoa(r+1), values); err != nil {
			return err
		}
	}
	return stream.Flush()
}

// CommentLine returns text as one "#" line with its line end. A spreadsheet splits such a line at its separators,
// so a formula after one gets an apostrophe.
func CommentLine(text string) string {
	var line strings.Builder
	startsCell := false
	for _, r := range "# " + oneLine(text) {
		if startsCell && strings.ContainsRune(`=+-@"`, r) {
			line.WriteByte('\'')
		}
		line.WriteRune(r)
		startsCell = r == ',' || r == ';'
	}
	return line.String() + "\n"
}

func oneLine(text string) string { return strings.Map(func(r rune) rune { return max(r, ' ') }, text) }

func labels(texts []string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i] = Label(text)
	}
	return cells
}

// needsGuard reports whether a label, past any apostrophes and spaces, starts as a formula or a comment does.
func needsGuard(label string) bool {
	return strings.IndexAny(strings.TrimLeft(label, "' \t\r\n"), "=+-@#") == 0
}

func guard(label string) string {
	if needsGuard(label) {
		return "'" + label
	}
	return label
}

func unguard(cell string) string {
	if cell != "" && cell[0] == '\'' && needsGuard(cell) {
		return cell[1:]
	}
	return cell
}

func quoteIf(needed bool, text string) string {
	if needed {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
