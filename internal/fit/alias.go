package fit

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/model/reflector"
)

// trueAlias returns the place of a stray ray that was found in the residual, or that of its alias on the dish.
//
// Only the samples' wander tells the two apart, by a per cent or so, and the search image is too coarse to show that.
func (o *observation) trueAlias(found reflector.Vector) reflector.Vector {
	dish := o.Kernel.Dish
	if dish.Within(found.X, found.Y, 0) {
		return found
	}
	const stepsPerCell = 6
	alias, best := found, math.Exp(-0.5) // the likeness of rays one standard deviation apart
	for along := -dish.Radius(); along < dish.Radius(); along += o.Resolution / stepsPerCell {
		p := reflector.Vector{X: along, Y: found.Y}
		if math.Abs(found.Y) > math.Abs(found.X) {
			p = reflector.Vector{X: found.X, Y: along}
		}
		if !dish.Within(p.X, p.Y, 0) {
			continue
		}
		if likeness := o.likeness(found.X-p.X, found.Y-p.Y); likeness > best {
			alias, best = p, likeness
		}
	}
	// Where the raster cannot tell, either will do, and the nearer is the likelier.
	const tie = 0.999
	if alias != found && o.peakNear(alias) > tie*o.peakNear(found) {
		return alias
	}
	return found
}

// peakNear returns the highest correlation within a small part of a resolution of a place.
func (o *observation) peakNear(p reflector.Vector) float64 {
	h := o.Resolution / 5
	vertex := func(dx, dy float64) float64 {
		below, above := o.correlation(reflector.Vector{X: p.X - dx, Y: p.Y - dy}), o.correlation(reflector.Vector{X: p.X + dx, Y: p.Y + dy})
		return min(max(0.5*(above-below)/(2*o.correlation(p)-above-below), -1), 1)
	}
	for range 2 {
		p.X += h * vertex(h, 0)
		p.Y += h * vertex(0, h)
	}
	return o.correlation(p)
}

// correlation returns the size of the residual's weighted correlation with a stray ray at a place.
func (o *observation) correlation(place reflector.Vector) float64 {
	var sum complex128
	for j, wave := range optics.Phasors(len(o.U), func(j int) float64 { return -o.Kernel.K * (place.X*o.U[j] + place.Y*o.V[j]) }) {
		sum += complex(o.Weight[j], 0) * o.slopes[j].undo(o.residual[j]) * wave
	}
	return cmplx.Abs(sum)
}
