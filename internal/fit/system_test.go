package fit

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/model/reflector"
)

// smallProblem has two rasters of made-up values, on a 20-panel dish or one without panels.
func smallProblem(t *testing.T, panels bool) Problem {
	spec := antenna.Spec{DiameterM: 6, FocalLengthM: 2.4, AxisToVertexM: 1, BlockageRadiusM: 0.5, Legs: antenna.LegsSpec{Count: 3, WidthM: 0.1}}
	if panels {
		spec.Panels = antenna.PanelsSpec{RingRadiiM: []float64{0.5, 1.8, 3}, PerRing: []int{8, 12}, InsetM: 0.05}
	}
	a, err := spec.Build()
	if err != nil {
		t.Fatal(err)
	}
	problem := Problem{Model: panelfit.Rigid, Surface: func(x, y float64) float64 { return 2e-5 * math.Sin(x+2*y) }}
	for _, frequency := range []float64{80, 100} {
		g, err := optics.New(a.Geometry(), optics.Setup{FrequencyGHz: &frequency, DistanceM: new(200.0), DefocusMM: new(35.0), ReferenceZM: new(2.5)}, optics.Exact)
		if err != nil {
			t.Fatal(err)
		}
		const n = 24
		o := Observation{
			Resolution: 6 / (0.8 * n),
			Known:      func(x, y float64) float64 { return -g.K * g.Fixed(x, y) },
			Amplitude:  func(x, y float64) float64 { return math.Exp(-(x*x + y*y) / 9) },
		}
		for j := range n * n {
			way, step := float64(1-j/n%2*2), 0.8*g.Beamwidth()
			o.U, o.V = append(o.U, way*(float64(j%n)-n/2)*step), append(o.V, (float64(j/n)-n/2)*step)
			o.RateU, o.RateV = append(o.RateU, way*step), append(o.RateV, 0)
			o.Time, o.Value, o.Weight = append(o.Time, float64(j)), append(o.Value, cmplx.Rect(0.4, float64(j))), append(o.Weight, 0.64)
		}
		o.Kernel = optics.NewKernel(g, o.U, o.V)
		problem.Observations = append(problem.Observations, o)
	}
	return problem
}

// everythingOn returns a system in which every class, term and process is active and away from zero.
func everythingOn(t *testing.T, panels bool, random *rand.Rand) *system {
	f := newFit(t.Context(), smallProblem(t, panels))
	f.rounds, f.exact = 1, true
	for _, b := range f.blocks() {
		for k := range b.classes {
			b.classes[k].variance = 1
		}
	}
	for _, o := range f.observations {
		o.add(ray{reflector.Vector{X: 1, Y: -2}, true}, Echo, echoStage, 2, 1, 1, 1, 1, 1)
		o.add(ray{reflector.Vector{X: 4, Y: 1}, false}, Stray, strayStage, 2, 1, 1, 1, 1, 1)
		for _, term := range o.terms {
			if term.active = term.processes == nil && term != o.scale; term.active && term.stage != pointingStage {
				for k := range term.values {
					term.values[k] = 0.1 * random.NormFloat64()
				}
			}
		}
	}
	f.arrive()
	for _, o := range f.observations {
		o.setNoise(0.01, processes{{0.02, 5}, {0.03, 8}, {0.02, 4}, {0.02, 4}, {0.1, 200}, {0.3, 200}})
		o.whiten()
	}
	return f.newSystem()
}

// randomStep is of about a unit of phase or amplitude in every value.
func randomStep(s *system, random *rand.Rand) []float64 {
	x := make([]float64, s.size)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	for _, b := range s.surface {
		floats.Scale(s.wavelength/12, b.of(x, true))
	}
	for _, p := range s.parts {
		for _, term := range p.terms {
			floats.Mul(x[term.offset:][:len(term.prior)], term.prior)
		}
	}
	return x
}

func TestAdjointIsTheTransposeOfForward(t *testing.T) {
	for _, panels := range []bool{true, false} {
		random := rand.New(rand.NewPCG(1, 2))
		s := everythingOn(t, panels, random)
		x := randomStep(s, random)
		s.forward(x, false)
		var want, size float64
		for _, p := range s.parts {
			y := randomComplexes(random, len(p.samples))
			want += dot(p.samples, y)
			size += dot(p.samples, p.samples)
			copy(p.samples, y)
		}
		if got := floats.Dot(x, s.adjoint(true)); math.Abs(got-want) > 1e-4*math.Sqrt(size) {
			t.Errorf("panels %t: xᵀ(Jᵀy) is %g, but (Jx)ᵀy is %g", panels, got, want)
		}
	}
}

func TestForwardIsTheDerivativeOfTheModel(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	s := everythingOn(t, true, random)
	x := randomStep(s, random)
	s.forward(x, false)
	at := func(step float64) (models [][]complex128) {
		for _, b := range s.blocks() {
			floats.AddScaled(b.values, step, b.of(x, true))
		}
		errors := s.errors(s.nodes, atNodes)
		for _, p := range s.parts {
			for _, term := range p.terms {
				floats.AddScaled(term.values, step, x[term.offset:][:len(term.values)])
			}
			p.radiate(errors)
			p.propagate()
			models = append(models, slices.Clone(p.model))
		}
		return models
	}
	const step = 2e-4
	before, after := at(-step), at(2*step)
	for n, p := range s.parts {
		addScaled(after[n], -1, before[n])
		p.filter.whiten(after[n])
		addScaled(after[n], -2*step, p.samples)
		if miss := math.Sqrt(dot(after[n], after[n])/dot(p.samples, p.samples)) / (2 * step); miss > 2e-3 {
			t.Errorf("observation %d: J·x differs from a central difference by %.1e", n, miss)
		}
	}
}

func TestPanelPolynomialsAreOrthonormal(t *testing.T) {
	f := newFit(t.Context(), smallProblem(t, true))
	b, random := f.surface[0], rand.New(rand.NewPCG(5, 6))
	panels := b.basis.(*polynomials).panels
	coefficients, values := make([]float64, len(b.values)), make([]float64, len(f.area))
	for i := range coefficients {
		if b.share[i] > 0 {
			coefficients[i] = random.NormFloat64()
		}
	}
	b.add(values, coefficients)
	floats.Mul(values, f.area)
	back := make([]float64, len(coefficients))
	b.project(back, values)
	for i, c := range coefficients {
		if area := panels[i%len(panels)].area; math.Abs(back[i]-c*area) > 1e-8*area {
			t.Fatalf("coefficient %d comes back as %g, want %g", i, back[i]/area, c)
		}
	}
	if len(b.classes) < 3 {
		t.Errorf("only %d degrees were tried", len(b.classes))
	}
}

func TestSolveStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	problem, rounds := smallProblem(t, true), 0
	problem.Progress = func(int, int) {
		rounds++
		cancel()
	}
	if _, err := Solve(ctx, problem); !errors.Is(err, context.Canceled) || rounds != 1 {
		t.Errorf("got %v after %d rounds", err, rounds)
	}
}
