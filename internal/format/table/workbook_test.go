package table

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/internal/testkit/property"
)

func openpyxl(t *testing.T, script, path string) string {
	out, err := exec.Command(need.Python(t, "openpyxl"), "-c", "import sys, datetime, openpyxl\n"+script, path).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

func TestReadsAnotherProgramsWorkbook(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.xlsx")
	openpyxl(t, `book = openpyxl.Workbook()
book.active.append(['Read me'])
sheet = book.create_sheet('Scan')
for row in [['A title'], [], [None, 'Time', 'Az (rad)', 'Amp', 'Label'],
        [None, datetime.datetime(2024, 1, 31, 12, 0, 0, 250000), 0.123456789012, '2', 'a "b"'],
        [None, datetime.datetime(2024, 1, 31, 12, 0, 1), -1]]:
    sheet.append(row)
sheet['C4'].number_format = '0.0'
book.save(sys.argv[1])`, path)
	got, err := ReadFile(path, scanSpec)
	if err != nil {
		t.Fatal(err)
	}
	if !near(got.Numbers("time"), 1706702400.25, 1706702401) || !near(got.Numbers("az"), 0.123456789012, -1) ||
		!near(got.Numbers("amp"), 2, math.NaN()) || !slices.Equal(got.Texts("label"), []string{`a "b"`, ""}) || got.Line(1) != 5 {
		t.Errorf("%f %v %v %q", got.Numbers("time"), got.Numbers("az"), got.Numbers("amp"), got.Texts("label"))
	}
}

func sheetOf(name string, texts ...string) Sheet {
	sheet := Sheet{Name: name, Comments: []string{"by: a,=b\nc"}, Headings: []string{"label", "az_rad", "amp"}}
	for _, text := range texts {
		sheet.Rows = append(sheet.Rows, []Cell{Label(text), Fixed(-1.26, 1), Fixed(math.NaN(), 1)})
	}
	return sheet
}

func workbook(t interface{ Fatal(...any) }, sheets ...Sheet) []byte {
	var file bytes.Buffer
	if err := WriteXLSX(&file, sheets...); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestLabelsStayTextInAWorkbook(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.xlsx")
	if err := os.WriteFile(path, workbook(t, sheetOf("Moves", "=1+1", "007")), 0o600); err != nil {
		t.Fatal(err)
	}
	got := openpyxl(t, `print([(c.value, c.data_type) for row in openpyxl.load_workbook(sys.argv[1])['Moves']['A3:B4'] for c in row])`, path)
	if want := "[('=1+1', 's'), (-1.3, 'n'), ('007', 's'), (-1.3, 'n')]\n"; got != want {
		t.Errorf("openpyxl read %s", got)
	}
}

func TestLabelsReadBackAndAreNoFormulas(t *testing.T) {
	label := rapid.StringMatching(`[-=+@#'",;a1é]([-=+@#'",;a1 ]{0,4}[a"'=])?`)
	property.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(label, 1, 5).Draw(t, "labels")
		var text bytes.Buffer
		if err := sheetOf("", want...).WriteCSV(&text); err != nil {
			t.Fatal(err)
		}
		for _, file := range [][]byte{text.Bytes(), workbook(t, sheetOf("", want...))} {
			got, err := Read(bytes.NewReader(file), scanSpec)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(got.Texts("label"), want) || got.Numbers("az")[0] != -1.3 {
				t.Fatalf("read back %q and %v", got.Texts("label"), got.Numbers("az"))
			}
		}
		other := csv.NewReader(&text)
		other.FieldsPerRecord = -1
		rows, err := other.ReadAll()
		for _, cell := range slices.Concat(rows...) {
			if cell != "-1.3" && strings.IndexAny(cell, "=+-@") == 0 {
				t.Fatalf("a spreadsheet would run %q", cell)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}

func TestTwoSheetsNeedAName(t *testing.T) {
	file, spec := workbook(t, sheetOf("Day", "a"), sheetOf("Night", "b")), scanSpec
	if _, err := Read(bytes.NewReader(file), spec); err == nil || !strings.Contains(err.Error(), "Day, Night") {
		t.Errorf("error %v", err)
	}
	spec.Sheet = "night"
	if got, err := Read(bytes.NewReader(file), spec); err != nil || got.Texts("label")[0] != "b" {
		t.Errorf("error %v", err)
	}
}

// withSheet returns a workbook whose one sheet has the given rows, and that says the sheet unzips to size if that is not 0.
func withSheet(t testing.TB, template []byte, rows string, size uint64) []byte {
	archive, err := zip.NewReader(bytes.NewReader(template), int64(len(template)))
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for _, part := range archive.File {
		var content io.Writer
		switch {
		case part.Name != "xl/worksheets/sheet1.xml":
			err = w.Copy(part)
		case size > 0:
			_, err = w.CreateRaw(&zip.FileHeader{Name: part.Name, UncompressedSize64: size})
		default:
			if content, err = w.CreateHeader(&zip.FileHeader{Name: part.Name}); err == nil {
				_, err = io.WriteString(content, "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestWorkbookBombs(t *testing.T) {
	template := workbook(t, sheetOf(""))
	for name, file := range map[string][]byte{
		"unzips to a terabyte": withSheet(t, template, "", 1<<40),
		"a far column":         withSheet(t, template, `<row r="1"><c r="XFD1"><v>1</v></c></row>`, 0),
		"a far corner":         withSheet(t, template, `<row r="1"><c r="ALL1"><v>1</v></c></row><row r="1000000"><c r="A1000000"><v>1</v></c></row>`, 0),
	} {
		if _, err := Read(bytes.NewReader(file), scanSpec); !errors.As(err, new(*limits.Error)) {
			t.Errorf("%s: %v", name, err)
		}
	}
	rows := `<row r="1"><c r="A1"><v>1</v></c><c r="B1"><v>2</v></c></row>`
	for r := 2; r < 200; r++ {
		rows += fmt.Sprintf(`<row r="%d"><c r="XFD%[1]d"/></row>`, r)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Read(bytes.NewReader(withSheet(t, template, rows, 0)), Spec{Columns: scanSpec.Columns, Headings: "az_deg,amp"})
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; err != nil || allocated > 20<<20 {
		t.Errorf("far empty cells: %d bytes allocated, %v", allocated, err)
	}
}

func FuzzWorkbook(f *testing.F) {
	template := workbook(f, sheetOf(""))
	f.Add(`<row r="1"><c r="A1" t="str"><v>az_deg</v></c><c t="inlineStr"><is><t>amp</t></is></c></row><row r="3"><c s="1"><v>1</v></c><c t="s"><v>0</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if got, err := Read(bytes.NewReader(withSheet(t, template, rows, 0)), scanSpec); err == nil && len(got.Numbers("az")) != got.Len() {
			t.Error("a column is short")
		}
	})
}
