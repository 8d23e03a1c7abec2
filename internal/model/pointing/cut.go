package pointing

import (
	"errors"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/robust"
)

// A Cut is the power along one line through a source, in order of offset.
type Cut struct{ Offsets, Powers []float64 }

// NewCut sorts the readings.
func NewCut(offsets, powers []float64) Cut {
	c, order := Cut{Offsets: slices.Clone(offsets)}, make([]int, len(offsets))
	floats.ArgsortStable(c.Offsets, order)
	for _, i := range order {
		c.Powers = append(c.Powers, powers[i])
	}
	return c
}

// RemoveBaseline subtracts the straight line through the tenth of the readings at each end.
func (c Cut) RemoveBaseline() {
	n := len(c.Offsets)
	end := min(n/10+1, n)
	ends := func(v []float64) []float64 { return slices.Concat(v[:end], v[n-end:]) }
	level, slope := stat.LinearRegression(ends(c.Offsets), ends(c.Powers), nil, false)
	floats.AddScaled(c.Powers, -slope, c.Offsets)
	floats.AddConst(-level, c.Powers)
}

// A Lobe is a sidelobe's offset from the centre, and its power as a fraction of the peak.
type Lobe struct{ Offset, Level float64 }

// A Beam is what a cut shows. Its width is the whole width at half power.
type Beam struct {
	Peak, Centre, Width     float64
	CentreSigma, WidthSigma float64
	Sidelobes               []Lobe // the highest on each side that has one above the noise
}

// fitted is how far each way from the centre a Gaussian is fitted, in widths. A real beam falls away from one beyond.
const fitted = 0.65

func gaussian(x float64, p, gradient []float64) float64 {
	peak, width := p[0], p[2]
	s := (x - p[1]) / width
	shape := math.Exp(-4 * math.Ln2 * s * s)
	slope := 8 * math.Ln2 * peak * shape * s / width
	gradient[0], gradient[1], gradient[2] = shape, slope, slope*s
	return peak * shape
}

// At returns the fitted power.
func (b Beam) At(offset float64) float64 {
	return gaussian(offset, []float64{b.Peak, b.Centre, b.Width}, make([]float64, 3))
}

// between returns the readings within a distance of an offset.
func (c Cut) between(offset, distance float64) Cut {
	from, to := sort.SearchFloat64s(c.Offsets, offset-distance), sort.SearchFloat64s(c.Offsets, offset+distance)
	return Cut{c.Offsets[from:to], c.Powers[from:to]}
}

// Fit fits a Gaussian to the top of the main lobe, and looks for the sidelobes.
func (c Cut) Fit() (Beam, error) {
	const fewest, passes, significant = 5, 3, 5
	noPeak := errors.New("no main lobe stands clear: the cut needs five readings on it, and must fall below half power on both sides; if it includes the sky's power, take the baseline off")
	if len(c.Powers) < fewest {
		return Beam{}, noPeak
	}
	// The start is from a running median, which one spike of interference does not move.
	smooth, bright := slices.Clone(c.Powers), []float64{}
	for i := 1; i+1 < len(smooth); i++ {
		smooth[i] = robust.Median(c.Powers[i-1 : i+2])
	}
	top := floats.Max(smooth[1 : len(smooth)-1])
	for i, power := range smooth {
		if power >= top/2 {
			bright = append(bright, c.Offsets[i])
		}
	}
	fit := lsq.CurveFit{Parameters: []float64{top, robust.Median(bright), 2 * (robust.Quantile(bright, 0.8) - robust.Quantile(bright, 0.2))}}
	for range passes {
		lobe := c.between(fit.Parameters[1], fitted*math.Abs(fit.Parameters[2]))
		var ok bool
		if fit, ok = lsq.Curve(gaussian).Fit(lobe.Offsets, lobe.Powers, fit.Parameters); !ok || len(lobe.Offsets) < fewest {
			return Beam{}, noPeak
		}
	}
	b := Beam{Peak: fit.Parameters[0], Centre: fit.Parameters[1], Width: fit.Parameters[2], CentreSigma: fit.Sigma[1], WidthSigma: fit.Sigma[2]}
	residuals := make([]float64, len(c.Powers))
	for i, offset := range c.Offsets {
		residuals[i] = c.Powers[i] - b.At(offset)
	}
	covered := c.Offsets[0] < b.Centre-b.Width/2 && b.Centre+b.Width/2 < c.Offsets[len(c.Offsets)-1]
	if !covered || b.Peak < significant*robust.Spread(residuals) || b.Width < significant*b.WidthSigma {
		return Beam{}, noPeak
	}
	b.Sidelobes = slices.Concat(c.sidelobe(b, -1), c.sidelobe(b, 1))
	return b, nil
}

// sidelobe walks outward on one side, and returns the highest point that rises clear of a dip on each side of it.
func (c Cut) sidelobe(b Beam, side float64) []Lobe {
	const window = 0.07   // widths each way over which the power is averaged; it lowers a sidelobe by under 0.1 dB
	const significant = 6 // a dip and a rise are each the most extreme of many
	var bends []float64
	for i := 2; i < len(c.Powers); i++ {
		bends = append(bends, c.Powers[i]-2*c.Powers[i-1]+c.Powers[i-2])
	}
	noise := robust.Spread(bends) / math.Sqrt(6)
	var best, rising Lobe
	dip, reach := math.Inf(1), (c.Offsets[len(c.Offsets)-1]-c.Offsets[0])/b.Width
	for widths := fitted; widths < reach; widths += window / 2 {
		near := c.between(b.Centre+side*widths*b.Width, window*b.Width)
		if len(near.Powers) == 0 {
			continue
		}
		here := Lobe{stat.Mean(near.Offsets, nil) - b.Centre, stat.Mean(near.Powers, nil) / b.Peak}
		margin := significant * noise / b.Peak / math.Sqrt(float64(len(near.Powers)))
		switch dip = min(dip, here.Level); {
		case here.Level > max(rising.Level, max(dip, 0)+margin):
			rising = here
		case here.Level < rising.Level-margin/2:
			best = rising
		}
	}
	if best.Level == 0 {
		return nil
	}
	return []Lobe{best}
}

// Floor returns the level, as a fraction of the peak, that a quarter of the readings beyond the main lobe are below.
// It is NaN if there are none.
func (c Cut) Floor(b Beam) float64 {
	const firstNull = 1.1 // widths from the centre, at the least
	var levels []float64
	for i, offset := range c.Offsets {
		if math.Abs(offset-b.Centre) > firstNull*b.Width {
			levels = append(levels, c.Powers[i]/b.Peak)
		}
	}
	return robust.Quantile(levels, 0.25)
}
