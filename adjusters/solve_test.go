package adjusters_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/surface"
)

// twoSquares is a dish with panels "a" on 1 < x < 2 and "b" on 2 < x < 3, both on 0 < y < 1. The adjusters of each
// run anticlockwise from its lower left corner.
func twoSquares(model antenna.Model, where string, inset float64) *antenna.Antenna {
	s := antenna.Spec{DiameterM: 8, FocalLengthM: 4, Panels: antenna.PanelsSpec{Model: model, Adjusters: where, InsetM: inset}}
	for i, label := range []string{"a", "b"} {
		for _, corner := range [][2]float64{{1, 0}, {2, 0}, {2, 1}, {1, 1}} {
			s.Panels.Outlines = append(s.Panels.Outlines, antenna.PanelRow{Panel: label, XM: corner[0] + float64(i), YM: corner[1]})
		}
	}
	a, err := s.Build()
	if err != nil {
		panic(err)
	}
	return a
}

// mapOf returns a map, with 1 µm of stated noise, of an error given in µm.
func mapOf(errorUM func(x, y float64) float64) *surface.Map {
	m := &surface.Map{Grid: surface.NewGrid(3.1, 0.025), Resolution: 0.025}
	for i := range m.Len() {
		x, y := m.XY(i)
		e := math.NaN()
		if math.Abs(math.Abs(x-2)-0.5) < 0.49 && math.Abs(y-0.5) < 0.49 { // 39 × 39 pixels on each panel
			e = errorUM(x, y) / 1e6
		}
		m.Error, m.Sigma, m.Illumination = append(m.Error, e), append(m.Sigma, 1e-6), append(m.Illumination, 1)
	}
	return m
}

