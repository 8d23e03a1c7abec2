package sheet

import (
	"slices"
	"strings"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/present/route"
)

// The table, in millimetres.
const (
	labelWidth   = 14.0
	lineHeight   = 7.85 // of a line of cells: 22 fill a page
	remarkHeight = 4.0
	mostColumns  = 5
	tickBox      = 4.2
)

func (s sheet) tableHeight(panels []int) float64 {
	height := 0.0
	for _, p := range panels {
		height += s.cellsHeight(p) + remarkHeight*float64(len(s.remarks(p)))
	}
	return height
}

func (s sheet) cellsHeight(p int) float64 {
	return lineHeight * float64(1+(len(s.route.Tasks[p])-1)/mostColumns)
}

// remarks returns the lines that go under a panel's moves: each flag, and the adjusters that it is about.
func (s sheet) remarks(p int) []string {
	var remarks []string
	names := map[string][]string{}
	for n, task := range s.route.Tasks[p] {
		if remark := s.route.Remark(task); task.Amount != 0 && remark != "" {
			if !slices.Contains(remarks, remark) {
				remarks = append(remarks, remark)
			}
			names[remark] = append(names[remark], s.route.Antenna.Layout.Panels[p].Adjusters[n].Name)
		}
	}
	for i, remark := range remarks {
		remarks[i] = "↑ Adjuster " + strings.Join(names[remark], ", ") + ": " + remark
	}
	return remarks
}

// table lists a block's panels, a row to each, and a cell to each adjuster.
func (s sheet) table(b block) {
	columns := 3
	for _, p := range b.panels {
		columns = max(columns, min(len(s.route.Tasks[p]), mostColumns))
	}
	width := (right - tableLeft - labelWidth) / float64(columns)
	// Rows take up spare height, which leaves room to write in.
	spare := min((b.height-s.tableHeight(b.panels))/float64(len(b.panels)), 5)
	y := b.y
	for _, p := range b.panels {
		panel := &s.route.Antenna.Layout.Panels[p]
		cells := s.cellsHeight(p) + spare
		remarks := s.remarks(p)
		height := cells + remarkHeight*float64(len(remarks))
		s.ink(0.25, black, pale)
		s.Rect(tableLeft, y, labelWidth, height, "F")
		s.rowLabel(box{tableLeft, y, labelWidth, cells}, panel.Label)
		for n, task := range s.route.Tasks[p] {
			cell := box{tableLeft + labelWidth + float64(n%columns)*width, y + spare/2 + float64(n/columns)*lineHeight, width, lineHeight}
			s.ink(0.2, grey, white)
			s.Line(cell.x, y, cell.x, y+cells)
			s.cell(cell, panel.Adjusters[n].Name, task)
		}
		for i, remark := range remarks {
			s.write(tableLeft+labelWidth+1, y+cells+(float64(i)+0.4)*remarkHeight, style{size: 9, bold: true, width: right - tableLeft - labelWidth - 2}, remark)
		}
		s.ink(0.25, black, white)
		s.Rect(tableLeft, y, right-tableLeft, height, "D")
		y += height
	}
}

// rowLabel writes a panel's label, on two lines if one would be too small to read.
func (s sheet) rowLabel(b box, label string) {
	centre, letters := b.centre(), []rune(label)
	large := style{size: 12, bold: true, align: centred, width: b.w - 1.5}
	if len(s.wrap(style{size: 7, bold: true, width: large.width}, label)) == 1 || len(letters) < 2 {
		s.write(centre.X, centre.Y, large, label)
		return
	}
	large.size = 8
	s.write(centre.X, centre.Y-1.7, large, string(letters[:len(letters)/2]))
	s.write(centre.X, centre.Y+1.7, large, string(letters[len(letters)/2:]))
}

// cell prints one adjuster: its name, its move in words and its tick box, or why it has no move.
func (s sheet) cell(b box, name string, task route.Task) {
	middle, x, room := b.centre().Y, b.x+4.6, b.w-4.6-1
	tick := box{b.x + 0.7, middle + 0.3, 3.2, 3.2} // under the name
	if b.w > 36 {
		tick = box{b.x + 1.2, middle - tickBox/2, tickBox, tickBox} // before it
		b.x, x, room = b.x+tickBox+1.4, x+tickBox+1.4, room-tickBox-1.4
	}
	if task.Amount == 0 {
		s.write(b.x+2.3, middle, style{size: 10, shade: grey, align: centred, width: 4}, name)
		remark := style{size: 8, shade: grey, width: room}
		if task.Status == adjusters.Locked {
			remark.bold, remark.shade = true, black
		}
		s.write(x, middle, remark, s.route.Remark(task))
		return
	}
	words, upper, lower := route.Spell(task.Amount, s.route.Thread), middle-1.6, middle+2.15
	second := words.Turns
	if task.Shared {
		second = strings.TrimSpace(second + " shared")
	}
	if task.Done && task.Made != task.Amount {
		made := route.Spell(task.Made, s.route.Thread)
		if second = "made: " + made.Direction + " " + made.Size; task.Made == 0 {
			second = "made: no move"
		}
	}
	s.write(b.x+2.3, upper, style{size: 10, bold: true, align: centred, width: 4}, name)
	// LOWER is white on black, so that the two words differ at a glance.
	const wordWidth = 11.4
	word := style{size: 8.5, bold: true, align: centred, width: wordWidth - 0.6}
	if s.ink(0.2, black, black); task.Amount < 0 {
		s.Rect(x, upper-1.7, wordWidth, 3.4, "F")
		word.shade = white
	}
	s.write(x+wordWidth/2, upper, word, words.Direction)
	s.write(x+wordWidth+0.8, upper, style{size: 10, bold: true, width: room - wordWidth - 0.8}, words.Size)
	s.write(x, lower, style{size: 8, width: room}, second)
	s.ink(0.3, black, white)
	s.Rect(tick.x, tick.y, tick.w, tick.h, "D")
	if task.Done {
		s.ink(0.6, black, white)
		s.Line(tick.x, tick.y, tick.x+tick.w, tick.y+tick.h)
		s.Line(tick.x, tick.y+tick.h, tick.x+tick.w, tick.y)
	}
}
