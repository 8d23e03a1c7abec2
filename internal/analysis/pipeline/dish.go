package pipeline

import (
	"slices"

	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/config"
)

// Surface returns the ε that the beam sees, now or after the moves, if there are any. A fitted astigmatism is put
// back: it was taken out of the map, but no refocusing takes it out of the dish.
func (r *Result) Surface(afterMoves bool) []float64 {
	errors, fit := r.Map.Error, r.Map.Paraboloid
	if afterMoves && r.Setting != nil {
		errors = r.Setting.Expected
	}
	if fit.AstigmatismPlus == 0 && fit.AstigmatismCross == 0 {
		return errors
	}
	errors, radius := slices.Clone(errors), r.Antenna.Radius()
	for i := range errors {
		x, y := r.Map.XY(i)
		errors[i] += (fit.AstigmatismPlus*(x*x-y*y) + fit.AstigmatismCross*2*x*y) / (radius * radius) / r.Antenna.Obliquity(x, y)
	}
	return errors
}

// PerfectDish returns the configured antenna as it observes: with its own optics, not a holography receiver's, and
// the taper and leg shadows of the [beam] table.
func PerfectDish(cfg config.Config) (beam.Dish, error) {
	a, err := cfg.Antenna.Build()
	if err == nil && cfg.Beam.LegFootRadiusM > 0 {
		a.Legs, err = beam.SphericalShadow(a, cfg.Beam.LegFootRadiusM, cfg.Beam.LegTopRadiusM)
	}
	return beam.Dish{Antenna: a, Taper: cfg.Beam.Taper()}, err
}
