package pointing

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
)

// An Observation is the offset measured on one source.
type Observation struct {
	Az, El float64
	Offset [2]float64 // in cross-elevation and in elevation
	Sigma  float64    // positive; it counts only in proportion to the others'

	Residual [2]float64 // set by [Solve]
	Outlier  bool       // set by [Solve]
}

// A Fit is a model with its uncertainties. These come from the scatter, which is found apart for each axis.
type Fit struct {
	Model, Sigma Model
	RMS          [2]float64 // of the residuals of the observations that were kept

	free       []int
	covariance *mat.SymDense
}

const (
	spareObservations = 3                     // beyond one for each term, so that each axis has a scatter of its own
	leastScatter      = 1e-3 * unit.Arcsecond // so that perfect data have finite weights and no outliers
	falseAlarm        = 0.01                  // the chance that a run with normal errors loses an observation
	mostOutliers      = 0.25                  // of the observations; more mean that the model is wrong, not they
)

// Solve fits the terms whose indices are free, leaving out the outliers one at a time, the worst first.
func Solve(observations []Observation, free []int) (*Fit, error) {
	fewest := len(free) + spareObservations
	if len(observations) < fewest {
		return nil, fmt.Errorf("there are %d observations, and %d terms need at least %d: measure more sources, or fit fewer terms", len(observations), len(free), fewest)
	}
	f := &Fit{free: free}
	for outliers := 0; ; outliers++ {
		var kept []*Observation
		for i := range observations {
			if o := &observations[i]; !o.Outlier {
				kept = append(kept, o)
			}
		}
		if len(kept) < fewest || float64(outliers) > mostOutliers*float64(len(observations)) {
			return nil, errors.New("too many observations disagree with the rest: check the offsets' signs and units, and that nothing changed during the run")
		}
		scores, ok := f.solve(kept)
		if !ok {
			return nil, errors.New("these positions cannot tell the terms apart: measure sources at more azimuths and elevations, or fit fewer terms")
		}
		if worst := outlier(scores, len(free)); worst >= 0 {
			kept[worst].Outlier = true
			continue
		}
		for i, o := range observations {
			for axis, offset := range f.Model.Offset(o.Az, o.El) {
				observations[i].Residual[axis] = o.Offset[axis] - offset
			}
		}
		return f, nil
	}
}

// rows returns the effects of the free terms.
func (f *Fit) rows(az, el float64) (rows [2][]float64) {
	for axis, effect := range effects(az, el) {
		for _, term := range f.free {
			rows[axis] = append(rows[axis], effect[term])
		}
	}
	return rows
}

func (f *Fit) variance(row []float64) float64 {
	return floats.Dot(row, lsq.Multiply(f.covariance, row))
}

// solve fits the observations, and returns each residual over its own standard deviation.
func (f *Fit) solve(observations []*Observation) (scores [2][]float64, ok bool) {
	const passes = 5 // in each of which the axes are weighted by their scatters in the last
	scale := [2]float64{1, 1}
	rows := make([][2][]float64, len(observations))
	for i, o := range observations {
		rows[i] = f.rows(o.Az, o.El)
	}
	for range passes {
		normal := lsq.New(len(f.free))
		for i, o := range observations {
			for axis, row := range rows[i] {
				normal.Add(row, o.Offset[axis], math.Pow(scale[axis]*o.Sigma, -2))
			}
		}
		if f.covariance = normal.Inverse(); f.covariance == nil {
			return scores, false
		}
		sizes := normal.Solve()
		for i, term := range f.free {
			f.Model[term], f.Sigma[term] = sizes[i], math.Sqrt(f.covariance.At(i, i))
		}
		for axis := range scale {
			var squares, weighted, freedom float64
			scores[axis] = nil
			for i, o := range observations {
				row, sigma := rows[i][axis], scale[axis]*o.Sigma
				residual := o.Offset[axis] - floats.Dot(row, sizes)
				share := max(1-f.variance(row)/(sigma*sigma), 1e-6) // of its error that the fit does not take up
				scores[axis] = append(scores[axis], residual/sigma/math.Sqrt(share))
				squares += residual * residual
				weighted += (residual*residual + leastScatter*leastScatter) / (o.Sigma * o.Sigma)
				freedom += share
			}
			f.RMS[axis], scale[axis] = math.Sqrt(squares/float64(len(observations))), math.Sqrt(weighted/freedom)
		}
	}
	return scores, true
}

// outlier returns the index of the worst observation if it is too far out for chance, and otherwise −1. The scale is
// the median's, which other outliers do not inflate, but which is only as sure as an rms of 37 % as many.
func outlier(scores [2][]float64, terms int) int {
	const efficiency = 0.37
	const leastSpread = 0.01 // of the rms, which perfect data have from leastScatter alone
	n := float64(len(scores[0]))
	limit := distuv.StudentsT{Sigma: 1, Nu: efficiency * (n - float64(terms)/2)}.Quantile(1 - falseAlarm/(4*n))
	worst := -1
	for _, axis := range scores {
		spread := max(robust.Spread(axis), leastSpread)
		for i, score := range axis {
			if size := math.Abs(score) / spread; size > limit {
				worst, limit = i, size
			}
		}
	}
	return worst
}

// Uncertainty returns the greatest standard deviation of the model's offset between elevations of 10° and 80°.
func (f *Fit) Uncertainty() (worst float64) {
	for az := 0.0; az < 360; az += 10 {
		for el := 10.0; el <= 80; el += 10 {
			rows := f.rows(az*unit.Degree, el*unit.Degree)
			worst = max(worst, math.Sqrt(f.variance(rows[0])+f.variance(rows[1])))
		}
	}
	return worst
}
