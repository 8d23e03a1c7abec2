package nufft

import (
	"fmt"
	"math"
	"math/cmplx"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/num/simd"
	"github.com/radio-holography/holo/internal/testkit/property"
)

func forward(p *Plan, src []complex128) []complex128 {
	dst := seeded(9).noise(len(p.freq.X)) // must be overwritten
	p.Forward(dst, src)
	return dst
}

func adjoint(p *Plan, src []complex128) []complex128 {
	dst := seeded(9).noise(len(p.space.X))
	p.Adjoint(dst, src)
	return dst
}

type errorer interface {
	Errorf(format string, args ...any)
}

// check compares both directions with the direct sum and with each other, under each set of kernels.
func check(t errorer, limit float64, plan func() *Plan) {
	p, m := plan(), seeded(2)
	field, beam := m.noise(len(p.space.X)), m.noise(len(p.freq.X))
	wantBeam, wantField := bySum(p.space, p.freq, field, false), bySum(p.freq, p.space, beam, true)
	simd.EachPath(func(path string) {
		p := plan()
		gotBeam, gotField := forward(p, field), adjoint(p, beam)
		if f, a := relativeError(gotBeam, wantBeam), relativeError(gotField, wantField); !(f < limit && a < limit) {
			t.Errorf("%s, %T: errors %.3g forward and %.3g adjoint, limit %g", path, p.method, f, a, limit)
		}
		mismatch := cmplx.Abs(cmplxs.Dot(beam, gotBeam)-cmplxs.Dot(gotField, field)) / cmplxs.Norm(beam, 2) / cmplxs.Norm(gotBeam, 2)
		if !(mismatch < min(limit, 1e-5)/4) {
			t.Errorf("%s, %T: ⟨b, Af⟩ and ⟨A*b, f⟩ differ by %.3g", path, p.method, mismatch)
		}
		if !slices.Equal(forward(p, field), gotBeam) {
			t.Errorf("%s, %T: a second call differs", path, p.method)
		}
	})
}

func wantMethod[M method](t *testing.T, p *Plan) *Plan {
	t.Helper()
	if _, ok := p.method.(M); !ok {
		t.Fatalf("method is %T, want %T", p.method, *new(M))
	}
	return p
}

func TestGridMeetsTolerance(t *testing.T) {
	m := seeded(1)
	// Aliases and rounding are both worst in the corners.
	corners := func(half float64) Points {
		return pointsFrom(200, func(i int) (x, y float64) {
			edge := interval{half, half / 100}
			return float64(i&1*2-1) * m.within(edge), float64(i&2-1) * m.within(edge)
		})
	}
	for name, sides := range map[string][2]Points{
		"off centre": {m.scatter(200, box{{1, 6}, {-20, 2}}), m.scatter(150, box{{300, 12}, {-7, 20}})},
		"corners":    {corners(3), corners(20)},
	} {
		for _, tolerance := range []float64{1e-2, 1e-3, 1e-4, 1e-5, 2e-6} {
			// Few points favour wide kernels, and many favour narrow ones.
			for _, points := range []int{1, 2e4, 1e8} {
				t.Run(fmt.Sprint(name, "/", tolerance, "/", points), func(t *testing.T) {
					check(t, tolerance, func() *Plan { return forceGrid(sides[0], sides[1], tolerance, points) })
				})
			}
		}
	}
}

func TestAnyShapeOfPoints(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		m, terms := seeded(rapid.Uint64().Draw(t, "seed")), rapid.IntRange(0, 9).Draw(t, "terms")
		var sides [2]Points
		for i := range sides {
			var b box
			for axis := range b {
				half := rapid.SampledFrom([]float64{0, 1e-300, 1e-9, 0.1, 1, 3, 8}).Draw(t, "half")
				b[axis] = interval{rapid.Float64Range(-100, 100).Draw(t, "centre"), half}
			}
			sides[i] = m.modulate(m.scatter(rapid.IntRange(1, 60).Draw(t, "points"), b), terms)
		}
		// A few close points can cancel by chance, so errors are measured against their typical sum.
		space, freq := sides[0], sides[1]
		field := m.noise(len(space.X))
		want := bySum(space, freq, field, false)
		limit := 1e-5 * max(cmplxs.Norm(want, 2), 2*math.Sqrt(float64(2*len(field)*len(want)*space.terms())))
		simd.EachPath(func(path string) {
			for _, p := range []*Plan{New(space, freq, 1e-5), forceGrid(space, freq, 1e-5, 1000)} {
				if e := cmplxs.Distance(forward(p, field), want, 2); !(e < limit) {
					t.Errorf("%s, %T: error %g, limit %g", path, p.method, e, limit)
				}
			}
		})
	})
}

func TestSeveralBatchesOfTerms(t *testing.T) {
	m := seeded(1)
	for _, terms := range []int{1, 4, 5, 9} {
		space, freq := m.modulate(rings(600, 2), terms), m.modulate(m.raster(20, 15, 8, 0.1), terms)
		check(t, 1e-5, func() *Plan { return wantMethod[*gridded](t, New(space, freq, 1e-5)) })
	}
}

