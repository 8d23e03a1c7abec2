package retrieval

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/raster"
)

// aberrations are in radians of phase.
var aberrations = map[[2]int]float64{{2, 2}: 0.5, {2, -2}: -0.3, {3, 1}: 0.4, {3, -3}: 0.2, {4, 0}: -0.25}

// smoothTrial is a dish without panels or legs that has those aberrations, written out in closed form.
func smoothTrial() trial {
	tr := smallTrial()
	tr.spec.Panels, tr.spec.Legs, tr.Beamwidths, tr.voltageSNR, tr.defocusMM = antenna.PanelsSpec{}, antenna.LegsSpec{}, 14, 0, []float64{-5, 0, 5}
	tr.feedPhase = func(x, y float64) float64 {
		r, angle, c := math.Hypot(x, y)/2, math.Atan2(y, x), aberrations
		return math.Sqrt(6)*r*r*(c[[2]int{2, 2}]*math.Cos(2*angle)+c[[2]int{2, -2}]*math.Sin(2*angle)) +
			math.Sqrt(8)*r*(c[[2]int{3, 1}]*(3*r*r-2)*math.Cos(angle)+c[[2]int{3, -3}]*r*r*math.Sin(3*angle)) +
			math.Sqrt(5)*c[[2]int{4, 0}]*(6*r*r*(r*r-1)+1)
	}
	return tr
}

var quickZernike = Options{Method: Zernike, Starts: minStarts}

// termErrors returns each coefficient less the true one, in metres of half-path. sign is applied to the even terms.
func termErrors(r *Result, sign float64) *mat.VecDense {
	errors := mat.NewVecDense(len(r.Polynomial.Terms), nil)
	for n, term := range r.Polynomial.Terms {
		want := aberrations[[2]int{term.N, term.M}] * r.Field.Wavelength / (4 * math.Pi)
		if term.N%2 == 0 {
			want *= sign
		}
		errors.SetVec(n, term.Coefficient-want)
	}
	return errors
}

func TestZernikeFindsEveryParameter(t *testing.T) {
	tr := smoothTrial()
	tr.EdgeTaperDB, tr.IlluminationYM = new(13.0), -0.15
	maps, dish := tr.record(t)
	got := must[*Result](t)(Retrieve(t.Context(), dish.Antenna, maps, quickZernike))
	if miss := termErrors(got, 1).Norm(2); miss > 0.2e-6 || len(got.Polynomial.Terms) != 18 || !got.Converged || len(got.Doubts) > 0 {
		t.Errorf("%d terms are out by %.2f µm: %v; doubts %q", len(got.Polynomial.Terms), 1e6*miss, got.Polynomial.Terms, got.Doubts)
	}
	if light := got.Illumination; math.Abs(light.EdgeTaperDB-13) > 0.05 || math.Hypot(light.Centre.X-0.08, light.Centre.Y+0.15) > 0.002 {
		t.Errorf("illumination %+v, want 13 dB about (0.08, -0.15)", light)
	}
	beamwidth := got.Field.Wavelength / 4
	for n, m := range got.Maps {
		k := float64(n)
		if math.Abs(m.Gain/(100+20*k)-1) > 0.002 || math.Abs(m.Baseline-0.5*k) > 0.002 ||
			math.Hypot(m.PointingU/beamwidth-0.2*(k-1), m.PointingV/beamwidth+0.1*(k-1)) > 0.002 {
			t.Errorf("map %d: gain %g, baseline %g, pointing %g, %g beamwidths", n+1, m.Gain, m.Baseline, m.PointingU/beamwidth, m.PointingV/beamwidth)
		}
	}

	t.Run("reversed defocus gives the twin", func(t *testing.T) {
		for _, m := range maps {
			*m.Beam.Measurement.DefocusMM *= -1
		}
		twin := must[*Result](t)(Retrieve(t.Context(), dish.Antenna, maps, quickZernike))
		if miss := termErrors(twin, -1).Norm(2); miss > 3e-6 || len(twin.Doubts) > 0 {
			t.Errorf("it is %.1f µm from the surface turned over; doubts %q", 1e6*miss, twin.Doubts)
		}
	})
}

