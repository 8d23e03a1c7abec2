package beam_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/surface"
)

func mapped(a *antenna.Antenna, pixels float64, err func(x, y float64) float64) beam.Dish {
	d := beam.Dish{Antenna: a, Grid: surface.NewGrid(a.Radius(), a.Diameter/pixels)}
	d.Error = make([]float64, d.Grid.Len())
	for i := range d.Error {
		if x, y := d.Grid.XY(i); a.Open(x, y) {
			d.Error[i] = err(x, y)
		} else {
			d.Error[i] = math.NaN()
		}
	}
	return d
}

// The direct sum moves the real surface and traces every path, and takes no map.
func TestPatternMatchesTheDirectSum(t *testing.T) {
	for name, c := range map[string]struct {
		magnification, ghz, rms float64
		feed                    antenna.Vector
		tolerance               float64 // of the field, over a perfect dish's peak
	}{
		"mis-set panels":             {1, 230, 80e-6, antenna.Vector{}, 1e-3},
		"and an offset feed":         {1, 230, 50e-6, antenna.Vector{X: 3e-3, Y: -2e-3, Z: 0.5e-3}, 1e-3},
		"and an offset subreflector": {33.8, 230, 50e-6, antenna.Vector{X: -2e-3, Z: -0.4e-3}, 1e-3},
		"few wavelengths across":     {1, 3, 0, antenna.Vector{Y: 0.1}, 1e-4},
	} {
		t.Run(name, func(t *testing.T) {
			a := must(antenna.Preset("sma")).WithMagnification(c.magnification)
			truth := simulate.Dish{
				Antenna: a, Measurement: raster.Measurement{FrequencyGHz: &c.ghz}, Feed: c.feed, Surface: simulate.NewSurface(a),
				Illumination: simulate.Illumination{EdgeDB: 11, Centre: antenna.Point{X: 0.3}},
			}
			random := rand.New(rand.NewPCG(1, 2))
			truth.Surface.Misset(c.rms, random)
			d := mapped(a, 160, func(x, y float64) float64 { return truth.Surface.Error(a.Layout.PanelAt(x, y), x, y) })
			d.Taper, d.Feed = beam.Taper{EdgeDB: 11, Centre: antenna.Point{X: 0.3}}, c.feed
			wavelength := truth.Measurement.Wavelength()
			p, budget := must(d.Pattern(wavelength, 12)), must(d.Budget(wavelength))
			perfect := budget.Illumination * budget.Blockage()

			u, v := []float64{p.U}, []float64{p.V}
			for range 200 {
				reach := p.Reach * random.Float64()
				u, v = append(u, p.U+reach*(2*random.Float64()-1)), append(v, p.V+reach*(2*random.Float64()-1))
			}
			direct, worst := truth.Beam(2*p.Reach).Sample(u, v), 0.0
			for i, power := range p.Efficiency(u, v) {
				worst = max(worst, math.Abs(math.Sqrt(power/perfect)-cmplx.Abs(direct[i])))
			}
			near(t, "worst error of the field", worst, 0, c.tolerance)
			near(t, "gain over a perfect dish's", budget.Total()/perfect, squared(cmplx.Abs(direct[0])), 0.003)
		})
	}
}

func TestLateralOffset(t *testing.T) {
	const wavelength = 1e-3
	d := beam.Dish{Antenna: clearDish(), Feed: antenna.Vector{Y: 2e-3}}
	// For a uniform field, with q = (D/4f)², the factor is 2(q − ln(1+q))/q².
	q := squared(12 / 4 / 4.8)
	factor := 2 * (q - math.Log1p(q)) / (q * q)
	near(t, "deviation factor", d.DeviationFactor(), factor, 1e-6)
	p := must(d.Pattern(wavelength, 6))
	near(t, "squint over its estimate", p.V/(-factor*2e-3/4.8), 1, 0.003)
	// The coma lobe lies between the beam and the axis.
	lobe, angle, _ := p.Coma()
	near(t, "direction of the coma lobe", angle, math.Pi/2, 1e-3)
	if cut := p.Cuts(math.Pi / 2)[0]; decibels(lobe.Level) < -15 || math.Abs(cut.Sidelobes[1].Level/lobe.Level-1) > 1e-3 {
		t.Errorf("the coma lobe is %v, and the cut's lobes %v", lobe, cut.Sidelobes)
	}
}

