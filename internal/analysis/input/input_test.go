package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/format/fits"
)

// inScratch moves to a folder of sample files.
func inScratch(t *testing.T) {
	const amplitudes, phases = "1\n2\n3\n4\n", "0\n-1\n1\n2\n"
	var zipped, amplitudeImage, phaseImage bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write([]byte(phases))
	err = errors.Join(err, w.Close(),
		fits.Write(&amplitudeImage, fits.Image{Name: "AMP", Width: 1, Height: 1, Pixels: []float64{1}}),
		fits.Write(&phaseImage, fits.Image{Width: 1, Height: 1, Pixels: []float64{1}, Header: fits.Header{fits.Text("BUNIT", "rad", "")}}))
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"a/ampout.dat": amplitudes, "a/phaseout.dat": phases, "b/ampout.dat": amplitudes, "b/phaseout.dat.gz": zipped.String(),
		"c/ampout.dat": amplitudes, "c/phaseout.dat": "", "x": amplitudes, "y": phases,
		"amp.csv": "u,v,power\n0,0,1\n", "phase.csv": "u,v,power\n0,0,1\n", "1.fits": amplitudeImage.String(), "2.fits": phaseImage.String(),
	} {
		err = errors.Join(err, os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(content), 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestGroup(t *testing.T) {
	inScratch(t)
	for paths, want := range map[string]string{
		"a/phaseout.dat a/ampout.dat":                                        "ampout: a/ampout.dat and a/phaseout.dat",
		"a/ampout.dat b/ampout.dat amp.csv b/phaseout.dat.gz a/phaseout.dat": "a-ampout: a/ampout.dat and a/phaseout.dat|b-ampout: b/ampout.dat and b/phaseout.dat.gz|amp: amp.csv",
		"y x 1.fits 2.fits":                                                  "y: y and x|1: 1.fits and 2.fits",
		"amp.csv phase.csv amp.csv":                                          "amp: amp.csv|phase: phase.csv|amp-2: amp.csv",
		"a/ampout.dat b/ampout.dat":                                          "a-ampout: a/ampout.dat fails|b-ampout: b/ampout.dat fails",
		"a/ampout.dat b/phaseout.dat.gz amp.csv":                             "ampout: a/ampout.dat fails|phaseout: b/phaseout.dat.gz fails|amp: amp.csv",
		"c/ampout.dat c/phaseout.dat no amp.csv":                             "ampout: c/ampout.dat and c/phaseout.dat fails|no: no fails|amp: amp.csv",
	} {
		var got []string
		for _, source := range Group(strings.Fields(paths)) {
			text := fmt.Sprintf("%s: %s", source.Name, source)
			if _, err := source.Load(Options{}); err != nil && strings.HasPrefix(err.Error(), source.String()+": ") {
				text += " fails"
			} else if err != nil {
				t.Errorf("%v does not name the file", err)
			}
			got = append(got, text)
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s\n got %s\nwant %s", paths, strings.Join(got, "|"), want)
		}
	}
}

func TestChecksumIsOfTheStoredBytes(t *testing.T) {
	inScratch(t)
	// From sha256sum.
	if got := load(t, Options{}, "amp.csv").Files[0]; got != (File{Path: "amp.csv", SHA256: "66cb9e147e6ad38f59cfaeffadcc12f28b569a15249e4bfa048f155ca554f019"}) {
		t.Error(got)
	}
}
