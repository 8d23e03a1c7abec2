package table_test

import (
	"fmt"
	"os"
	"strings"

	"github.com/radio-holography/holo/internal/format/table"
)

func ExampleRead() {
	const file = "Survey of 3 May\n\nTarget;X (mm);Note\nA1;1250,5;loose\nA2;-310,25;\n"
	t, err := table.Read(strings.NewReader(file), table.Spec{Columns: []table.Column{
		{Name: "label", Synonyms: []string{"target", "id"}, Kind: table.Text},
		{Name: "x", Kind: table.Length},
		{Name: "weight", Optional: true},
	}})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s %.5f %t\n", t.Texts("label"), t.Numbers("x"), t.Has("weight"))
	// Output: [A1 A2] [1.25050 -0.31025] false
}

func ExampleSheet_WriteCSV() {
	sheet := table.Sheet{
		Comments: []string{"antenna: north"},
		Headings: []string{"panel", "move_um"},
		Rows:     [][]table.Cell{{table.Label("=A1"), table.Fixed(-12.34, 1)}},
	}
	if err := sheet.WriteCSV(os.Stdout); err != nil {
		fmt.Println(err)
	}
	// Output:
	// # antenna: north
	// panel,move_um
	// '=A1,-12.3
}