func TestBlockage(t *testing.T) {
	legs := antenna.LegsSpec{Count: 3, WidthM: 0.1, StepRadiiM: []float64{4}, StepWidthsM: []float64{0.3}}
	a := must(antenna.Spec{DiameterM: 12, FocalLengthM: 4.8, BlockageRadiusM: 0.6, Legs: legs}.Build())
	b := must(beam.Dish{Antenna: a}.Budget(3e-3))
	const disc = 36 * math.Pi
	near(t, "hub", b.Hub, 0.99*0.99, 1e-6)
	near(t, "with the plane-wave shadows", b.Hub*b.PlaneWave, squared(0.99-3*0.1*5.4/disc), 1e-5)
	near(t, "with all shadows", b.Blockage(), squared(0.99-3*(0.1*5.4+0.2*2)/disc), 1e-5)
}

func TestSphericalShadowMatchesRays(t *testing.T) {
	a := must(antenna.Spec{DiameterM: 12, FocalLengthM: 4.8, Legs: antenna.LegsSpec{Count: 4, WidthM: 0.06}}.Build())
	legs := must(beam.SphericalShadow(a, 4, 0.5))
	focus, foot, top := r3.Vec{Z: 4.8}, r3.Vec{X: 4, Z: a.Height(4, 0)}, r3.Vec{X: 0.5, Z: 4.8}
	for _, r := range []float64{4.125, 5.125, 5.875} {
		y := 0.0
		for ; ; y += 1e-4 { // until the ray from the focus clears the leg
			across := r3.Unit(r3.Cross(r3.Sub(top, foot), r3.Sub(r3.Vec{X: r, Y: y, Z: a.Height(r, y)}, focus)))
			if math.Abs(r3.Dot(across, r3.Sub(foot, focus))) > 0.03 {
				break
			}
		}
		near(t, "width over the traced one", legs.Width(r)/(2*y), 1, 0.01)
	}
	near(t, "width inside the foot", legs.Width(3.9), 0.06, 0)
}

// roughDish has normal errors with the correlation exp(−d²/ℓ²), whose spectrum is Gaussian too.
func roughDish(rms, length float64, seed uint64) beam.Dish {
	random, a := rand.New(rand.NewPCG(seed, 3)), clearDish()
	waves := make([][3]float64, 400)
	for i := range waves {
		k := 2 / length * math.Sqrt(-math.Log((float64(i)+0.5)/400))
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		waves[i] = [3]float64{k * cos, k * sin, 2 * math.Pi * random.Float64()}
	}
	return mapped(a, 120, func(x, y float64) (e float64) {
		for _, w := range waves {
			e += math.Cos(w[0]*x + w[1]*y + w[2])
		}
		return e * rms * math.Sqrt(2.0/400) / a.Obliquity(x, y)
	})
}

func TestRoughSurface(t *testing.T) {
	const rms, length = 100e-6, 0.5
	d := roughDish(rms, length, 1)
	// The dish holds about 290 independent patches, so one surface has its rms and length to 4 % or so.
	near(t, "rms", d.RMS(), rms, 0.1*rms)
	near(t, "correlation length", d.CorrelationLength(), length, 0.1*length)
	for _, wavelength := range []float64{40 * rms, 16 * rms, 10 * rms} {
		b := must(d.Budget(wavelength))
		near(t, "integrated efficiency", b.Surface, b.Ruze, 0.01)

		// Ruze's error beam, taken as a Gaussian, against the power really scattered into a ring of sky.
		e, p := beam.Scatter(d.RMS(), length, 12, wavelength), must(d.Pattern(wavelength, 12))
		var u, v []float64
		var expected, found float64
		for i := range 4000 {
			r := wavelength / 12 * math.Sqrt(25+75*float64(i)/4000)
			sin, cos := math.Sincos(2.4 * float64(i))
			u, v, expected = append(u, r*cos), append(v, r*sin), expected+e.Peak*math.Exp2(-4*r*r/(e.Width*e.Width))
		}
		sidelobes := must(beam.Dish{Antenna: d.Antenna}.Pattern(wavelength, 12)).Efficiency(u, v)
		for i, power := range p.Efficiency(u, v) {
			found += power - b.Surface*sidelobes[i]
		}
		near(t, "scattered power over Ruze's", found/expected, 1, 0.15)
	}
}

