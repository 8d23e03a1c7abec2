package rounds

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/report"
	"github.com/radio-holography/holo/internal/present/route"
	"github.com/radio-holography/holo/internal/present/sheet"
)

// tableVersion is the version of the tables written here.
const tableVersion = 1

// Papers writes what the crew takes to the dish for an order, in the campaign's folder, and returns the files' paths.
// They follow from the journal, and so can be written again at any time. A table that is there already is left
// alone, since someone may have filled it in.
func Papers(c *campaign.Campaign, s *campaign.State, number int) ([]string, error) {
	if number < 1 || number > len(s.Orders) {
		return nil, fmt.Errorf("there is no order %d: the campaign has %d", number, len(s.Orders))
	}
	o := &s.Orders[number-1]
	if o.Cancelled {
		return nil, fmt.Errorf("order %d was cancelled", number)
	}
	dir := papersFolder(c, number)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	var paths []string
	for _, paper := range []struct {
		name    string
		content func(io.Writer) error
	}{
		{"order.csv", orderSheet(s, o).WriteCSV},
		{sheetFile, func(w io.Writer) error { return sheet.Write(w, route.OfOrder(s, o)) }},
	} {
		path, err := writePaper(filepath.Join(dir, paper.name), paper.content)
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// sheetFile is the last of an order's papers to be written.
const sheetFile = "sheet.pdf"

func papersFolder(c *campaign.Campaign, order int) string {
	return filepath.Join(c.Dir(), "orders", fmt.Sprintf("%03d", order))
}

// MissingPapers writes the papers of an order that was recorded by a holo that then stopped, and returns their paths.
// It does nothing if the current order has its papers, or if work on it has begun.
func MissingPapers(c *campaign.Campaign, s *campaign.State) ([]string, error) {
	o := s.Current()
	if o == nil || o.Done() > 0 {
		return nil, nil
	}
	if _, err := os.Lstat(filepath.Join(papersFolder(c, o.Number), sheetFile)); !errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return Papers(c, s, o.Number)
}

// writePaper writes a file at path, or beside it if a table with other content is there, and returns where.
func writePaper(path string, content func(io.Writer) error) (string, error) {
	if filepath.Ext(path) != ".csv" {
		return path, atomicfile.Write(path, content)
	}
	var text bytes.Buffer
	if err := content(&text); err != nil {
		return "", err
	}
	for n, free := 2, path; ; n, free = n+1, fmt.Sprintf("%s-%d.csv", strings.TrimSuffix(path, ".csv"), n) {
		if old, err := os.ReadFile(free); err != nil {
			return free, atomicfile.Create(free, atomicfile.Bytes(text.Bytes()))
		} else if bytes.Equal(old, text.Bytes()) {
			return free, nil
		}
	}
}

// orderSheet returns the table of an order, with empty columns for the crew to fill in.
func orderSheet(s *campaign.State, o *campaign.Order) table.Sheet {
	sheet := table.Sheet{Name: "Order", Headings: append(placeHeadings(),
		"direction", "move_um", "turns", "turn_direction", "status", "done", "made_um", "turns_made", "note", "travel_so_far_um", "order", "format_version")}
	layout := s.Antenna.Layout
	earlier := *s
	earlier.Orders = s.Orders[:o.Number-1]
	travel, first := earlier.Moved(0, len(s.Maps)+1), firstRows(layout)
	statuses := slices.Repeat([]adjusters.Status{adjusters.OK}, len(travel))
	for _, f := range o.Flags {
		statuses[first[f.Panel]+f.Adjuster] = f.Status
	}
	for _, m := range o.Moves {
		if m.Amount == 0 {
			continue
		}
		turns, row := o.Thread.Turns(m.Amount), first[m.Panel]+m.Adjuster
		var size, blank table.Cell
		if turns != 0 {
			size = table.Fixed(math.Abs(turns), 3)
		}
		sheet.Rows = append(sheet.Rows, append(placeCells(layout, m.Panel, m.Adjuster),
			table.Label(report.Direction(m.Amount)), table.Fixed(m.Amount*(1/unit.Micrometre), 1), size, table.Label(report.Sense(turns)),
			table.Label(string(statuses[row])), blank, blank, blank, blank, table.Fixed(travel[row]*(1/unit.Micrometre), 1), table.Int(o.Number), table.Int(tableVersion)))
	}
	return sheet
}

// TravelSheet returns the table of each adjuster's net travel in the campaign.
func TravelSheet(s *campaign.State) (table.Sheet, error) {
	sheet := table.Sheet{Name: "Travel", Headings: append(placeHeadings(), "travel_um", "format_version")}
	layout, travel := s.Antenna.Layout, s.Moved(0, len(s.Maps)+1)
	if layout == nil {
		return sheet, errNoPanels
	}
	for p, panel := range layout.Panels {
		for n := range panel.Adjusters {
			sheet.Rows = append(sheet.Rows, append(placeCells(layout, p, n), table.Fixed(travel[len(sheet.Rows)]*(1/unit.Micrometre), 1), table.Int(tableVersion)))
		}
	}
	return sheet, nil
}

// placeHeadings are the headings of placeCells, as in adjusters.csv.
func placeHeadings() []string { return []string{"panel", "ring", "index", "adjuster", "x_m", "y_m"} }

func placeCells(layout *antenna.Layout, p, n int) []table.Cell {
	panel := &layout.Panels[p]
	adjuster := panel.Adjusters[n]
	return []table.Cell{
		table.Label(panel.Label), table.Int(panel.Ring), table.Int(panel.Index), table.Label(adjuster.Name), table.Fixed(adjuster.X, 4), table.Fixed(adjuster.Y, 4),
	}
}
