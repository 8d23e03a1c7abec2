package raster_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/testkit/property"
	"github.com/radio-holography/holo/raster"
)

func calibrated(t *testing.T, r *raster.Raster) *raster.Beam {
	t.Helper()
	b, err := raster.Calibrate(r)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// The reference builds the antenna's axes as vectors in east, north, up. Someone in front of the dish, looking into
// it, has the direction of falling azimuth on their right.
func TestDirectionIsTheSourceInTheAntennasFrame(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		angle := func(name string, limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, name) }
		az, el, sourceAz, sourceEl := angle("az", 7), angle("el", 1.5), angle("source az", 7), angle("source el", 1.5)
		toward := func(az, el float64) [3]float64 {
			return [3]float64{math.Cos(el) * math.Sin(az), math.Cos(el) * math.Cos(az), math.Sin(el)}
		}
		along := func(axis [3]float64) float64 {
			source := toward(sourceAz, sourceEl)
			return axis[0]*source[0] + axis[1]*source[1] + axis[2]*source[2]
		}
		u, v := raster.Direction(az, el, sourceAz, sourceEl)
		if math.Hypot(u-along(toward(az-math.Pi/2, 0)), v-along(toward(az, el+math.Pi/2))) > 1e-12 {
			t.Fatalf("u, v = %g, %g", u, v)
		}
	})
}

func TestPointingInvertsDirection(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		offset := rapid.Float64Range(-0.2, 0.2)
		u, v, sourceEl := offset.Draw(t, "u"), offset.Draw(t, "v"), rapid.Float64Range(-0.1, 1.2).Draw(t, "source el")
		az, el := raster.Pointing(u, v, 3, sourceEl)
		if gotU, gotV := raster.Direction(az, el, 3, sourceEl); !(math.Hypot(gotU-u, gotV-v) < 1e-12) {
			t.Fatalf("u, v = %g, %g", gotU, gotV)
		}
	})
}

func TestCalibrateTurnsEveryFrameIntoCosines(t *testing.T) {
	const small = 1e-4
	m := raster.Measurement{SourceAzDeg: new(0.0), SourceElDeg: new(60.0), StepArcsec: new(small * 206264.806)}
	for frame, at := range map[raster.Frame][2]float64{
		raster.Cosines: {-small, -2 * small}, raster.Steps: {-1, -2}, raster.SkyOffsets: {-small, 2 * small},
		raster.AzElOffsets: {-2 * small, 2 * small}, raster.AzEl: {2*math.Pi - 2*small, math.Pi/3 + 2*small},
	} {
		b := calibrated(t, &raster.Raster{Measurement: m, Frame: frame, Samples: []raster.Sample{{X: at[0], Y: at[1], Value: 1}}})
		if math.Hypot(b.U[0]+small, b.V[0]+2*small) > 2e-8 {
			t.Errorf("frame %d gives %g, %g", frame, b.U[0], b.V[0])
		}
	}
	for frame, key := range map[raster.Frame]string{raster.Steps: "step_arcsec", raster.AzElOffsets: "source_el_deg", raster.Cosines: "direction cosines"} {
		if _, err := raster.Calibrate(&raster.Raster{Frame: frame, Samples: []raster.Sample{{X: 3}}}); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("frame %d: %v", frame, err)
		}
	}
}

func TestCalibrateSwapsThenFlips(t *testing.T) {
	m := raster.Measurement{SwapUV: new(true), FlipU: new(true), Conjugate: new(true)}
	b := calibrated(t, &raster.Raster{Measurement: m, Samples: []raster.Sample{{X: 0.1, Y: 0.2, Value: 1 + 2i}}})
	if b.U[0] != -0.2 || b.V[0] != 0.1 || b.Value[0] != 1-2i {
		t.Errorf("got %v %v %v", b.U, b.V, b.Value)
	}
}

// drifting returns 21 visits with a row between each, of a source whose true value is always 1.
func drifting(timed bool) *raster.Raster {
	r := &raster.Raster{Timed: timed, Frame: raster.AzEl}
	for n := range 20*50 + 5 {
		s, t := raster.Sample{X: -1e-3 + 4e-5*float64(n%50), Y: 0.2}, float64(n)/1000
		if n%50 < 5 {
			s.Kind, s.X = raster.Boresight, 2*math.Pi-1e-5
		}
		if s.Value = cmplx.Rect(1+0.1*math.Sin(3*t), 14*t+math.Sin(5*t)); timed {
			s.Time = 1.7e9 + float64(n)
		}
		r.Samples = append(r.Samples, s)
	}
	return r
}

func TestDriftOfManyRadiansIsDividedOut(t *testing.T) {
	for _, timed := range []bool{true, false} {
		r := drifting(timed)
		r.Samples[250].Value *= 30 // interference on one visit
		for n := 500; n < 505; n++ {
			r.Samples[n].Value = 0 // and the transmitter off for another
		}
		b := calibrated(t, r)
		for n, value := range b.Value {
			if cmplx.Abs(value/b.Value[300]-1) > 5e-3 {
				t.Fatalf("sample %d is %v times another", n, value/b.Value[300])
			}
		}
		if len(b.Visits) != 21 || !b.Visits[10].Rejected || math.Abs(b.Visits[20].Phase-14-math.Sin(5)) > 0.02 {
			t.Errorf("visits are %+v", b.Visits)
		}
		if az := math.Remainder(*b.Measurement.SourceAzDeg, 360); math.Abs(az*math.Pi/180+1e-5) > 1e-9 {
			t.Errorf("the source was put at azimuth %g°", az)
		}
	}
}

func TestNoisyVisitsAreSmoothed(t *testing.T) {
	const noise, perVisit = 0.02, 5
	random, r := rand.New(rand.NewPCG(1, 2)), &raster.Raster{Timed: true, Frame: raster.Cosines}
	for n := range 5000 + perVisit {
		s := raster.Sample{Time: float64(n), Value: cmplx.Rect(1, 2*math.Sin(float64(n)/2000))}
		if n%50 < perVisit {
			s.Kind, s.Value = raster.Boresight, s.Value+complex(noise*random.NormFloat64(), noise*random.NormFloat64())
		}
		r.Samples = append(r.Samples, s)
	}
	var mean complex128
	var squares float64
	values := calibrated(t, r).Value
	for _, value := range values {
		mean += value / complex(float64(len(values)), 0)
	}
	for _, value := range values {
		squares += math.Pow(cmplx.Abs(value-mean), 2) / float64(len(values))
	}
	if left, ofOneVisit := math.Sqrt(squares), noise*math.Sqrt(2.0/perVisit); left > 0.4*ofOneVisit {
		t.Errorf("the visits put %.4f of noise into the map, and each has %.4f", left, ofOneVisit)
	}
}
