package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomComplexes(random *rand.Rand, n int) []complex128 {
	values := make([]complex128, n)
	for j := range values {
		values[j] = complex(random.NormFloat64(), random.NormFloat64())
	}
	return values
}

// A short series with pauses and repeated times, and its covariance written out from the Matérn formula.
func smallSeries(random *rand.Rand, p processes) (*series, []float64, *mat.SymDense) {
	const n = 40
	times := make([]float64, n)
	for j := 1; j < n; j++ {
		times[j] = times[j-1] + []float64{1, 1, 1, 0, math.E}[random.IntN(5)] // intervals that a timeline holds exactly
	}
	s := &series{timeline: newTimeline(times)}
	covariance := mat.NewSymDense(2*n, nil)
	for j := range n {
		s.variance, s.power = append(s.variance, 0.01+0.01*random.Float32()), append(s.power, random.Float32())
		for part := range 2 {
			covariance.SetSym(2*j+part, 2*j+part, float64(s.variance[j])+p[jitter].rms*p[jitter].rms*float64(s.power[j]))
		}
	}
	for k := range s.response {
		var response []float64
		for _, h := range randomComplexes(random, n) {
			s.response[k] = append(s.response[k], complex64(h))
			response = append(response, float64(float32(real(h))), float64(float32(imag(h))))
		}
		for a := range response {
			for b := a; b < 2*n && p[k].rms > 0; b++ {
				covariance.SetSym(a, b, covariance.At(a, b)+response[a]*response[b]*matern(p[k], times[b/2]-times[a/2]))
			}
		}
	}
	return s, times, covariance
}

func matern(p process, interval float64) float64 {
	h := math.Abs(interval) / p.time
	return p.rms * p.rms * (1 + h) * math.Exp(-h)
}

func TestFilterMatchesTheDenseCovariance(t *testing.T) {
	for seed, p := range []processes{
		{},
		{phaseProcess: {0.5, 3}},
		{{0.3, 2}, {0.5, 1}, {0.2, 7}, {0.4, 0.3}, {0.1, 500}, {2, 3000}, {0.2, 0}},
	} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		s, _, covariance := smallSeries(random, p)
		var dense mat.Cholesky
		var want mat.VecDense
		residual := randomComplexes(random, len(s.index))
		vector := mat.NewVecDense(2*len(residual), slices.Clone(asReals(residual)))
		if !dense.Factorize(covariance) || dense.SolveVecTo(&want, vector) != nil {
			t.Fatal("the covariance is singular")
		}
		f := s.newFilter(p).factorise()
		if got, want := f.deviance(residual), dense.LogDet()+mat.Dot(vector, &want); math.Abs(got-want) > 1e-7*math.Abs(want) {
			t.Errorf("%v: the deviance is %.9g, want %.9g", p, got, want)
		}
		f.whiten(residual)
		f.transpose(residual)
		if miss := floats.Distance(asReals(residual), want.RawVector().Data, 2) / mat.Norm(&want, 2); miss > 1e-7 {
			t.Errorf("%v: WᵀW differs from the inverse covariance by %.1e", p, miss)
		}
	}
}

func TestCovarianceIsMatern(t *testing.T) {
	random, p := rand.New(rand.NewPCG(4, 0)), process{1.5, 4}
	s, times, _ := smallSeries(random, processes{})
	vector := asReals(randomComplexes(random, len(times)/2))
	for j, got := range s.covariance(p, vector) {
		var want float64
		for m, x := range vector {
			want += matern(p, times[j]-times[m]) * x
		}
		if math.Abs(got-want) > 1e-10 {
			t.Fatalf("element %d is %g, want %g", j, got, want)
		}
	}
}

// Over a tiny part of a correlation time h, the process gains a variance of 4h³/3 times its own.
func TestASlowProcessKeepsItsPrecision(t *testing.T) {
	const h = 1e-6
	if got := (process{1, 1 / h}).across(1).q22; math.Abs(got/(4*h*h*h/3)-1) > 1e-5 {
		t.Errorf("got %g", got)
	}
}
