package finding

import (
	"math"
	"testing"
)

func TestAMisfitIsGradedByTheKindOfFit(t *testing.T) {
	for _, c := range []struct {
		fit    Retrieval
		misfit float64
		want   Severity
	}{
		{Retrieval{}, 0.02, ""},
		{Retrieval{}, 0.06, Warning},
		{Retrieval{Panels: true}, 0.06, Doubt},
		{Retrieval{Zernike: true, Panels: true}, 0.06, ""},
		{Retrieval{Zernike: true}, math.NaN(), Doubt},
	} {
		var got Severity
		for _, f := range c.fit.Misfit("map 1", c.misfit) {
			got = f.Severity
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
