package output

import (
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/testkit/need"
)

func TestFitsverifyAcceptsTheMap(t *testing.T) {
	r, dir := sample(t), t.TempDir()
	r.Antenna.Name = "Ångström's " + strings.Repeat("long name ", 9)
	mustWrite(t, Job{Dir: dir, NoReport: true}, r)
	out, err := exec.Command(need.Program(t, "fitsverify", "fitsverify"), filepath.Join(dir, SurfaceFile)).CombinedOutput()
	if err != nil || !strings.Contains(string(out), "0 warning(s) and 0 error(s)") {
		t.Errorf("%v:\n%s", err, out)
	}
}

func TestAstropyFindsEachPixelWhereItBelongs(t *testing.T) {
	dir := t.TempDir()
	mustWrite(t, Job{Dir: dir, NoReport: true}, sample(t))
	const script = `
import sys, warnings, numpy as np
from astropy import units
from astropy.io import fits
from astropy.wcs import WCS
warnings.simplefilter("error")
with fits.open(sys.argv[1]) as file:
    file.verify("exception")
    assert units.Unit(file[0].header["BUNIT"], format="fits") == units.um
    for name, size in ((0, 1), ("PHASE", 0.004), ("RESIDUAL", 0.1)):
        rows, columns = np.indices(file[name].data.shape)
        x, y = (axis.to_value(units.m) for axis in WCS(file[name].header).pixel_to_world(columns, rows))
        assert x[6, 6] == y[6, 6] == 0 and x[0, -1] == 3
        np.testing.assert_allclose(file[name].data, np.where(np.hypot(x, y) > 3, np.nan, size * (10 * x + 20 * y)), atol=1e-5)
`
	if out, err := exec.Command(need.Python(t, "astropy"), "-c", script, filepath.Join(dir, SurfaceFile)).CombinedOutput(); err != nil {
		t.Errorf("%v:\n%s", err, out)
	}
}

func TestAdjusterRows(t *testing.T) {
	dir := t.TempDir()
	mustWrite(t, Job{Dir: dir, NoReport: true}, sample(t))
	lines := strings.Split(contents(t, dir)[AdjustersFile], "\n")
	// Adjuster 1 of panel 1-1 is at radius 0.6 m, an arc of 0.1 m clockwise from the top.
	for i, want := range map[int]string{
		0:  "panel,ring,index,adjuster,x_m,y_m,move_um,sigma_um,status,direction,turns,turn_direction,ideal_um,format_version,waviness_um",
		1:  "1-1,1,1,1,0.0995,0.5917,-10.000,1.000,ok,LOWER,0.020,CCW,-15.000,1,4.000",
		17: "2-1,2,1,1,0.0999,1.5969,6.000,1.000,ok,RAISE,0.012,CW,9.000,1,4.000",
		29: "2-4,2,4,1,-1.5969,0.0999,,,no_data,,,,,1,",
	} {
		if lines[i] != want {
			t.Errorf("line %d is %s, want %s", i+1, lines[i], want)
		}
	}
}

// screwRows returns the words of each line of a screw table.
func screwRows(text string) (rows []string) {
	for line := range strings.Lines(text) {
		rows = append(rows, strings.Join(strings.Fields(line), " "))
	}
	return rows
}

func TestScrewTableHasAstrohacksSignAndSides(t *testing.T) {
	mm, _ := ParseUnit("mm")
	for _, clockwise := range []bool{true, false} {
		r := sample(t)
		r.Config.Antenna.Panels.Clockwise, r.Config.Antenna.Panels.Adjusters = clockwise, "corners+centre"
		r.Antenna, _ = r.Config.Antenna.Build()
		// Panel 1-1 begins at the top, and so lies in the upper half of the dish, where its left has the lesser x.
		// Raise each adjuster by 1 mm if it is on the left, and by 2 mm more if it is outer; lower the centre by 5 mm.
		r.Setting.Moves = nil
		for p, panel := range r.Antenna.Layout.Panels {
			for a, adjuster := range panel.Adjusters {
				amount := -5e-3
				if a < 4 {
					amount = 2e-3 * math.Floor(math.Hypot(adjuster.X, adjuster.Y))
					if adjuster.X < panel.Adjusters[a^1].X {
						amount += 1e-3
					}
				}
				r.Setting.Moves = append(r.Setting.Moves, adjusters.Move{Panel: p, Adjuster: a, Amount: amount})
			}
		}
		var text strings.Builder
		if err := WriteScrewTable(&text, r, mm); err != nil {
			t.Fatal(err)
		}
		for _, want := range []string{"# Panel il ir ol or c Fallback Model", "1-1 -1.0000 0.0000 -3.0000 -2.0000 5.0000 no rigid"} {
			if !slices.Contains(screwRows(text.String()), want) {
				t.Errorf("clockwise %t: no line %q in\n%s", clockwise, want, &text)
			}
		}
		if strings.Contains(text.String(), "own numbers") == clockwise {
			t.Errorf("clockwise %t: wrong caution in\n%s", clockwise, &text)
		}
	}
}

func TestScrewTableSharesItsFixedLinesWithARealOne(t *testing.T) {
	theirs := screwRows(contents(t, need.Shared(t, "data/vla-screws"))["ea25.txt"])
	mm, _ := ParseUnit("mm")
	var text strings.Builder
	if err := WriteScrewTable(&text, sample(t), mm); err != nil {
		t.Fatal(err)
	}
	ours, shared := screwRows(text.String()), 0
	for _, line := range theirs {
		if strings.Contains(line, "if the number is") || strings.HasPrefix(line, "# Adjustments") || strings.HasPrefix(line, "# Panel") {
			if shared++; !slices.Contains(ours, line) {
				t.Errorf("no line %q", line)
			}
		}
	}
	if shared != 4 || !slices.Contains(ours, "2-4 nan nan nan nan no rigid") {
		t.Errorf("%d fixed lines; the table is\n%s", shared, &text)
	}
}