func TestZernikeCovarianceIsHonestOnAWeakSource(t *testing.T) {
	const draws = 8
	maps, dish := smoothTrial().record(t)
	var chiSquare float64
	for draw := range draws {
		random, noisy := rand.New(rand.NewPCG(uint64(draw), 5)), slices.Clone(maps)
		for n, m := range maps {
			beam := *m.Beam
			beam.Value, noisy[n].Beam = slices.Clone(beam.Value), &beam
			for j := range beam.Value {
				beam.Value[j] += complex(0.6*random.NormFloat64(), 0) // a fortieth of a defocused map's peak
			}
		}
		got := must[*Result](t)(Retrieve(t.Context(), dish.Antenna, noisy, quickZernike))
		errors := termErrors(got, 1)
		var solved mat.VecDense
		if err := solved.SolveVec(mat.NewDense(errors.Len(), errors.Len(), slices.Concat(got.Polynomial.Covariance...)), errors); err != nil {
			t.Fatal(err)
		}
		chiSquare += mat.Dot(errors, &solved) / float64(errors.Len()*draws)
	}
	if t.Logf("actual over stated error %.2f", math.Sqrt(chiSquare)); chiSquare < 0.65 || chiSquare > 1.4 {
		t.Error("that is too far from 1")
	}
}

func TestSourceDisc(t *testing.T) {
	tr := smoothTrial()
	tr.Beamwidths, tr.defocusMM = 11, []float64{-4, 4}
	maps, dish := tr.record(t)
	diameter := 0.9 * dish.Measurement.Wavelength() / 4
	for _, m := range maps {
		dish.Measurement = m.Beam.Measurement
		beam := dish.Beam(10 * diameter)
		for j := range m.Beam.Value {
			const seeds = 60 // of a sunflower, which cover a disc evenly
			m.Beam.Value[j] = 0
			for n := range seeds {
				at := cmplx.Rect(diameter/2*math.Sqrt((float64(n/2)+0.5)/(seeds/2)), 2.39996*float64(n/2)+math.Pi*float64(n%2))
				m.Beam.Value[j] += complex(phasor.Norm(beam.At(m.Beam.U[j]+real(at), m.Beam.V[j]+imag(at))), 0)
			}
		}
	}
	options := quickZernike
	options.Order = 4
	asPoint := termErrors(must[*Result](t)(Retrieve(t.Context(), dish.Antenna, maps, options)), 1).Norm(2)
	options.SourceDiameter = diameter
	asDisc := termErrors(must[*Result](t)(Retrieve(t.Context(), dish.Antenna, maps, options)), 1).Norm(2)
	if asDisc > 1.5e-6 || asPoint < 5*asDisc {
		t.Errorf("the terms are out by %.1f µm with the disc allowed for, and %.1f µm without", 1e6*asDisc, 1e6*asPoint)
	}
}

func TestComplexMapsAndFeedPattern(t *testing.T) {
	tr := smoothTrial()
	maps, dish := tr.record(t)
	for _, m := range maps {
		m.Beam.Quantity = raster.Voltage
		for j, power := range m.Beam.Value {
			m.Beam.Value[j] = cmplx.Rect(math.Sqrt(real(power)), float64(j*j))
		}
	}
	options := quickZernike
	options.FeedPhase = tr.feedPhase
	for _, term := range must[*Result](t)(Retrieve(t.Context(), dish.Antenna, maps, options)).Polynomial.Terms {
		if math.Abs(term.Coefficient) > 0.2e-6 {
			t.Errorf("%+v is left when the aberrations are all the feed's", term)
		}
	}
}
