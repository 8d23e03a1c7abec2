package demo

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/radio-holography/holo/internal/compare"
	"github.com/radio-holography/holo/internal/output"
)

func TestTheDemoConvergesAndNamesTheBlunder(t *testing.T) {
	options := Options{Dir: t.TempDir(), Seed: 1, NoReport: true, Say: t.Logf}
	o, err := Run(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	first, last := o.Maps[0], o.Maps[len(o.Maps)-1]
	if len(o.Maps) < 3 || !o.Finished || first.TrueUM < 51 || first.TrueUM > 55 || last.TrueUM > 1.08*o.FloorUM || o.FloorUM > waviness*1e6 {
		t.Errorf("the true rms went from %.1f to %.1f µm in %d maps, over a floor of %.1f", first.TrueUM, last.TrueUM, len(o.Maps), o.FloorUM)
	}
	for n, m := range o.Maps {
		named := len(m.Findings) == 1 && m.Findings[0].Kind == compare.WrongWay && m.Findings[0].Panel == o.Blunder
		if n == 1 && !named || n != 1 && len(m.Findings) > 0 {
			t.Errorf("panel %s went the wrong way before map 2, and map %d found %v", o.Blunder, n+1, m.Findings)
		}
		if _, err := os.Stat(filepath.Join(m.Results, output.AdjustersFile)); err != nil {
			t.Error(err)
		}
	}
	if _, err := Run(t.Context(), options); err == nil {
		t.Error("a second run went into the same folder")
	}
}
