package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
)

// feedPattern returns the feed's phase toward each point of the aperture, or nil if there are no rows.
//
// The rows are gathered into half-cuts that run outward from the axis. The phase is linear along each, and in angle
// between neighbouring ones; a single half-cut is a pattern with circular symmetry.
func feedPattern(a *antenna.Antenna, rows []config.FeedPhaseRow) (func(x, y float64) float64, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	dish := a.Geometry()
	rim := dish.FeedAngle(a.Radius(), 0) / unit.Degree
	const leastReach = 0.98 // of the angle to the rim, which a table may have rounded down

	byCut := map[float64][]config.FeedPhaseRow{}
	for _, row := range rows {
		if row.AngleDeg < 0 {
			row.AngleDeg, row.CutDeg = -row.AngleDeg, row.CutDeg+180
		}
		cut := row.CutDeg - 360*math.Floor(row.CutDeg/360)
		byCut[cut] = append(byCut[cut], row)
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
