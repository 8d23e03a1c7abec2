package retrieval

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/surface"
)

// load reads the maps in files under ../shared. stated gives what each map's header lacks.
func load(t testing.TB, folder string, names []string, stated ...raster.Measurement) (maps []Map) {
	for n, name := range names {
		in := must[*input.Input](t)(input.Group([]string{filepath.Join(need.Shared(t, folder), name)})[0].Load(input.Options{}))
		for _, r := range in.Rasters {
			if stated != nil {
				r.Measurement = stated[n].Over(r.Measurement)
			}
			maps = append(maps, Map{Name: name, Beam: must[*raster.Beam](t)(raster.Calibrate(r))})
		}
	}
	return maps
}

func at(ghz float64, defocusMM ...float64) (stated []raster.Measurement) {
	for _, defocus := range defocusMM {
		stated = append(stated, raster.Measurement{FrequencyGHz: &ghz, DefocusMM: &defocus})
	}
	return stated
}

func sardinia(t testing.TB) *antenna.Antenna {
	return must[*antenna.Antenna](t)(antenna.Spec{DiameterM: 64.008, FocalLengthM: 21.0236, Magnification: 7.1234, BlockageRadiusM: 3.953}.Build())
}

func effelsberg(t testing.TB) (*antenna.Antenna, []Map) {
	spec := antenna.Spec{DiameterM: 100, FocalLengthM: 30, Magnification: 12.913145, BlockageRadiusM: 3.25, Legs: antenna.LegsSpec{Count: 4, WidthM: 2}}
	return must[*antenna.Antenna](t)(spec.Build()), load(t, "data/effelsberg-pyoof", []string{"example0.fits"})
}

// An agreement compares two surfaces on the pixels of the first that both have.
type agreement struct{ correlation, weighted, difference float64 }

func compare(t *testing.T, a *antenna.Antenna, one, other *surface.Field) agreement {
	first, second := must[*surface.Map](t)(surface.Fit(a, one, surface.Options{})), must[*surface.Map](t)(surface.Fit(a, other, surface.Options{}))
	var x, y, weights, differences []float64
	for i, e := range first.Error {
		px, py := first.XY(i)
		if same := second.Interpolate(second.Error, px, py); !math.IsNaN(e + same) {
			x, y, weights, differences = append(x, e), append(y, same), append(weights, first.Illumination[i]), append(differences, e-same)
		}
	}
	if area := float64(len(x)) * square(first.Pixel/a.Radius()) / math.Pi; area < 0.85 {
		t.Errorf("the surfaces share only %.0f %% of the dish", 100*area)
	}
	t.Logf("surfaces of %.0f and %.0f µm rms", 1e6*first.RMS.Normal, 1e6*second.RMS.Normal)
	return agreement{stat.Correlation(x, y, nil), stat.Correlation(x, y, weights), stat.StdDev(differences, nil)}
}

func TestGRASPAmplitudesAgreeWithItsComplexField(t *testing.T) {
	a, maps := sardinia(t), load(t, "data/srt-64m-grasp", []string{"ffmap_-out.grd", "ffmap_in.grd", "ffmap_+out.grd"}, at(26, -11.53, 0, 11.53)...)
	got := must[*Result](t)(Retrieve(t.Context(), a, maps, Options{}))
	direct := must[*nearfield.Result](t)(nearfield.Transform(a, maps[1].Beam, nearfield.Options{}))
	c := compare(t, a, direct.Field, got.Field)
	if t.Logf("%+v", c); min(c.correlation, c.weighted) < 0.9 || len(got.Doubts) > 0 {
		t.Errorf("want a correlation above 0.9, weighted by illumination or not, and no doubts: %q", got.Doubts)
	}
}

