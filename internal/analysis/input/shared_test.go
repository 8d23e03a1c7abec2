package input

import (
	"math"
	"math/cmplx"
	"path/filepath"
	"testing"

	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/raster"
)

func load(t testing.TB, options Options, paths ...string) *Input {
	t.Helper()
	sources := Group(paths)
	if len(sources) != 1 {
		t.Fatalf("%d sources from %q", len(sources), paths)
	}
	in, err := sources[0].Load(options)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// The expected samples were copied from the files' text, or printed by astropy.
func TestSitesFiles(t *testing.T) {
	const degree = math.Pi / 180
	for _, c := range []struct {
		files            []string
		rasters, samples int
		frame            raster.Frame
		quantity         raster.Quantity
		index            int
		want             raster.Sample
		ghz, defocusMM   float64
		warnings         int
	}{
		{files: []string{"data/sma-6m/phaseout.dat", "data/sma-6m/ampout.dat"}, rasters: 1, samples: 9216, frame: raster.Steps,
			index: 1, want: raster.Sample{X: -47, Y: -48, Value: cmplx.Rect(4.59168414306640599e-2, 2.1074091061698721)}},
		{files: []string{"cases/tower-12m/raster.csv"}, rasters: 1, samples: 23552, frame: raster.AzEl,
			want: raster.Sample{Time: 2, X: 211.5 * degree, Y: 9 * degree, Value: -1.043831e-01 - 3.659679e-02i, Kind: raster.Boresight}},
		{files: []string{"cases/satellite-25m/raster.csv"}, rasters: 1, samples: 5184,
			index: 1, want: raster.Sample{X: -0.027521931, Y: -0.028308271, Value: cmplx.Rect(math.Pow(10, -62.3849/20), 90.091*degree)}},
		{files: []string{"cases/misell-6m/map1.csv"}, rasters: 1, samples: 9216, quantity: raster.Power, defocusMM: -12,
			index: 1, want: raster.Sample{X: -0.011486613, Y: -0.011731009, Value: 3.161859e-05}},
		{files: []string{"data/srt-64m-oof/20190426-101052-S0000-MAPPA_IN.txt"}, rasters: 1, samples: 10000, quantity: raster.Power, warnings: 1,
			index: 1, want: raster.Sample{X: -0.001620, Y: -0.001587, Value: 49.127317}},
		{files: []string{"data/srt-64m-grasp/ffmap_+out.grd"}, rasters: 1, samples: 101 * 101, ghz: 26,
			index: 1, want: raster.Sample{X: -0.1407433e-2 * 0.98, Y: -0.1407433e-2, Value: -184.7924781 + 375.4649472i}},
		{files: []string{"data/effelsberg-pyoof/example0.fits"}, rasters: 3, samples: 9409, quantity: raster.Power, ghz: 32, defocusMM: -22,
			index: 1, want: raster.Sample{X: -0.0008772, Y: -0.00089586, Value: 532.31024}},
	} {
		t.Run(filepath.Base(c.files[0]), func(t *testing.T) {
			var paths []string
			for _, file := range c.files {
				paths = append(paths, need.Shared(t, file))
			}
			in := load(t, Options{}, paths...)
			r := in.Rasters[0]
			if len(in.Rasters) != c.rasters || len(r.Samples) != c.samples || r.Frame != c.frame || r.Quantity != c.quantity || len(r.Warnings) != c.warnings {
				t.Fatalf("%d rasters, %d samples, frame %d, quantity %d, warnings %q", len(in.Rasters), len(r.Samples), r.Frame, r.Quantity, r.Warnings)
			}
			got := r.Samples[c.index]
			if math.Hypot(got.X-c.want.X, got.Y-c.want.Y) > 1e-8 || cmplx.Abs(got.Value/c.want.Value-1) > 1e-7 || got.Time != c.want.Time || got.Kind != c.want.Kind {
				t.Errorf("sample %d is %v, want %v", c.index, got, c.want)
			}
			if ghz := r.Measurement.FrequencyGHz; (ghz != nil) != (c.ghz != 0) || ghz != nil && *ghz != c.ghz || r.Measurement.Defocus() != c.defocusMM/1e3 {
				t.Errorf("wavelength %g m, defocus %g m", r.Measurement.Wavelength(), r.Measurement.Defocus())
			}
		})
	}
}

func BenchmarkHOLISPair(b *testing.B) {
	amplitude, phase := need.Shared(b, "data/sma-6m/ampout.dat"), need.Shared(b, "data/sma-6m/phaseout.dat")
	for b.Loop() {
		load(b, Options{}, amplitude, phase)
	}
}

func BenchmarkTowerRaster(b *testing.B) {
	path := need.Shared(b, "cases/tower-12m/raster.csv")
	for b.Loop() {
		load(b, Options{}, path)
	}
}
