package panelfit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/radio-holography/holo/internal/model/reflector"
)

// square is one panel from (1, 1) to (3, 3), with an adjuster at each corner.
func square() *reflector.Layout {
	corners := []reflector.Point{{X: 1, Y: 1}, {X: 3, Y: 1}, {X: 3, Y: 3}, {X: 1, Y: 3}}
	return &reflector.Layout{
		Panels:  []reflector.Panel{{Outline: corners, Adjusters: corners, Centre: reflector.Point{X: 2, Y: 2}}},
		PanelAt: func(_, _ float64) int { return 0 },
	}
}

// cover spreads n × n points evenly over a strip of the given width along the panel's left side.
func cover(n int, width float64) *Points {
	p := &Points{PerCell: 1}
	for i := range n * n {
		p.X = append(p.X, 1+width*(float64(i%n)+0.5)/float64(n))
		p.Y = append(p.Y, 1+2*(float64(i/n)+0.5)/float64(n))
		p.Weight = append(p.Weight, 4)
	}
	return p
}

// On an evenly covered square the terms are Legendre's, and add 1, 3, 3 and 9 to the leverage at a corner.
func TestLeverageAtACorner(t *testing.T) {
	for model, want := range map[Model]float64{Piston: 1, Rigid: 7, Twist: 16, Flexible: 16} {
		fit := Prepare(square(), model, cover(100, 2))[0]
		if got := fit.Leverage(reflector.Point{X: 3, Y: 1}, 0); fit.Model != model || math.Abs(got/want-1) > 1e-3 {
			t.Errorf("%s: model %q and leverage %g, want %g", model, fit.Model, got, want)
		}
	}
}

func TestFindsATwistFromPointsOrFromAdjusters(t *testing.T) {
	random, points := rand.New(rand.NewPCG(1, 2)), cover(6, 2)
	for range 20 {
		tilt, twist := random.NormFloat64(), random.NormFloat64()
		shape := func(x, y float64) float64 { return 1 + tilt*x - y + twist*x*y }
		values := make([]float64, len(points.X))
		for i := range values {
			values[i], points.Weight[i] = shape(points.X[i], points.Y[i]), 0.5+random.Float64()
		}
		fit := Prepare(square(), Twist, points)[0]
		for _, c := range [][]float64{fit.Solve(values), fit.Through([]float64{shape(1, 1), shape(3, 1), shape(3, 3), shape(1, 3)})} {
			if got, want := fit.At(c, 1.3, 2.9), shape(1.3, 2.9); math.Abs(got-want) > 1e-12 {
				t.Errorf("got %g, want %g", got, want)
			}
		}
	}
}

func TestFallsBackToWhatThePointsSupport(t *testing.T) {
	for _, c := range []struct {
		points *Points
		want   Model
	}{{cover(10, 0.1), Piston}, {cover(1, 2), Piston}, {cover(0, 2), ""}} {
		if got := Prepare(square(), Twist, c.points)[0].Model; got != c.want {
			t.Errorf("%d points give %q, want %q", len(c.points.X), got, c.want)
		}
	}
	panel := square().Panels[0]
	panel.Adjusters = panel.Adjusters[:3]
	if shape := NewShape(&panel, Twist); shape.Len() != 3 {
		t.Errorf("three adjusters make %d terms", shape.Len())
	}
}