func TestBothMethodsReproduceSardinia(t *testing.T) {
	a, names := sardinia(t), []string{"20190426-110938-S0000-MAPPA_OUT1.txt", "20190426-101052-S0000-MAPPA_IN.txt", "20190426-112403-S0000-MAPPA_OUT2.txt"}
	maps := load(t, "data/srt-64m-oof", names, at(22.23, -27, 0, 27)...)
	var fields []*surface.Field
	for _, method := range []Method{Misell, Zernike} {
		got := must[*Result](t)(Retrieve(t.Context(), a, maps, Options{Method: method}))
		for _, m := range got.Maps {
			t.Logf("%s, %+.0f mm: residual %.1f %% of the peak, noise %.1f %%", method, 1e3*m.Defocus, 100*m.Residual/m.Peak, 100*m.Noise/m.Peak)
			if m.Residual > 0.05*m.Peak {
				t.Error("that is over 5 %")
			}
		}
		if fields = append(fields, got.Field); !got.Converged || len(got.Doubts) > 0 {
			t.Errorf("%s: converged %v, doubts %q", method, got.Converged, got.Doubts)
		}
	}
	c := compare(t, a, fields[0], fields[1])
	if t.Logf("%+v", c); c.correlation < 0.9 {
		t.Error("want a correlation above 0.9")
	}
}

// pyoof's surface is given every chance: illumination, shadows, gains, baselines and pointing are fitted afresh to it.
func TestEffelsbergIsFittedBetterThanByPyoof(t *testing.T) {
	a, maps := effelsberg(t)
	r := &retrieval{Result: &Result{}, ctx: t.Context(), antenna: a}
	if err := r.prepare(maps); err != nil {
		t.Fatal(err)
	}
	text := must[[]byte](t)(os.ReadFile(need.Shared(t, "data/effelsberg-pyoof/pyoof_order5.csv")))
	var columns [3][]float64
	for _, line := range strings.Fields(string(text))[1:] {
		for n, cell := range strings.Split(line, ",") {
			columns[n] = append(columns[n], must[float64](t)(strconv.ParseFloat(cell, 64)))
		}
	}
	points := r.smooth.at(columns[0], columns[1], nil)
	coefficients, _ := lsq.Remove(columns[2], slices.Repeat([]float64{1}, len(points.x)), append(points.terms, points.x, points.y)...)
	if rest := stat.StdDev(columns[2], nil); rest > 0.1 {
		t.Fatalf("pyoof's surface is %.2f µm from any of the fifth order", rest)
	}
	held := r.smooth.smoothPrior()
	for n := range points.terms {
		held.mean[n], held.variance[n] = coefficients[1+n]/1e6/r.halfPath(), 1e-14
	}
	theirs := r.smoothModel(r.scans, finalTolerance).newFit(t.Context(), held.mean, held)
	if !theirs.fitWithNoise(12) {
		t.Fatal("the fit to pyoof's surface did not converge")
	}
	r.describe(theirs)

	ours := must[*Result](t)(Retrieve(t.Context(), a, maps, Options{Method: Zernike}))
	fifth := must[*Result](t)(Retrieve(t.Context(), a, maps, Options{Method: Zernike, Order: 5}))
	for n, m := range ours.Maps {
		t.Logf("%+.0f mm: residual %.0f with %d terms, %.0f at the fifth order, %.0f with pyoof's surface; noise %.0f",
			1e3*m.Defocus, m.Residual, len(ours.Polynomial.Terms), fifth.Maps[n].Residual, r.Maps[n].Residual, m.Noise)
		if m.Residual > 0.6*r.Maps[n].Residual || m.Residual > 1.15*m.Noise || len(ours.Doubts) > 0 {
			t.Errorf("want a fit near the noise and well under pyoof's, and no doubts: %q", ours.Doubts)
		}
	}
}

func BenchmarkZernikeEffelsberg(b *testing.B) {
	a, maps := effelsberg(b)
	for b.Loop() {
		must[*Result](b)(Retrieve(b.Context(), a, maps, Options{Method: Zernike}))
	}
}

func BenchmarkMisell(b *testing.B) {
	maps, dish := smallTrial().record(b)
	for b.Loop() {
		must[*Result](b)(Retrieve(b.Context(), dish.Antenna, maps, Options{}))
	}
}
