// Package sheet prints a route as a PDF for the crew to carry: a first page with the whole dish and the key, then
// each sector's diagram beside its moves, in walking order. It is A4, landscape, in black and white.
package sheet

import (
	"fmt"
	"io"
	"strings"

	"github.com/radio-holography/holo/internal/present/route"
	"github.com/radio-holography/holo/internal/present/version"
)

// The page, in millimetres.
const (
	left, right  = 10.0, 287.0
	top, bottom  = 21.0, 194.0 // of what lies between the heading and the foot
	diagramLeft  = 39.0
	diagramWidth = 80.0
	tableLeft    = 122.0
	blockGap     = 5.0
)

// A sheet is a route being printed.
type sheet struct {
	*pen
	route *route.Route
}

// Write writes the sheet for a route. Moves that are done have their boxes ticked.
func Write(w io.Writer, r *route.Route) error {
	p, err := newPen()
	if err != nil {
		return err
	}
	s := sheet{p, r}
	s.SetTitle(s.printable(s.title()), true)
	s.SetCreator("holo "+version.String(), true)
	blocks := s.blocks()
	s.cover(blocks)
	for _, b := range blocks {
		if b.y == top {
			s.newPage()
		} else {
			s.ink(0.5, black, white)
			s.Line(left, b.y-blockGap/2, right, b.y-blockGap/2)
		}
		s.locator(b)
		s.diagram(b)
		s.table(b)
	}
	for page, pages := 1, s.PageCount(); page <= pages; page++ {
		s.SetPage(page)
		s.ink(0.2, black, white)
		s.use(style{size: 1}) // fpdf sets a font only when it changes, and this page may have ended in another
		s.write(right, 13, style{size: 11, align: flushRight}, fmt.Sprintf("Page %d of %d", page, pages))
	}
	return s.Output(w)
}

func (s sheet) title() string {
	if name := s.route.Antenna.Name; name != "" {
		return name + ": " + s.route.Title
	}
	return s.route.Title
}

// newPage starts a page with all that is needed to use it apart from the others.
func (s sheet) newPage() {
	s.AddPage()
	s.write(left, 13, style{size: 14, bold: true, width: 105}, s.title())
	s.write(tableLeft, 13, style{size: 14, bold: true}, s.route.Side())
	if s.route.Alarm != "" {
		s.ink(0.2, black, black)
		s.Rect(178, 9, 78, 8, "F")
		s.write(217, 13, style{size: 14, bold: true, shade: white, align: centred, width: 74}, s.route.Alarm)
	}
	s.ink(0.5, black, white)
	s.Line(left, top-blockGap/2, right, top-blockGap/2)
	s.write(left, bottom+5, style{size: 8.5, width: right - left}, strings.Join(s.route.Key(), " "))
}