// Averaged over directions, a ripple's correlation is J₀(kd), which is 1/e at kd = 1.752.
func TestCorrelationLengthOfARipple(t *testing.T) {
	a := clearDish()
	d := mapped(a, 200, func(x, y float64) float64 { return math.Sin(3*x+4*y) / a.Obliquity(x, y) })
	near(t, "correlation length", d.CorrelationLength(), 1.752/5, 0.003)
}

func TestErrorBeamLimits(t *testing.T) {
	factor := 2 * math.Sqrt(math.Ln2)
	near(t, "width when smooth", beam.Scatter(1e-7, 0.5, 12, 1e-3).Width, factor*1e-3/(math.Pi*0.5), 1e-8)
	near(t, "width when rough", beam.Scatter(1e-3, 0.5, 12, 1e-5).Width, factor*4*1e-3/0.5, 1e-7)
}

// A tenth of the field half a turn out of phase leaves 0.8², where Ruze's formula says 0.41.
func TestSurfaceEfficiencyOfOneStep(t *testing.T) {
	a := clearDish()
	d := mapped(a, 300, func(x, y float64) float64 {
		if x*x+y*y < 3.6 {
			return 1e-3 / 4 / a.Obliquity(x, y)
		}
		return 0
	})
	b := must(d.Budget(1e-3))
	near(t, "integrated", b.Surface, 0.64, 0.002)
	near(t, "Ruze", b.Ruze, math.Exp(-0.09*math.Pi*math.Pi), 0.002)
}

func TestZernike(t *testing.T) {
	a := must(antenna.Preset("alma-dv"))
	d := mapped(a, 60, func(x, y float64) float64 {
		u, v := x/6, y/6
		return (30e-6*math.Sqrt(6)*2*u*v - 10e-6*math.Sqrt(8)*(3*(u*u+v*v)-2)*u) / a.Obliquity(x, y)
	})
	for _, term := range must(d.Zernike(4)) {
		near(t, term.Name, term.RMS, map[[2]int]float64{{2, -2}: 30e-6, {3, 1}: -10e-6}[[2]int{term.N, term.M}], 1e-12)
	}
}

func TestFitTaper(t *testing.T) {
	a := must(antenna.Preset("alma-dv"))
	for profile, field := range map[beam.Profile]func(rho2 float64) float64{
		beam.Gaussian:  func(rho2 float64) float64 { return math.Pow(0.3, rho2) },
		beam.Parabolic: func(rho2 float64) float64 { return 1 - 0.7*rho2 },
	} {
		d, random := mapped(a, 128, func(_, _ float64) float64 { return 0 }), rand.New(rand.NewPCG(1, 1))
		m := &surface.Map{Grid: d.Grid, Error: d.Error}
		if _, found := beam.FitTaper(a, m); found {
			t.Error("a map without amplitude has a taper")
		}
		for i := range m.Len() {
			x, y := m.XY(i)
			amplitude := 0.9 * field((squared(x-0.4)+squared(y+0.2))/36)
			m.Amplitude, m.Illumination = append(m.Amplitude, amplitude+0.02*random.NormFloat64()), append(m.Illumination, amplitude+0.03)
		}
		got, _ := beam.FitTaper(a, m)
		if got.Profile != profile {
			t.Errorf("%s fitted as %s", profile, got.Profile)
		}
		near(t, "edge", got.EdgeDB, -20*math.Log10(0.3), 0.15)
		near(t, "centre", math.Hypot(got.Centre.X-0.4, got.Centre.Y+0.2), 0, 0.02)
	}
}

func BenchmarkPattern(b *testing.B) {
	d := roughDish(50e-6, 0.5, 1)
	for b.Loop() {
		must(d.Pattern(1e-3, 10)).Cuts(0, math.Pi/2)
	}
}
