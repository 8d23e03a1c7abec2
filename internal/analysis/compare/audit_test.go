package compare_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
	"github.com/radio-holography/holo/surface"
)

// A shift is one round of work on a dish with four adjusters to a panel: what was recorded and what was really done.
type shift struct {
	*campaigntest.Dish
	before         *surface.Map
	recorded, made []float64
}

func newShift(t *testing.T, cfg config.Config, seed uint64) *shift {
	s := &shift{Dish: campaigntest.NewDish(t, cfg, seed)}
	s.Surface.Warp(15e-6, s.Random)
	r := s.Measure(t)
	s.before, s.recorded = r.Map, compare.Amounts(r.Setting)
	s.made = slices.Clone(s.recorded)
	return s
}

func of(moves []float64, panel int) []float64 { return moves[4*panel:][:4] }

// large returns the panel of ring 3 with the largest moves, short of the ring's last.
func (s *shift) large() int {
	best := 24
	for p := 24; p < 47; p++ {
		if floats.Norm(of(s.recorded, p), 2) > floats.Norm(of(s.recorded, best), 2) {
			best = p
		}
	}
	return best
}

// audit makes the moves, each with an error of 3 µm and 4 %, and checks them.
func (s *shift) audit(t *testing.T) *compare.Audit {
	t.Helper()
	byActuator := map[int]float64{}
	for p, panel := range s.Antenna.Layout.Panels {
		for j, adjuster := range panel.Adjusters {
			move := &of(s.made, p)[j]
			if _, done := byActuator[adjuster.Actuator]; !done && *move != 0 {
				byActuator[adjuster.Actuator] = *move*(1+0.04*s.Random.NormFloat64()) + 3e-6*s.Random.NormFloat64()
			}
			*move = byActuator[adjuster.Actuator]
		}
	}
	s.Move(s.made)
	audit, err := compare.Check(s.Antenna, s.before, s.Measure(t).Map, s.recorded)
	if err != nil {
		t.Fatal(err)
	}
	for i := range audit.Findings {
		audit.Findings[i].Size = 0
	}
	return audit
}

// only leaves every other panel alone.
func (s *shift) only(panels ...int) {
	for p := range s.Antenna.Layout.Panels {
		if !slices.Contains(panels, p) {
			clear(of(s.recorded, p))
			clear(of(s.made, p))
		}
	}
}

var blunders = map[string]func(s *shift, p int) []compare.Finding{
	"clean": func(*shift, int) []compare.Finding { return nil },
	"clean, few panels": func(s *shift, p int) []compare.Finding {
		s.only(p, 3, 60)
		return nil
	},
	"clean, and the paraboloid moves": func(s *shift, _ int) []compare.Finding {
		for p := 48; p < 60; p++ { // half of the outer ring
			floats.AddConst(200e-6, of(s.recorded, p))
			floats.AddConst(200e-6, of(s.made, p))
		}
		return nil
	},
	"wrong way": func(s *shift, p int) []compare.Finding {
		floats.Scale(-1, of(s.made, p))
		return []compare.Finding{{compare.WrongWay, p, -1, -1, 0}}
	},
	"wrong way, the only panel": func(s *shift, p int) []compare.Finding {
		s.only(p)
		floats.Scale(-1, of(s.made, p))
		return []compare.Finding{{compare.WrongWay, p, -1, -1, 0}}
	},
	"one adjuster the wrong way": func(s *shift, p int) []compare.Finding {
		copy(of(s.recorded, p), []float64{90e-6, -80e-6, 100e-6, -70e-6})
		copy(of(s.made, p), []float64{90e-6, -80e-6, -100e-6, -70e-6})
		return []compare.Finding{{compare.WrongWay, p, -1, 2, 0}}
	},
	"missed": func(s *shift, p int) []compare.Finding {
		clear(of(s.made, p))
		return []compare.Finding{{compare.Missed, p, -1, -1, 0}}
	},
	"neighbour": func(s *shift, p int) []compare.Finding {
		floats.Add(of(s.made, p+1), of(s.made, p))
		clear(of(s.made, p))
		return []compare.Finding{{compare.Neighbour, p, p + 1, -1, 0}}
	},
	"neighbour in the next ring": func(s *shift, p int) []compare.Finding {
		s.only(p, 3, 7)
		copy(of(s.made, p+24), of(s.made, p))
		clear(of(s.made, p))
		return []compare.Finding{{compare.Neighbour, p, p + 24, -1, 0}}
	},
	"swapped": func(s *shift, p int) []compare.Finding {
		copy(of(s.recorded, p), []float64{90e-6, 80e-6, 100e-6, 90e-6})
		copy(of(s.recorded, p+1), []float64{-60e-6, 60e-6, -90e-6, 30e-6})
		copy(of(s.made, p), of(s.recorded, p+1))
		copy(of(s.made, p+1), of(s.recorded, p))
		return []compare.Finding{{compare.Swapped, p, p + 1, -1, 0}}
	},
	"stepped on": func(s *shift, p int) []compare.Finding {
		floats.AddConst(-500e-6, of(s.made, p))
		return []compare.Finding{{compare.Unexplained, p, -1, -1, 0}}
	},
	"wrong sign": func(s *shift, _ int) []compare.Finding {
		floats.Scale(-1, s.made)
		return []compare.Finding{{Kind: compare.WrongSign}}
	},
	"wrong pitch": func(s *shift, _ int) []compare.Finding {
		floats.Scale(0.8, s.made)
		return []compare.Finding{{Kind: compare.WrongPitch}}
	},
	"wrong sign and pitch, and a panel missed": func(s *shift, p int) []compare.Finding {
		floats.Scale(-1.4, s.made)
		clear(of(s.made, p))
		return []compare.Finding{{Kind: compare.WrongSign}, {Kind: compare.WrongPitch}, {compare.Missed, p, -1, -1, 0}}
	},
	"panels numbered from elsewhere": func(s *shift, _ int) []compare.Finding {
		for _, ring := range [][2]int{{0, 12}, {12, 24}, {24, 48}, {48, 72}} {
			for p := ring[0]; p < ring[1]; p++ {
				copy(of(s.made, p), of(s.recorded, ring[0]+ring[1]-1-p))
			}
		}
		return []compare.Finding{{Kind: compare.Unrelated}}
	},
	"a short order, with the panels numbered the other way": func(s *shift, _ int) []compare.Finding {
		s.only(25, 27, 28, 31, 33, 49, 50, 52, 55, 57, 58)
		slices.Reverse(s.made[4*24 : 4*48])
		slices.Reverse(s.made[4*48:])
		return []compare.Finding{{Kind: compare.Unrelated}}
	},
}

