package nearfield

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/surface"
)

// Check compares the data with the configuration, given the map that was fitted to the result's field. Doubts are
// contradictions that would make the moves wrong; warnings are those that the fit absorbs. Each names the key to change.
func (r *Result) Check(m *surface.Map) (doubts, warnings []string) {
	_, narrow := r.view.unseen(r.antenna, r.geometry, r.Field, m.Paraboloid.Offsets, safeReach)
	sharpness := 2.0
	if narrow != "" { // a dish fades where its rays leave the raster, but not as abruptly as at a rim
		sharpness = 4
	}
	if size := r.checkSize(sharpness); size != "" { // with the wrong scale everything else is wrong too
		return []string{size}, nil
	}
	focus, defocus := r.checkFocus(m)
	doubts, warnings = []string{cmp.Or(focus, r.checkLegs())}, []string{defocus, narrow}
	if r.Method != Exact { // only that method masks what was not seen
		doubts, warnings = append(doubts, narrow), warnings[:1]
	}
	unsaid := func(sentence string) bool { return sentence == "" }
	return slices.DeleteFunc(doubts, unsaid), slices.DeleteFunc(warnings, unsaid)
}

// A profile is the phase of a map, as path, on a subset of its pixels.
type profile struct {
	antenna            *antenna.Antenna
	x, y, path, weight []float64
}

// fit returns the size of a radial shape in the path once known has been taken from it, and the rms that is then left.
// Piston, pointing and lateral feed offset are fitted along with it.
func (p *profile) fit(known, shape func(x, y float64) float64) (size, rms float64) {
	const terms = 6
	normal, rows, values := lsq.New(terms), make([][terms]float64, len(p.x)), make([]float64, len(p.x))
	for n, x := range p.x {
		y := p.y[n]
		feed := p.antenna.FeedSlope(x, y)
		rows[n], values[n] = [terms]float64{shape(x, y), 1, x, y, feed.X, feed.Y}, p.path[n]-known(x, y)
		normal.Add(rows[n][:], values[n], p.weight[n])
	}
	solution := normal.Solve()
	if solution == nil {
		return 0, math.NaN()
	}
	var squares, total float64
	for n, rest := range values {
		for k, c := range solution {
			rest -= c * rows[n][k]
		}
		squares, total = squares+p.weight[n]*rest*rest, total+p.weight[n]
	}
	return solution[0], math.Sqrt(squares / total)
}

// checkFocus looks for a wrong range, defocus or sign of phase. All three look mostly like a feed out of focus, which the
// fit absorbs; but a wavefront's curvature goes as r² and a moved feed's path as cos ψ, and what differs is left on the
// map as a ring-shaped error that is not on the dish.
func (r *Result) checkFocus(m *surface.Map) (doubt, warning string) {
	g := r.geometry
	p := &profile{antenna: r.antenna}
	for i := 0; i < m.Len(); i += m.Len()/1500 + 1 {
		if x, y := m.XY(i); !math.IsNaN(m.Phase[i]) {
			p.x, p.y, p.path, p.weight = append(p.x, x), append(p.y, y), append(p.path, -m.Phase[i]/g.K), append(p.weight, m.Illumination[i])
		}
	}
	nothing := func(_, _ float64) float64 { return 0 }
	axial := func(x, y float64) float64 { return r.antenna.FeedSlope(x, y).Z }
	movedBy := func(shift float64) func(x, y float64) float64 {
		return func(x, y float64) float64 {
			return r.antenna.FeedPath(x, y, antenna.Vector{Z: g.Defocus + shift}) - r.antenna.FeedPath(x, y, antenna.Vector{Z: g.Defocus})
		}
	}
	shift, _ := p.fit(nothing, axial)
	more, asStated := p.fit(movedBy(shift), axial)
	shift += more

	const sign = "set measurement.conjugate to %t"
	conjugate := r.Beam.Measurement.Conjugate == nil || !*r.Beam.Measurement.Conjugate
	if _, reversed := p.fit(func(x, y float64) float64 { return -2 * g.Fixed(x, y) }, axial); g.Nearness > 0 && reversed < 0.7*asStated {
		return fmt.Sprintf("The phase seems to have the opposite sign: the map would be %.1f times smoother. As it stands every move is reversed and on the wrong panel: "+sign+".", asStated/reversed, conjugate), ""
	}
	if math.Abs(shift) < m.Wavelength/4 {
		return "", ""
	}
	nearer := *g
	nearer.Nearness += 1e-6
	change, atOtherRange := p.fit(nothing, func(x, y float64) float64 { return (nearer.Fresnel(x, y) - g.Fresnel(x, y)) / 1e-6 })
	nearness, found := g.Nearness+change, 1e3*(g.Defocus+shift)
	if atOtherRange < 0.9*asStated && nearness > -0.1*g.Nearness {
		if nearness < 0.02*g.Nearness {
			return "The wavefront is flat, as from a source in the far field: leave out measurement.distance_m.", ""
		}
		return fmt.Sprintf("The wavefront's curvature puts the transmitter about %.0f m away, and the map has a ring-shaped error to match: check measurement.distance_m. If that is right, the error is the dish's own and the feed is out of place: set defocus_mm to %.1f.", 1/nearness, found), ""
	}
	if math.Abs(2*g.Defocus+shift) < 0.15*math.Abs(g.Defocus) {
		return fmt.Sprintf("The data show a defocus of %.1f mm, the opposite of measurement.defocus_mm (positive is away from the main reflector). Correct its sign; if it is right, the phase is reversed: "+sign+".", found, conjugate), ""
	}
	// A rough dish hides the ring-shaped error, so even a small shift is worth a word if another range fits better.
	couldBeRange := g.Nearness > 0 && nearness > 0.02*g.Nearness
	if math.Abs(shift) < m.Wavelength/2 && (!couldBeRange || atOtherRange >= asStated) {
		return "", ""
	}
	warning = fmt.Sprintf("The data show a defocus of %.1f mm where measurement.defocus_mm is %.1f. If the feed is really there, fitting the axial term allows for it.", found, 1e3*g.Defocus)
	if couldBeRange {
		warning += fmt.Sprintf(" A transmitter %.0f m away would look much the same and spoil the moves, so check measurement.distance_m.", 1/nearness)
	}
	return "", warning
}
