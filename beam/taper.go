package beam

import (
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/surface"
)

// A Profile is the way in which the field falls from the centre of the aperture. ρ is the radius over the rim's, and
// C the field at ρ = 1.
type Profile string

// The profiles.
const (
	Gaussian         Profile = "gaussian"          // C to the power ρ²
	Parabolic        Profile = "parabolic"         // C + (1−C)(1−ρ²), a parabola on a pedestal
	ParabolicSquared Profile = "parabolic_squared" // C + (1−C)(1−ρ²)²
)

// A Taper is the field amplitude across the aperture. The zero value is uniform.
type Taper struct {
	Profile Profile       // Gaussian if empty
	EdgeDB  float64       // how far down the field is at ρ = 1, as a positive number; +Inf for a parabola that reaches zero
	Centre  antenna.Point // from which ρ is measured
}

// At returns the field at (x, y) on a dish of the given radius. It is 1 at the centre and never negative.
func (t Taper) At(radius, x, y float64) float64 {
	dx, dy := x-t.Centre.X, y-t.Centre.Y
	rho2, logEdge := (dx*dx+dy*dy)/(radius*radius), -t.EdgeDB*math.Ln10/20
	switch t.Profile {
	case Parabolic:
		return max(1-(1-math.Exp(logEdge))*rho2, 0)
	case ParabolicSquared:
		edge, fall := math.Exp(logEdge), max(1-rho2, 0)
		return edge + (1-edge)*fall*fall
	}
	return math.Exp(logEdge * rho2)
}

// FitTaper returns the Gaussian or Parabolic taper, whichever fits a map's measured amplitude better. It reports false
// if the map has no amplitude. A taper of under 1 dB has no centre to speak of, and gets the axis.
func FitTaper(a *antenna.Antenna, m *surface.Map) (Taper, bool) {
	if m.Amplitude == nil {
		return Taper{}, false
	}
	type sample struct{ x, y, amplitude, smooth float64 }
	samples, radius, stride := make([]sample, 0, 1600), a.Radius(), m.N/40+1
	for j := m.N / 2 % stride; j < m.N; j += stride {
		for i := j*m.N + m.N/2%stride; i < (j+1)*m.N; i += stride {
			if x, y := m.XY(i); !math.IsNaN(m.Error[i]) && m.Illumination[i] > 0 {
				samples = append(samples, sample{x / radius, y / radius, m.Amplitude[i], m.Illumination[i]})
			}
		}
	}
	// Both profiles are a round quadratic: one of the amplitude, the other of its logarithm. The logarithm is taken to
	// first order about the smooth illumination, so that noise does not bias it.
	linear, logarithmic := lsq.New(4), lsq.New(4)
	for _, s := range samples {
		row := []float64{1, s.x, s.y, s.x*s.x + s.y*s.y}
		linear.Add(row, s.amplitude, 1)
		logarithmic.Add(row, math.Log(s.smooth)+s.amplitude/s.smooth-1, s.smooth*s.smooth)
	}
	best, least := Taper{}, math.Inf(1)
	for i, c := range [2][]float64{logarithmic.Solve(), linear.Solve()} {
		if c == nil {
			continue
		}
		x, y := -c[1]/(2*c[3]), -c[2]/(2*c[3])
		if !(math.Hypot(x, y) < 1) {
			x, y = 0, 0
		}
		top := c[0] - c[3]*(x*x+y*y)
		t, peak := Taper{Profile: Gaussian, EdgeDB: -20 / math.Ln10 * c[3]}, math.Exp(top)
		if i == 1 {
			t, peak = Taper{Profile: Parabolic, EdgeDB: -20 * math.Log10(1+c[3]/top)}, top
		}
		if t.EdgeDB >= 1 {
			t.Centre = antenna.Point{X: x * radius, Y: y * radius}
		}
		var squares float64
		for _, s := range samples {
			miss := s.amplitude - peak*t.At(radius, s.x*radius, s.y*radius)
			squares += miss * miss
		}
		if squares < least {
			best, least = t, squares
		}
	}
	return best, !math.IsInf(least, 1)
}