func TestBlundersAreNamed(t *testing.T) {
	for name, blunder := range blunders {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(seeds) {
				s := newShift(t, campaigntest.Small(), seed)
				want := blunder(s, s.large())
				if audit := s.audit(t); !slices.Equal(audit.Findings, want) {
					t.Errorf("seed %d: found %v with gain %.2f and scatter %.1e, want %v", seed, audit.Findings, audit.Gain, audit.Scatter, want)
				}
			}
		})
	}
}

const seeds = 2

func TestGainAndScatterAreMeasured(t *testing.T) {
	s := newShift(t, campaigntest.Small(), 1)
	floats.Scale(1.25, s.made)
	audit := s.audit(t)
	// The crew's errors come to √(3² + (0.04 × 1.25 × 60)²) = 4.2 µm.
	if math.Abs(audit.Gain-1.25) > 0.02 || math.Abs(audit.Scatter-4.2e-6) > 1.5e-6 {
		t.Errorf("gain %.3f, scatter %.2g", audit.Gain, audit.Scatter)
	}
}

func TestWorkNeverDone(t *testing.T) {
	s := newShift(t, campaigntest.Small(), 1)
	clear(s.made[4*10:])
	audit := s.audit(t)
	if len(audit.Findings) < 50 || audit.Findings[0].Kind != compare.Unchanged {
		t.Fatalf("found %v", audit.Findings)
	}
	for _, f := range audit.Findings[1:] {
		if f.Kind != compare.Missed || f.Panel < 10 {
			t.Errorf("found %v", f)
		}
	}
}

func TestAWholeSectorTheWrongWay(t *testing.T) {
	s := newShift(t, campaigntest.Small(), 2)
	floats.Scale(-1, s.made[4*48:4*66])
	audit := s.audit(t)
	if len(audit.Findings) < 17 {
		t.Errorf("%d of 18 panels were named", len(audit.Findings))
	}
	for _, f := range audit.Findings {
		if f.Kind != compare.WrongWay || f.Panel < 48 || f.Panel >= 66 {
			t.Errorf("found %v", f)
		}
	}
}

func TestOtherPanelModels(t *testing.T) {
	for _, c := range []struct {
		model antenna.Model
		inset float64
	}{{antenna.Twist, 0.04}, {antenna.Twist, 0}, {antenna.Rigid, 0}, {antenna.Piston, 0.04}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			cfg := campaigntest.Small()
			cfg.Antenna.Panels.Model, cfg.Antenna.Panels.InsetM = c.model, c.inset
			if found := newShift(t, cfg, 1).audit(t).Findings; found != nil {
				t.Errorf("clean work was accused: %v", found)
			}
			s := newShift(t, cfg, 2)
			p := s.large()
			for q, panel := range s.Antenna.Layout.Panels {
				for j, adjuster := range panel.Adjusters {
					if slices.ContainsFunc(s.Antenna.Layout.Panels[p].Adjusters, func(a antenna.Adjuster) bool { return a.Actuator == adjuster.Actuator }) {
						of(s.made, q)[j] *= -1
					}
				}
			}
			if found := s.audit(t).Findings; !slices.Equal(found, []compare.Finding{{compare.WrongWay, p, -1, -1, 0}}) {
				t.Errorf("panel %d went the wrong way, and the findings are %v", p, found)
			}
		})
	}
}
