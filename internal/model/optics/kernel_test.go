package optics_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/model/reflector"
)

// The parts of the exact path, put together again, must give the distances of the defining integral.
func TestKernelReproducesTheTrueDistances(t *testing.T) {
	for _, c := range []struct{ diameter, frequency, distance, beamwidths float64 }{{12, 79, 315, 86}, {3, 12, 45, 50}, {30, 240, 450, 200}} {
		d := c.diameter
		a := &reflector.Reflector{Diameter: d, FocalLength: 0.4 * d, Magnification: 1, AxisToVertex: 0.2 * d}
		m := optics.Setup{FrequencyGHz: &c.frequency, DistanceM: &c.distance, DefocusMM: new(8 * d), ReferenceZM: new(0.45 * d)}
		g, err := optics.New(a, m, optics.Exact)
		if err != nil {
			t.Fatal(err)
		}
		const n = 3000
		random := rand.New(rand.NewPCG(1, 2))
		u, v, x, y := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for i := 1; i < n; i++ {
			u[i], v[i] = (random.Float64()-0.5)*c.beamwidths*g.Beamwidth(), (random.Float64()-0.5)*c.beamwidths*g.Beamwidth()
			place := cmplx.Rect(d/2*math.Sqrt(random.Float64()), 7*random.Float64())
			x[i], y[i] = real(place), imag(place)
		}
		kernel := optics.NewKernel(g, u, v)
		sky, aperture := kernel.Frequencies(u, v), kernel.Places(x, y)
		var ratios []complex128
		for i := range n {
			z, r := a.Height(x[i], y[i]), c.distance
			rw := r * math.Sqrt(1-u[i]*u[i]-v[i]*v[i])
			path := math.Hypot(math.Hypot(r*u[i]-x[i], r*v[i]-y[i]), rw-z-0.2*d) + math.Hypot(math.Hypot(x[i], y[i]), z-0.408*d) - math.Hypot(r*math.Hypot(u[i], v[i]), rw-0.65*d)
			var sum complex128
			for term := range sky.Factors {
				sum += complex128(sky.Factors[term][i] * aperture.Factors[term][i])
			}
			phase := sky.X[i]*aperture.X[i] + sky.Y[i]*aperture.Y[i] - g.K*(g.Lever(u[i], v[i])+g.Fixed(x[i], y[i]))
			ratios = append(ratios, sum*cmplx.Rect(1, phase+g.K*path))
		}
		var squares float64
		for i, ratio := range ratios {
			// Beyond 40 beamwidths a beam's amplitude falls at least as the distance to the power 1.5.
			squares += math.Pow(cmplx.Abs(ratio/ratios[0]-1), 2) / math.Pow(max(math.Hypot(u[i], v[i])/g.Beamwidth()/40, 1), 3)
		}
		if miss := math.Sqrt(squares / n); miss > 2e-3 {
			t.Errorf("%v: %d terms leave an rms error of %.1e", c, len(sky.Factors), miss)
		}
	}
}

// The far field of one point is a phasor of its place along the direction, which is here taken from the mid-depth plane.
func TestFarFieldHoldsToAHundredDecibels(t *testing.T) {
	a := &reflector.Reflector{Diameter: 6, FocalLength: 2.1, Magnification: 1, AxisToVertex: 1}
	for _, k := range []float64{9, 300, 6000} {
		reach := min(math.Sqrt(5/(k*a.MidDepth())), 0.9)
		random := rand.New(rand.NewPCG(3, 4))
		u, v := make([]float64, 200), make([]float64, 200)
		for j := 1; j < len(u); j++ {
			direction := cmplx.Rect(reach*random.Float64(), 7*random.Float64())
			u[j], v[j] = real(direction), imag(direction)
		}
		kernel, beam := optics.FarField(a, k, reach, 2e-6), make([]complex128, len(u))
		for _, x := range []float64{0, 0.4, 1.3, 2.2, 2.9} {
			const y = 0.5
			kernel.Operator([]float64{x}, []float64{y}, u, v, 2e-6).Forward(beam, []complex128{1})
			for j, got := range beam {
				along := u[j]*x + v[j]*y + (math.Sqrt(1-u[j]*u[j]-v[j]*v[j])-1)*(a.Height(x, y)-a.MidDepth())
				if miss := cmplx.Abs(got - cmplx.Rect(1, k*along)); !(miss < 1e-5) {
					t.Fatalf("k = %g, x = %g, direction %d: out by %.2g", k, x, j, miss)
				}
			}
		}
	}
}
