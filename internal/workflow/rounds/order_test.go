package rounds

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
	"github.com/radio-holography/holo/surface"
)

func TestACampaignRunsToItsEnd(t *testing.T) {
	for _, inset := range []float64{0.04, 0} {
		cfg := campaigntest.Small()
		if cfg.Antenna.Panels.InsetM = inset; inset == 0 {
			cfg.Antenna.Panels.Model = antenna.Twist
		}
		s := newSite(t, cfg)
		s.measure()
		s.near("the repeatability", float64(s.status(StepOrder).Outlook.RepeatabilityUM), 7.7, 0.8)
		issued := s.issue(Request{})
		if !slices.Equal(issued.Maps, []int{1, 2}) {
			t.Errorf("the order used maps %v", issued.Maps)
		}
		s.status(StepWork)
		s.turn(1)
		s.record(Report{All: true})
		s.status(StepMeasure)
		s.measure()
		status, err := NewStatus(s.c, s.state())
		s.ok(err)
		if check := status.Outlook.Check; !check.Made || len(check.Findings) > 0 || status.Rounds[1].NormalUM > 0.3*status.Rounds[0].NormalUM {
			t.Errorf("inset %g: %s %v, rounds %v", inset, check.Text, check.Findings, status.Rounds)
		}
		if inset > 0 {
			s.status(StepFinished)
			if again := s.issue(Request{}); again.Order != 0 || again.Moves != 0 {
				t.Errorf("a set dish got %d more moves", again.Moves)
			}
		}
	}
}

func TestTheNPanelsThatGainMost(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 1)
	for panel, height := range map[int]float64{30: 400e-6, 40: -350e-6, 0: 420e-6, 15: 380e-6} {
		d.Surface.Shim(panel, height)
	}
	s := site{t, d, d.Start(t)}
	s.measure()
	expected := s.round(Request{Choice: Choice{Panels: 4}}).ExpectedUM
	var panels []int
	for _, m := range s.state().Orders[0].Moves {
		panels = append(panels, m.Panel)
	}
	if !slices.Equal(slices.Compact(panels), []int{0, 15, 30, 40}) {
		t.Errorf("the order moves panels %v", panels)
	}
	s.near("the rms reached", s.state().Maps[1].RMS.Normal*1e6, float64(expected), 2)
}

func TestAFractionThenTheRest(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	whole := s.issue(Request{DryRun: true, Choice: Choice{All: true}})
	s.near("the largest damped move", float64(s.issue(Request{Choice: Choice{Fraction: 0.7, All: true}}).LargestUM), 0.7*float64(whole.LargestUM), 1e-6)
	_, err := Issue(s.c, Request{})
	s.refused(err, "order 1 still has 288 moves")
	s.record(Report{All: true})
	// The paraboloid's curvature gives four moves a slight twist, which a rigid panel does not take and so is asked again.
	s.near("the largest move left, with no new map", float64(s.issue(Request{}).LargestUM), 0.3*float64(whole.LargestUM), 0.05)
	if issued := s.issue(Request{Replace: true}); issued.Order != 3 {
		t.Errorf("the replacement is order %d", issued.Order)
	}
	s.issue(Request{Replace: true, Choice: Choice{All: true}})
	var off []float64
	for i, rest := range s.state().Current().Moves {
		off = append(off, rest.Amount-s.state().Orders[0].Moves[i].Amount*3/7)
	}
	effect := adjusters.Effect(s.Antenna.Layout, surface.NewGrid(s.Antenna.Radius(), s.Pixel), off)
	s.near("the most that the two parts leave any panel from the whole", max(slices.Max(effect), -slices.Min(effect)), 0, 0.01e-6)
}

func TestTravelIsLimitedOverTheWholeCampaign(t *testing.T) {
	cfg := campaigntest.Small()
	cfg.Adjusters.MaxRaiseUM, cfg.Adjusters.MaxLowerUM, cfg.Adjusters.Locked = 50, 80, []string{"2-3:1"}
	s := newSite(t, cfg)
	s.round(Request{Choice: Choice{Fraction: 0.6}})
	if issued := s.round(Request{Choice: Choice{All: true}}); len(issued.Warnings) == 0 {
		t.Error("no warning of the limit")
	}
	travel := s.state().Moved(0, 9)
	s.near("the highest", slices.Max(travel), 50e-6, 2e-9)
	s.near("the lowest", slices.Min(travel), -80e-6, 2e-9)
	s.near("the locked adjuster", travel[4*14], 0, 0)
}

func TestWorkThatNobodyRecorded(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	s.issue(Request{Choice: Choice{Panels: 5}})
	s.measure() // before the work, which is no cause for doubt
	s.status(StepOrder)
	s.issue(Request{Choice: Choice{Panels: 5}})
	s.turn(1)
	s.measure()
	s.status(StepResolve)
	_, err := Issue(s.c, Request{})
	s.refused(err, "--order 2 --before-map 3")
	_, err = Record(s.c, Report{All: true})
	s.refused(err, "--before-map 3")
	s.record(Report{All: true, BeforeMap: 3})
	if check := s.status(StepOrder).Outlook.Check; len(check.Findings) > 0 || !slices.Equal(check.Before, []int{1, 2}) {
		t.Errorf("%s %v", check.Text, check.Findings)
	}
}

func TestAWrongSignStopsTheNextOrder(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	s.issue(Request{})
	s.turn(-1)
	s.record(Report{All: true})
	s.measure()
	if found := s.status(StepResolve).Outlook.Check.Findings; len(found) != 1 || found[0].Kind != compare.WrongSign {
		t.Errorf("found %v", found)
	}
	_, err := Issue(s.c, Request{})
	s.refused(err, "WRONG WAY")
	s.record(Report{Scale: new(-1.0)})
	s.near("the gain against the corrected record", float64(s.status(StepOrder).Outlook.Check.Gain), 1, 0.02)
}

