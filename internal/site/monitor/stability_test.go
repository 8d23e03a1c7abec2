package monitor

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestWhiteNoiseAveragesDown(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var allan Allan
	var stated, unstated Average
	for range 1 << 16 {
		value := complex(-2+0.02*random.NormFloat64(), 0.02*random.NormFloat64()) // on the cut of the phase
		allan.Add(value)
		stated.Add(value, 0.5)
		unstated.Add(value, 0)
	}
	for _, d := range allan.Deviations()[:6] {
		if want := 0.01 / math.Sqrt(float64(d.Length)); math.Abs(d.Phase/want-1) > 0.06 || math.Abs(d.Amplitude/want-1) > 0.06 {
			t.Errorf("%+v, want %g", d, want)
		}
	}
	if stated.Noise() != 0.5 || math.Abs(unstated.Noise()-0.02) > 3e-4 || cmplx.Abs(unstated.Mean()+2) > 4e-4 {
		t.Errorf("noise %g and %g, mean %v", stated.Noise(), unstated.Noise(), unstated.Mean())
	}
}

// A drift of r per value gives r·n/√2 for averages of n. The jump at the gap must not count.
func TestDriftAndAGap(t *testing.T) {
	var allan Allan
	for i := range 129 {
		if i == 64 {
			allan.Add(cmplx.NaN())
		} else {
			allan.Add(cmplx.Rect(1, 0.1*float64(i)+2*float64(i/65)))
		}
	}
	all := allan.Deviations()
	if len(all) != 5 {
		t.Fatalf("%+v", all)
	}
	for _, d := range all {
		if math.Abs(d.Phase-0.1*float64(d.Length)/math.Sqrt2) > 1e-12 || d.Amplitude > 1e-12 {
			t.Errorf("%+v", d)
		}
	}
}
