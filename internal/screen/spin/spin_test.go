package spin_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/radio-holography/holo/internal/screen/spin"
)

func TestWhatSpinsAndWhatDoesNot(t *testing.T) {
	turning := func(hz float64) func(float64) complex128 {
		return func(t float64) complex128 { return cmplx.Rect(1, 2*math.Pi*hz*t) }
	}
	for name, c := range map[string]struct {
		value   func(t float64) complex128
		seconds float64
		eighths int
		want    float64 // turns a second; 0 for none
	}{
		"in one visit":            {turning(1), 0.5, spin.Still, 1},
		"backward":                {turning(-3), 1, spin.Moving, 3},
		"half a turn each time":   {turning(50), 0.5, spin.Moving, 50},
		"aliased":                 {turning(130), 0.5, spin.Moving, 30},
		"slowly":                  {turning(0.1), 40, spin.Moving, 0.1},
		"a night's drift":         {turning(0.01), 600, spin.Moving, 0},
		"noise":                   {func(float64) complex128 { return 0 }, 100, spin.Still, 0},
		"a slip":                  {func(t float64) complex128 { return cmplx.Rect(1, 3*math.Floor(4*t)) }, 0.49, spin.Still, 0},
		"a near field, by rows":   {func(t float64) complex128 { return cmplx.Rect(1, 30*math.Pow(math.Mod(t, 2)-1, 2)) }, 21, spin.Moving, 0},
		"one way, between visits": {func(t float64) complex128 { return cmplx.Rect(1, 2*math.Pi*min(math.Mod(t, 1)/0.3, 1)) }, 20, spin.Moving, 0},
		"a slew onto the source":  {func(t float64) complex128 { return cmplx.Rect(min(math.Exp(t-5), 1), 20*min(t, 5)) }, 6, spin.Moving, 0},
	} {
		const noise = 0.03
		random := rand.New(rand.NewPCG(1, 2))
		var d spin.Detector
		for i := range int(100 * c.seconds) {
			value := c.value(float64(i)/100) + complex(noise*random.NormFloat64(), noise*random.NormFloat64())
			d.Add(time.UnixMilli(int64(10*i)), value, noise)
		}
		if rate, spins := d.Rate(c.eighths); spins != (c.want > 0) || spins && math.Abs(rate/c.want-1) > 0.05 {
			t.Errorf("%s: rate %.3g, spins %t; want %g", name, rate, spins, c.want)
		}
	}
}
