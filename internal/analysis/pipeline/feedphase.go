package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
)

// leastReach is the part of the angle to the rim that a pattern must cover: a table may have rounded it down.
const leastReach = 0.98

// feedPattern returns the feed's phase toward each point of the aperture, or nil if there are no rows.
//
// The rows are gathered into half-cuts that run outward from the axis. The phase is linear along each, and in angle
// between neighbouring ones; a single half-cut is a pattern with circular symmetry. Rows that do not lie along
// cuts are first resampled.
func feedPattern(a *antenna.Antenna, rows []config.FeedPhaseRow) (func(x, y float64) float64, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	dish := a.Geometry()
	rim := dish.FeedAngle(a.Radius(), 0) / unit.Degree
	byCut := halfCuts(rows)
	// A square grid has 1.6 points in each direction from its middle, and scattered points have one.
	const fewCuts, fewPoints = 16, 4
	if len(byCut) > fewCuts && len(rows) < fewPoints*len(byCut) {
		var err error
		if rows, err = resampleInCuts(rows, rim); err != nil {
			return nil, err
		}
		byCut = halfCuts(rows)
	}
	cuts := slices.Sorted(maps.Keys(byCut))
	curves := make([]interp.PiecewiseLinear, len(cuts))
	for i, cut := range cuts {
		points := byCut[cut]
		if axis := slices.IndexFunc(rows, func(r config.FeedPhaseRow) bool { return r.AngleDeg == 0 }); axis >= 0 {
			points = append(points, rows[axis])
		}
		slices.SortStableFunc(points, func(p, q config.FeedPhaseRow) int { return cmp.Compare(p.AngleDeg, q.AngleDeg) })
		points = slices.CompactFunc(points, func(p, q config.FeedPhaseRow) bool { return p.AngleDeg == q.AngleDeg })
		if reach := points[len(points)-1].AngleDeg; len(points) < 2 || reach < leastReach*rim {
			return nil, fmt.Errorf("the feed's pattern at %g° reaches %g° off its axis, but the rim is at %.1f°: give the pattern out to the rim", cut, reach, rim)
		}
		angles, phases := make([]float64, len(points)), make([]float64, len(points))
		previous := rows[0].PhaseDeg // every half-cut must start on the same turn
		if i > 0 {
			previous = curves[0].Predict(0)
		}
		for n, p := range points {
			previous += math.Remainder(p.PhaseDeg-previous, 360)
			angles[n], phases[n] = p.AngleDeg, previous
		}
		if err := curves[i].Fit(angles, phases); err != nil {
			return nil, err
		}
	}
	return func(x, y float64) float64 {
		angle, cut := dish.FeedAngle(x, y)/unit.Degree, math.Mod(math.Atan2(y, x)/unit.Degree+360, 360)
		after, _ := slices.BinarySearch(cuts, cut)
		before := (after + len(cuts) - 1) % len(cuts)
		after %= len(cuts)
		share := math.Mod(cut-cuts[before]+360, 360) / cmp.Or(math.Mod(cuts[after]-cuts[before]+360, 360), 360)
		return ((1-share)*curves[before].Predict(angle) + share*curves[after].Predict(angle)) * unit.Degree
	}, nil
}

func halfCuts(rows []config.FeedPhaseRow) map[float64][]config.FeedPhaseRow {
	byCut := map[float64][]config.FeedPhaseRow{}
	for _, row := range rows {
		if row.AngleDeg < 0 {
			row.AngleDeg, row.CutDeg = -row.AngleDeg, row.CutDeg+180
		}
		cut := row.CutDeg - 360*math.Floor(row.CutDeg/360)
		byCut[cut] = append(byCut[cut], row)
	}
	return byCut
}

// resampleInCuts returns a pattern on a square grid, or at scattered points, as half-cuts out to the rim, in degrees.
// Each value is that of a quadratic fitted to the nearest points.
func resampleInCuts(rows []config.FeedPhaseRow, rim float64) ([]config.FeedPhaseRow, error) {
	const cuts, steps = 72, 40 // linear interpolation between them errs by 0.1 % of a tilt or a defocus
	const neighbours, terms = 16, 6
	points, phases := make(kdtree.Points, len(rows)), map[[2]float64]float64{}
	for i, row := range rows {
		at := cmplx.Rect(row.AngleDeg, row.CutDeg*unit.Degree)
		points[i], phases[[2]float64{real(at), imag(at)}] = kdtree.Point{real(at), imag(at)}, row.PhaseDeg
	}
	tree := kdtree.New(points, false)
	var resampled []config.FeedPhaseRow
	for node := range cuts * (steps + 1) {
		row := config.FeedPhaseRow{CutDeg: float64(node/(steps+1)) * 360 / cuts, AngleDeg: float64(node%(steps+1)) * rim / steps}
		at := cmplx.Rect(row.AngleDeg, row.CutDeg*unit.Degree)
		nearest := kdtree.NewNKeeper(neighbours)
		tree.NearestSet(nearest, kdtree.Point{real(at), imag(at)})
		design, values := mat.NewDense(neighbours, terms, nil), mat.NewVecDense(neighbours, nil)
		var reach, reference float64
		for i, near := range nearest.Heap {
			p := near.Comparable.(kdtree.Point)
			x, y, phase := (p[0]-real(at))/rim, (p[1]-imag(at))/rim, phases[[2]float64(p)]
			if i == 0 {
				reference = phase
			}
			design.SetRow(i, []float64{1, x, y, x * x, x * y, y * y})
			values.SetVec(i, reference+math.Remainder(phase-reference, 360))
			reach = max(reach, math.Hypot(p[0], p[1]))
		}
		var fitted mat.VecDense
		if fitted.SolveVec(design, values) != nil || reach < leastReach*row.AngleDeg {
			return nil, fmt.Errorf("the feed's pattern has no points round %.1f° off its axis at %g°, and the rim is at %.1f°: give the pattern out to the rim", row.AngleDeg, row.CutDeg, rim)
		}
		row.PhaseDeg = fitted.AtVec(0)
		resampled = append(resampled, row)
	}
	return resampled, nil
}
