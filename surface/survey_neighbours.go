package surface

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/antenna"
)

// neighbours finds the nearest of a set of places on the aperture, by sorting them into square cells.
type neighbours struct {
	places []antenna.Point
	grid   Grid
	cells  [][]int
}

func newNeighbours(places []antenna.Point, radius float64) *neighbours {
	n := &neighbours{places: places, grid: NewGrid(radius, 3*radius/math.Sqrt(float64(len(places)+1)))}
	n.cells = make([][]int, n.grid.Len())
	for i, p := range places {
		cell := n.index(p.Y)*n.grid.N + n.index(p.X)
		n.cells[cell] = append(n.cells[cell], i)
	}
	return n
}

func (n *neighbours) index(x float64) int {
	return min(max(int(math.Round(x/n.grid.Pixel))+n.grid.N/2, 0), n.grid.N-1)
}

// nearest returns the indices of the count places nearest to at, the nearest first. It looks no further than twelve
// cells, some twenty times the places' mean spacing, unless it has found none.
func (n *neighbours) nearest(at antenna.Point, count int) []int {
	found, squares := make([]int, 0, count+1), make([]float64, 0, count+1)
	consider := func(cell []int) {
		for _, i := range cell {
			dx, dy := n.places[i].X-at.X, n.places[i].Y-at.Y
			square, rank := dx*dx+dy*dy, len(found)
			for rank > 0 && square < squares[rank-1] {
				rank--
			}
			if kept := min(len(found)+1, count); rank < count {
				found, squares = slices.Insert(found, rank, i)[:kept], slices.Insert(squares, rank, square)[:kept]
			}
		}
	}
	column, row := n.index(at.X), n.index(at.Y)
	for ring := 0; ring < n.grid.N && (ring <= 12 || len(found) == 0); ring++ {
		for j := max(row-ring, 0); j <= min(row+ring, n.grid.N-1); j++ {
			stride := 2 * ring
			if j == row-ring || j == row+ring {
				stride = 1
			}
			for i := column - ring; i <= column+ring; i += stride {
				if i >= 0 && i < n.grid.N {
					consider(n.cells[j*n.grid.N+i])
				}
			}
		}
		if covered := float64(ring) * n.grid.Pixel; len(found) == count && squares[count-1] <= covered*covered {
			break
		}
	}
	return found
}