func TestAWrongPitchIsGivenWithItsRemedy(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	s.issue(Request{})
	s.turn(2)
	s.record(Report{All: true})
	s.measure()
	_, err := Issue(s.c, Request{})
	s.refused(err, "pitch_mm was 0.5, and about 1.0")
}

func TestGravityOrdersAndLookUpTable(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 1)
	s := site{t, d, d.Start(t)}
	d.Noise = 1e-6
	d.Move(d.Surface.Moves())
	sag := func(elevation, x, y float64) float64 {
		return 20e-6*(x*x-y*y)*math.Sin(elevation) - 30e-6*x*y*math.Cos(elevation)
	}
	at := func(elevation float64) {
		d.Config.Measurement.SourceElDeg = &elevation
		d.Surface.Smooth = func(x, y float64) float64 { return sag(elevation*unit.Degree, x, y) }
		s.measure()
	}
	at(10)
	at(45)
	job := output.Job{Dir: t.TempDir(), NoReport: true}
	_, _, err := Gravity(s.c, job, 0.5, nil)
	s.refused(err, "the campaign has 10°, 45°")
	at(80)
	if plain := s.issue(Request{DryRun: true}); !slices.Equal(plain.Maps, []int{3}) {
		t.Errorf("maps %v were averaged across elevations", plain.Maps)
	}

	_, _, err = Gravity(s.c, job, 60*unit.Degree, []float64{20 * unit.Degree})
	s.ok(err)
	var columns []table.Column
	for _, name := range []string{"x", "y", "move_el20", "constant", "sine", "cosine"} {
		columns = append(columns, table.Column{Name: name, Kind: table.Length})
	}
	lookUp, err := table.ReadFile(filepath.Join(job.Dir, "lookup.csv"), table.Spec{Columns: columns})
	s.ok(err)
	var off, size float64
	for row, move := range lookUp.Numbers("move_el20") {
		want := -sag(20*unit.Degree, lookUp.Numbers("x")[row], lookUp.Numbers("y")[row])
		off, size = math.Hypot(off, move-want), math.Hypot(size, want)
		s.near("the formula", lookUp.Numbers("constant")[row]+lookUp.Numbers("sine")[row]*math.Sin(20*unit.Degree)+lookUp.Numbers("cosine")[row]*math.Cos(20*unit.Degree), move, 0.02e-6)
	}
	s.near("the table's error, over its size", off/size, 0, 0.04) // a flat panel cannot follow a curve

	s.issue(Request{Rigging: new(60 * unit.Degree)})
	s.turn(1)
	s.record(Report{All: true})
	at(60)
	s.near("the rms at the rigging angle", s.state().Maps[3].RMS.Normal, 2e-6, 1.5e-6)
	if check := s.status(StepFinished).Outlook.Check; check.Made {
		t.Errorf("gravity was taken for the crew's work: %s", check.Text)
	}
}

func TestStatusFollowsTheJournalNotItsCache(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	s.round(Request{})
	s.status(StepFinished)
	s.record(Report{Made: []string{"3-3=200"}})
	for range 2 {
		if found := s.status(StepFinished).Outlook.Check.Findings; len(found) != 1 || found[0].Panel != "3-3" {
			t.Errorf("found %v", found)
		}
		s.ok(os.WriteFile(filepath.Join(s.c.Dir(), reviewFile), []byte("{"), 0o666))
	}
}

// BenchmarkStatus opens a campaign of 200 maps of 264 panels, in 20 rounds that each moved every adjuster, and gets its
// status: as add leaves it, and with the saved outlook deleted.
func BenchmarkStatus(b *testing.B) {
	cfg := campaigntest.Small()
	cfg.Antenna.Panels.RingRadiiM, cfg.Antenna.Panels.PerRing = []float64{0.3, 0.63, 0.91, 1.3, 1.61, 2.02, 2.39, 2.72, 3}, []int{12, 12, 24, 24, 48, 48, 48, 48}
	d := campaigntest.NewDish(b, cfg, 1)
	d.Pixel /= 2
	s := site{b, d, d.Start(b)}
	for n := 1; n <= 200; n++ {
		if s.measure(); n%10 == 0 && n < 200 {
			s.issue(Request{Choice: Choice{All: true}})
			s.turn(1)
			s.record(Report{All: true})
		}
	}
	for _, name := range []string{"afresh", "saved"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if name == "afresh" {
					s.ok(os.Remove(filepath.Join(s.c.Dir(), reviewFile)))
				}
				c, err := campaign.Open(s.c.Dir())
				s.ok(err)
				_, err = NewStatus(c, campaigntest.State(b, c))
				s.ok(err)
			}
		})
	}
}

func TestAnotherElevationLeavesTheRoundChecked(t *testing.T) {
	cfg := campaigntest.Small()
	cfg.Measurement.SourceElDeg = new(10.0)
	s := newSite(t, cfg)
	s.round(Request{})
	s.Config.Measurement.SourceElDeg = new(60.0)
	s.measure()
	outlook, err := Review(s.c, s.state())
	s.ok(err)
	if c := outlook.Check; !c.Made || !slices.Equal(c.After, []int{2}) {
		t.Errorf("%s", c.Text)
	}
}

func TestMapsThatDisagreeGiveNoOrder(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	s.Surface.Misset(60e-6, s.Random)
	s.measure()
	_, err := Issue(s.c, Request{})
	s.refused(err, "The dish changed between them")
}