func TestLatticesAreExact(t *testing.T) {
	m := seeded(1)
	for _, terms := range []int{0, 3} {
		space, freq := m.modulate(m.raster(19, 35, 3, 0), terms), m.modulate(m.raster(8, 21, 30, 0), terms)
		check(t, 1e-12, func() *Plan { return wantMethod[*separable](t, New(space, freq, 1e-3)) })
		freq.X[100] += 0.01
		check(t, 1e-5, func() *Plan { return New(space, freq, 1e-5) })
	}
}

func TestStrayPointNeedsNoGrid(t *testing.T) {
	m := seeded(1)
	space, freq := m.modulate(rings(300, 6), 2), m.modulate(m.scatter(300, square(5)), 2)
	freq.X[7], freq.Y[7] = 1e5, -1e5
	check(t, 1e-9, func() *Plan { return wantMethod[direct](t, New(space, freq, 1e-5)) })
}

func TestWithSpace(t *testing.T) {
	m := seeded(1)
	first := New(m.modulate(rings(500, 3), 2), m.modulate(m.scatter(400, box{{4, 5}, {1, 3}}), 2), 1e-5)
	for radius, shares := range map[float64]bool{1: true, 3.02: true, 4: false} {
		space := m.modulate(rings(450, radius), 2)
		check(t, 1e-5, func() *Plan { return first.WithSpace(space) })
		if got := first.WithSpace(space).method.(*gridded).freqSide == first.method.(*gridded).freqSide; got != shares {
			t.Errorf("radius %g: shares the frequency side: %v", radius, got)
		}
	}
}

func TestSameBitsOnAnyCoreCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	m := seeded(1)
	for _, jitter := range []float64{0, 0.02} {
		space, freq := m.modulate(m.raster(120, 130, 6, jitter), 5), m.modulate(m.raster(110, 100, 22, jitter), 5)
		field := m.noise(len(space.X))
		runtime.GOMAXPROCS(1)
		first := New(space, freq, 1e-5)
		want := adjoint(first, forward(first, field))
		for _, cores := range []int{2, 7} {
			runtime.GOMAXPROCS(cores)
			var wg sync.WaitGroup
			for _, p := range []*Plan{first, first.WithSpace(space), New(space, freq, 1e-5)} {
				wg.Go(func() {
					if !slices.Equal(adjoint(p, forward(p, field)), want) {
						t.Errorf("%T differs on %d cores", p.method, cores)
					}
				})
			}
			wg.Wait()
		}
	}
}

// Plans of real size split their work; a sample of outputs shows that no part is lost.
func TestFullSize(t *testing.T) {
	m := seeded(1)
	space, freq := m.modulate(rings(35000, 6), 5), m.modulate(m.raster(218, 110, 22.5, 0.02), 5)
	p := New(space, freq, 1e-5)
	field, beam := m.noise(len(space.X)), m.noise(len(freq.X))
	const step = 701
	sample := func(p Points) Points {
		s := Points{X: every(step, p.X), Y: every(step, p.Y)}
		for _, f := range p.Factors {
			s.Factors = append(s.Factors, every(step, f))
		}
		return s
	}
	f := relativeError(every(step, forward(p, field)), bySum(space, sample(freq), field, false))
	a := relativeError(every(step, adjoint(p, beam)), bySum(freq, sample(space), beam, true))
	if !(f < 1e-5 && a < 1e-5) {
		t.Errorf("errors %.3g forward and %.3g adjoint", f, a)
	}
}

func every[T any](step int, all []T) (some []T) {
	for i := 0; i < len(all); i += step {
		some = append(some, all[i])
	}
	return some
}

func TestDataInAnyUnit(t *testing.T) {
	m := seeded(1)
	p, field := forceGrid(rings(100, 3), m.scatter(100, square(5)), 1e-5, 100), m.noise(100)
	for _, unit := range []complex128{0, 0x1p-300, 0x1p300} {
		got, want := forward(p, cmplxs.ScaleTo(make([]complex128, 100), unit, field)), forward(p, field)
		if cmplxs.Scale(unit, want); !slices.Equal(got, want) {
			t.Errorf("unit %g: got %v, want %v", unit, got[0], want[0])
		}
	}
}

func TestEmptyAndUndefinedPoints(t *testing.T) {
	some := rings(3, 1)
	p := New(Points{}, some, 1e-5)
	if got := forward(p, nil); !slices.Equal(got, make([]complex128, 3)) {
		t.Errorf("the sum of nothing is %v", got)
	}
	p.Adjoint(nil, make([]complex128, 3))
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		for at := range 3 {
			space := rings(3, 1)
			space.Y[at] = bad
			if got := forward(p.WithSpace(space), []complex128{1, 1, 1}); !cmplx.IsNaN(got[0]) {
				t.Errorf("coordinate %v gives %v", bad, got)
			}
		}
	}
}

func TestMismatchedLengthsAreRefused(t *testing.T) {
	m, some := seeded(1), rings(3, 1)
	for name, misuse := range map[string]func(){
		"terms":   func() { New(m.modulate(some, 2), some, 1e-5) },
		"Y":       func() { New(some, Points{X: some.X}, 1e-5) },
		"factors": func() { New(Points{some.X, some.Y, [][]complex64{{1}}}, some, 1e-5) },
		"values":  func() { forward(New(some, some, 1e-5), m.noise(4)) },
	} {
		func() {
			defer func() {
				if r := fmt.Sprint(recover()); !strings.HasPrefix(r, "nufft: ") {
					t.Errorf("%s: recovered %s", name, r)
				}
			}()
			misuse()
		}()
	}
}
