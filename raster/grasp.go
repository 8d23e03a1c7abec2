package raster

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
)

// isGRASP looks for the line that ends the free text of a GRASP grid, and the 1 that follows it.
func isGRASP(text string) bool {
	_, after, found := strings.Cut("\n"+start(text), "\n++++")
	_, after, _ = strings.Cut(after, "\n")
	kind, _, _ := strings.Cut(strings.TrimSpace(after), "\n")
	return found && len(kind) < 20 && strings.Trim(kind, "0123456789 ") == "" || strings.HasPrefix(text, "VERSION: TICRA")
}

// isGRASPCut looks for a title, then a line of seven numbers whose third counts the rows and whose last counts the complex
// numbers in each, and then such a row.
func isGRASPCut(text string) bool {
	lines := strings.SplitN(start(text), "\n", 4)
	if len(lines) < 3 {
		return false
	}
	layout, row := strings.Fields(lines[1]), strings.Fields(lines[2])
	return len(layout) == 7 && strings.Trim(layout[2]+layout[4]+layout[5], "-0123456789") == "" && (layout[6] == "2" && len(row) == 4 || layout[6] == "3" && len(row) == 6) &&
		len(strings.Fields(lines[0])) != 7
}

// A graspReader walks through the lines of numbers in a grid. After an error it returns zeros.
type graspReader struct {
	rest    string
	line    int
	err     error
	numbers [6]float64
}

// parseGRASP reads a far field on a u,v grid, which has holo's phase convention. Each set gives a raster.
func parseGRASP(text string, _ ReadOptions) ([]*Raster, error) {
	header, body, _ := strings.Cut("\n"+text, "\n++++")
	_, body, _ = strings.Cut(body, "\n")
	g := graspReader{rest: body, line: strings.Count(header, "\n") + 1}
	g.integers(1) // KTYPE
	layout := g.integers(4)
	sets, components, grid := layout[0], layout[2], layout[3]
	basis := max(layout[1], -layout[1])
	switch {
	case g.err != nil:
		return nil, g.err
	case grid != 1:
		return nil, fmt.Errorf("line %d: IGRID is %d; have GRASP write a u,v grid (IGRID 1)", g.line, grid)
	case basis != 2 && basis != 3:
		return nil, fmt.Errorf("line %d: ICOMP is %d; have GRASP write linear co- and cross-polar (3) or circular (2) components", g.line, basis)
	case components != 2:
		return nil, fmt.Errorf("line %d: NCOMP is %d; have GRASP write a far field, which has 2 components", g.line, components)
	case sets < 1:
		return nil, fmt.Errorf("line %d: NSET is %d, so the file holds no field", g.line, sets)
	case sets > limits.Maps:
		return nil, &limits.Error{What: "sets", Limit: limits.Maps}
	}
	centres := make([][]int, sets)
	for i := range centres {
		centres[i] = g.integers(2)
	}
	frequencies := graspFrequencies(header)
	var rasters []*Raster
	for i, centre := range centres {
		r := g.set(centre[0], centre[1])
		if g.err != nil {
			return nil, g.err
		}
		if len(frequencies) == 1 || len(frequencies) == sets {
			r.Measurement.FrequencyGHz = new(frequencies[i%len(frequencies)])
		}
		if sets > 1 {
			r.Label = fmt.Sprint("set ", i+1)
		}
		rasters = append(rasters, r)
	}
	return rasters, nil
}

// set reads one grid, whose centre is given in steps, and keeps the stronger of its two polarisations.
func (g *graspReader) set(centreU, centreV int) *Raster {
	bounds := [4]float64(g.next(4))
	size := g.integers(3)
	nu, nv, ragged := size[0], size[1], size[2] == 1
	if g.err == nil && (nu < 2 || nv < 2) {
		g.err = fmt.Errorf("line %d: a grid of %d × %d points is not a map", g.line, nu, nv)
	} else if g.err == nil {
		g.err = limits.Check("points along a side of the grid", max(nu, nv), limits.Grid)
	}
	du, dv := (bounds[2]-bounds[0])/float64(nu-1), (bounds[3]-bounds[1])/float64(nv-1)
	r := new(Raster)
	var second []complex128
	var firstPower, secondPower float64
	for j := 0; j < nv && g.err == nil; j++ {
		row := []int{1, nu} // the first point and the number of points
		if ragged {
			if row = g.integers(2); row[1] > 0 && (row[0] < 1 || row[0]+row[1]-1 > nu) {
				g.err = fmt.Errorf("line %d: the row does not lie within the grid", g.line)
			}
		}
		for i := row[0] - 1; i < row[0]-1+row[1] && g.err == nil; i++ {
			field := g.next(4)
			u, v := bounds[0]+du*float64(i+centreU), bounds[1]+dv*float64(j+centreV)
			if u*u+v*v <= 1 { // the corners of a wide grid are no directions
				r.Samples = append(r.Samples, Sample{X: u, Y: v, Value: complex(field[0], field[1])})
				second = append(second, complex(field[2], field[3]))
				firstPower += field[0]*field[0] + field[1]*field[1]
				secondPower += field[2]*field[2] + field[3]*field[3]
			}
		}
	}
	if g.err == nil && len(r.Samples) == 0 {
		g.err = fmt.Errorf("line %d: the grid holds no direction with u² + v² ≤ 1", g.line)
	}
	if secondPower > firstPower {
		r.add(finding.SecondPolarisation())
		for i, value := range second {
			r.Samples[i].Value = value
		}
	}
	return r
}

// next returns the n numbers of the next line that is not empty. They are overwritten by the next call.
func (g *graspReader) next(n int) []float64 {
	clear(g.numbers[:])
	for count := 0; count == 0 && g.err == nil; {
		var text string
		text, g.rest, _ = strings.Cut(g.rest, "\n")
		g.line++
		sound := true
		for field := range strings.FieldsSeq(text) {
			number, ok := table.ParseNumber(field)
			sound = sound && ok && !math.IsInf(number, 0)
			g.numbers[min(count, n)] = number
			count++
		}
		// A cut within the last number cannot be seen, but that belongs to the cross-polar field.
		if g.rest == "" && (count < n || !sound) {
			g.err = errors.New("the GRASP grid is cut off; copy it again")
		} else if count > 0 && (count != n || !sound) {
			g.err = fmt.Errorf("line %d: expected %d numbers but found %s; copy the GRASP grid again", g.line, n, table.Quote(text))
		}
	}
	return g.numbers[:n]
}

func (g *graspReader) integers(n int) []int {
	integers := make([]int, n)
	for i, number := range g.next(n) {
		integers[i] = int(max(-1e9, min(number, 1e9)))
	}
	return integers
}

// graspFrequencies returns, in GHz, what follows "FREQUENCY:" or the lines under "FREQUENCIES [GHz]:".
func graspFrequencies(header string) []float64 {
	var frequencies []float64
	unit := ""
	for line := range strings.Lines(header) {
		key, values, isKey := strings.Cut(line, ":")
		if !isKey {
			values = line
		} else if words := table.Words(key); len(words) == 0 || words[0] != "frequency" && words[0] != "frequencies" {
			unit = ""
			continue
		} else if unit = strings.Join(words[1:], ""); unit == "" {
			unit = table.Key(values[strings.LastIndexAny(values, "0123456789")+1:])
		}
		for field := range strings.FieldsSeq(strings.ReplaceAll(values, ",", " ")) {
			if number, _, ok := splitQuantity(field); ok && unitRatio(unit, "ghz") != 0 {
				frequencies = append(frequencies, tidy(number*unitRatio(unit, "ghz")))
			}
		}
	}
	return frequencies
}
