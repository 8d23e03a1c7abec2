package nufft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestForward(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var s, f Points
	src := make([]complex128, 200)
	for i := range src {
		s.X, s.Y = append(s.X, 5*rng.Float64()), append(s.Y, 7*rng.Float64())
		f.X, f.Y = append(f.X, 25*rng.Float64()), append(f.Y, 17*rng.Float64())
		src[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	a, b := make([]complex128, 200), make([]complex128, 200)
	p := New(s, f, 1e-5)
	p.Forward(a, src)
	p.Adjoint(b, src)
	for j := range a {
		for i, v := range src {
			a[j] -= v * cmplx.Rect(1, f.X[j]*s.X[i]+f.Y[j]*s.Y[i])
			b[j] -= v * cmplx.Rect(1, -f.X[i]*s.X[j]-f.Y[i]*s.Y[j])
		}
		if e := math.Max(cmplx.Abs(a[j]), cmplx.Abs(b[j])); e > 2e-4 {
			t.Fatal(j, e)
		}
	}
}