func solve(t *testing.T, a *antenna.Antenna, m *surface.Map, o adjusters.Options) *adjusters.Setting {
	t.Helper()
	s, err := adjusters.Solve(a, m, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func expect(t *testing.T, moves []adjusters.Move, toleranceUM float64, statuses string, amountsUM ...float64) {
	t.Helper()
	for n, status := range strings.Fields(statuses) {
		got := 1e6 * moves[n].Amount
		if string(moves[n].Status) != status || math.IsNaN(got) != math.IsNaN(amountsUM[n]) || math.Abs(got-amountsUM[n]) > toleranceUM {
			t.Errorf("move %d is %.2f µm (%s), want %g (%s)", n, got, moves[n].Status, amountsUM[n], status)
		}
	}
}

func ExampleSolve() {
	high := mapOf(func(_, _ float64) float64 { return 250 }) // µm toward the focus
	setting, err := adjusters.Solve(twoSquares(antenna.Rigid, "corners", 0.1), high, adjusters.Options{Thread: adjusters.Thread{Pitch: 1e-3}})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%+.0f µm, %+.2f turns clockwise from behind\n", 1e6*setting.Moves[0].Amount, setting.Moves[0].Turns)
	// Output: -250 µm, -0.25 turns clockwise from behind
}

func TestEachModelFitsWhatItCanMake(t *testing.T) {
	m := mapOf(func(x, y float64) float64 {
		x, y = x-1.5, y-0.5
		return 10 + 20*x + 50*x*y + 60*(x*x+y*y)
	})
	// The bowl has a mean of 10 and is 19.2 at the corner adjusters, where the tilt and the twist are each ±8.
	for model, want := range map[antenna.Model][]float64{
		antenna.Piston: {-20, -20, -20, -20, -20}, antenna.Rigid: {-12, -28, -28, -12, -20},
		antenna.Twist: {-20, -20, -36, -4, -20}, antenna.Flexible: {-29.2, -29.2, -45.2, -13.2, -10},
	} {
		s := solve(t, twoSquares(model, "corners+centre", 0.1), m, adjusters.Options{})
		expect(t, s.Moves, 0.6, "ok ok ok ok ok", want...)
		if fits := model == antenna.Flexible; (s.RMS.Normal < 1e-9) != fits || (s.Moves[0].Sigma == s.Moves[0].Noise) != fits {
			t.Errorf("%s leaves %g m, with σ %g", model, s.RMS.Normal, s.Moves[0].Sigma)
		}
	}
}

func TestSigmaOfAPlane(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	s := solve(t, twoSquares(antenna.Rigid, "corners", 0.1), mapOf(func(_, _ float64) float64 { return random.NormFloat64() }), adjusters.Options{})
	if want := 1e-6 * math.Sqrt((1+2*12*0.4*0.4/(0.975*0.975))/(39*39)); math.Abs(s.Moves[0].Sigma/want-1) > 0.05 {
		t.Errorf("σ is %g, want %g", s.Moves[0].Sigma, want)
	}
}

func TestTooLittleDataIsDeclared(t *testing.T) {
	nan := math.NaN()
	s := solve(t, twoSquares(antenna.Rigid, "corners", 0.1), mapOf(func(x, _ float64) float64 {
		if x > 1.15 {
			return nan
		}
		return 30
	}), adjusters.Options{})
	expect(t, s.Moves, 1e-6, "piston_fit piston_fit piston_fit piston_fit no_data no_data no_data no_data", -30, -30, -30, -30, nan, nan, nan, nan)

	coarse := mapOf(func(x, _ float64) float64 { return 10 * x })
	coarse.Resolution = 0.55 // three independent values on a panel
	expect(t, solve(t, twoSquares(antenna.Flexible, "corners+centre", 0.1), coarse, adjusters.Options{}).Moves, 1e-6, "rigid_fit rigid_fit", -11, -19)
}

func TestRules(t *testing.T) {
	a, nan := twoSquares(antenna.Rigid, "corners", 0.1), math.NaN()
	tilted := mapOf(func(x, _ float64) float64 { return 100 * (x - 1.12) })
	expect(t, solve(t, a, tilted, adjusters.Options{DeadBand: 5e-6, Excluded: []string{"B"}}).Moves, 1e-6,
		"dead_band ok ok dead_band excluded", 0, -78, -78, 0, nan)

	// With the corner (−0.4, −0.4) of a unit square held at zero, the plane nearest to −1 is −1 + (1 − 4.8(x + y))/4.84.
	raised := mapOf(func(_, _ float64) float64 { return 100 })
	expect(t, solve(t, a, raised, adjusters.Options{Locked: []string{"a:1"}}).Moves, 2, "locked ok ok ok ok", 0, -79.3, -158.7, -79.3, -100)

	limited := solve(t, a, raised, adjusters.Options{MaxLower: 60e-6, MaxRaise: 1e-6})
	for _, move := range limited.Moves {
		if math.Abs(move.Amount+60e-6) > 1e-8 || math.Abs(move.Ideal+100e-6) > 1e-12 {
			t.Errorf("got %+v", move)
		}
	}
	if left := 1e6 * raised.Interpolate(limited.Expected, 1.5, 0.5); math.Abs(left-40) > 0.01 {
		t.Errorf("%g µm is expected to be left, not 40", left)
	}
	for key, o := range map[string]adjusters.Options{"locked": {Locked: []string{"a:9"}}, "exclude": {Excluded: []string{"c"}}, "dead_band_um": {DeadBand: -1}} {
		if _, err := adjusters.Solve(a, raised, o); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: got %v", key, err)
		}
	}
}

func TestASharedActuatorGetsOneMove(t *testing.T) {
	s := solve(t, twoSquares(antenna.Twist, "corners", 0), mapOf(func(x, _ float64) float64 { return 20 * math.Floor(x) }), adjusters.Options{})
	expect(t, s.Moves, 0.5, "ok ok ok ok shared ok ok shared", -20, -30, -30, -20, -30, -40, -40, -30)
	if s.Moves[1].Amount != s.Moves[4].Amount || s.Moves[1].Sigma < 5e-6 {
		t.Errorf("the two panels disagree by 20 µm, but the actuator has %+v and %+v", s.Moves[1], s.Moves[4])
	}
}

func TestTurns(t *testing.T) {
	for thread, want := range map[adjusters.Thread]float64{
		{}: 0, {Pitch: 2e-3}: 0.5, {Pitch: 2e-3, LeftHand: true}: -0.5, {Pitch: 2e-3, FromFront: true}: -0.5, {Pitch: 2e-3, LeftHand: true, FromFront: true}: 0.5,
	} {
		if got := thread.Turns(1e-3); got != want {
			t.Errorf("%+v raises 1 mm in %g turns, want %g", thread, got, want)
		}
	}
}
