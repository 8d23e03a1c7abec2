package rounds

import (
	"slices"
	"testing"

	"github.com/radio-holography/holo/internal/analysis/decide"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
)

func TestAMapsVerdictAgreesWithTheOrder(t *testing.T) {
	var actions []decide.Action
	for _, test := range []struct{ misset, warp, noise float64 }{{0, 14, 2}, {3, 14, 2}, {8, 14, 2}, {40, 14, 2}, {0, 0, 30}, {6, 0, 30}} {
		d := campaigntest.NewDish(t, campaigntest.Small(), 3)
		d.Surface.Warp(test.warp*1e-6, d.Random)
		d.Move(d.Surface.Moves())
		d.Surface.Misset(test.misset*1e-6, d.Random)
		d.Noise = test.noise * 1e-6
		s := site{t, d, d.Start(t)}
		verdict, issued := decide.Judge(d.AddMap(t, s.c)), s.issue(Request{DryRun: true})
		if (verdict.Action == decide.Leave) != (issued.Panels == 0) || verdict.Action == decide.AdjustSome && len(verdict.Panels) != issued.Panels {
			t.Errorf("%+v: the report says %q, and the order moves %d panels", test, verdict.Headline, issued.Panels)
		}
		actions = append(actions, verdict.Action)
	}
	if slices.Sort(actions); len(slices.Compact(actions)) != 3 {
		t.Errorf("the dishes bring out only %v", actions)
	}
}
