package pointing

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/internal/num/unit"
)

const arcsec = unit.Arcsecond

var (
	planted  = Model{40 * arcsec, -25 * arcsec, 30 * arcsec, -12 * arcsec, 18 * arcsec, -9 * arcsec, 22 * arcsec}
	allTerms = []int{0, 1, 2, 3, 4, 5, 6}
)

// aim builds the mount from rotations, in a frame of east, north and up, and returns where its beam points.
func aim(m Model, encoderAz, encoderEl float64) (az, el float64) {
	east, north, up := r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}
	beam := r3.Rotate(north, m[2], up) // to the left
	beam = r3.Rotate(beam, encoderEl-m[1]-m[6]*math.Cos(encoderEl), east)
	beam = r3.Rotate(beam, -m[3], north) // the axis's right end is high
	beam = r3.Rotate(beam, m[0]-encoderAz, up)
	beam = r3.Rotate(r3.Rotate(beam, -m[4], east), -m[5], north)
	return math.Atan2(beam.X, beam.Y), math.Asin(beam.Z)
}

// observe returns n observations whose noise in elevation is twice that across. Every fourth is three times as noisy.
func observe(n int, noise float64, random *rand.Rand) []Observation {
	observations := make([]Observation, n)
	for i := range observations {
		encoderAz, encoderEl := 2*math.Pi*random.Float64(), (10+70*random.Float64())*unit.Degree
		o := Observation{Sigma: float64(1 + 2*(i%4/3))}
		o.Az, o.El = aim(planted, encoderAz, encoderEl)
		o.Offset[0] = math.Remainder(encoderAz-o.Az, 2*math.Pi)*math.Cos(o.El) + o.Sigma*noise*random.NormFloat64()
		o.Offset[1] = encoderEl - o.El + 2*o.Sigma*noise*random.NormFloat64()
		observations[i] = o
	}
	return observations
}

func TestModelPointsAMountBuiltFromRotations(t *testing.T) {
	for _, o := range observe(50, 0, rand.New(rand.NewPCG(1, 1))) {
		encoderAz, encoderEl := planted.Encoders(o.Az, o.El)
		az, el := aim(planted, encoderAz, encoderEl)
		if miss := math.Hypot(math.Remainder(az-o.Az, 2*math.Pi)*math.Cos(el), el-o.El); miss > 0.1*arcsec {
			t.Errorf("%+v is missed by %.2f″", o, miss/arcsec)
		}
	}
}

func TestPlantedTermsComeBackWithinTheirUncertainties(t *testing.T) {
	const trials = 200
	random := rand.New(rand.NewPCG(1, 2))
	var squares Model
	var misjudged int
	for range trials {
		observations := observe(60, 1.5*arcsec, random)
		observations[0].Offset[0] += 30 * arcsec
		observations[1].Offset[1] -= 60 * arcsec
		observations[2].Offset[0] += 3000 * arcsec // another source
		fit, err := Solve(observations, allTerms)
		if err != nil {
			t.Fatal(err)
		}
		for i, o := range observations {
			if o.Outlier != (i < 3) {
				misjudged++
			}
		}
		for term := range squares {
			score := (fit.Model[term] - planted[term]) / fit.Sigma[term]
			squares[term] += score * score / trials
		}
	}
	for term, square := range squares {
		if t.Logf("%s: errors of %.2f standard deviations", Terms[term].Name, math.Sqrt(square)); math.Abs(math.Sqrt(square)-1) > 0.15 {
			t.Fail()
		}
	}
	if t.Logf("%d observations misjudged", misjudged); misjudged > trials/25 {
		t.Fail()
	}
}

func TestPerfectDataAndPoorCoverage(t *testing.T) {
	observations := observe(30, 0, rand.New(rand.NewPCG(1, 3)))
	for i, o := range observations {
		observations[i].Offset = planted.Offset(o.Az, o.El)
	}
	if fit, err := Solve(observations, allTerms); err != nil || math.Abs(fit.Model[3]-planted[3]) > 1e-6*arcsec {
		t.Errorf("%+v, %v", fit, err)
	}
	for i := range observations {
		if observations[i].El = 0.5; observations[i].Outlier {
			t.Errorf("observation %d is perfect, but an outlier", i)
		}
	}
	for n, want := range map[int]string{30: "cannot tell the terms apart", 9: "at least 10"} {
		if _, err := Solve(observations[:n], allTerms); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d at one elevation: %v", n, err)
		}
	}
}

// airy is a cut through the beam of an evenly lit disc, in λ/D, centred at 0.3: 1.029 wide, with sidelobes of −17.57 dB at 1.635.
func airy(from, to, step, noise float64, random *rand.Rand) Cut {
	var offsets, powers []float64
	for x := to; x >= from; x -= step {
		phase := math.Pi * (x - 0.3 + 1e-9)
		offsets, powers = append(offsets, x), append(powers, math.Pow(2*math.J1(phase)/phase, 2)+noise*random.NormFloat64())
	}
	return NewCut(offsets, powers)
}

func TestCutOfAnAiryPattern(t *testing.T) {
	c := airy(-8, 8, 0.02, 1e-4, rand.New(rand.NewPCG(1, 4)))
	for i, x := range c.Offsets {
		c.Powers[i] += 5 + 0.1*x
	}
	if b, err := c.Fit(); err == nil {
		t.Errorf("with the sky's power: %+v", b)
	}
	c.RemoveBaseline()
	b, err := c.Fit()
	if t.Logf("%+v", b); err != nil || math.Abs(b.Centre-0.3) > 0.001 || math.Abs(b.Width/1.029-1) > 0.015 || len(b.Sidelobes) != 2 {
		t.Fatal(err)
	}
	for i, lobe := range b.Sidelobes {
		if math.Abs(lobe.Offset-float64(2*i-1)*1.635) > 0.04 || math.Abs(10*math.Log10(lobe.Level)+17.57) > 0.2 {
			t.Errorf("sidelobe %+v", lobe)
		}
	}
}

func TestNoisyCuts(t *testing.T) {
	const trials = 200
	random := rand.New(rand.NewPCG(1, 5))
	var squares float64
	var lobes int
	for range trials {
		b, err := airy(-3, 3, 0.05, 0.05, random).Fit()
		if err != nil {
			t.Fatal(err)
		}
		score := (b.Centre - 0.3) / b.CentreSigma
		squares += score * score / trials
		lobes += len(b.Sidelobes)
		for name, c := range map[string]Cut{"noise": airy(20, 26, 0.05, 0.05, random), "one side": airy(0.2, 3, 0.05, 0.01, random)} {
			if b, err := c.Fit(); err == nil {
				t.Errorf("%s: %+v", name, b)
			}
		}
	}
	if math.Abs(math.Sqrt(squares)-1) > 0.2 || lobes > 2 {
		t.Errorf("centres are off by %.2f standard deviations, and %d sidelobes were seen below the noise", math.Sqrt(squares), lobes)
	}
}
