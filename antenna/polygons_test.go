package antenna_test

import (
	"math"
	"strings"
	"testing"

	"github.com/radio-holography/holo/antenna"
)

func TestAnOutlineHasALimitOnItsCorners(t *testing.T) {
	disc := func(corners int) error {
		panels := antenna.PanelsSpec{Listed: []antenna.PanelRow{{Panel: "A"}}}
		for i := range corners {
			y, x := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
			panels.Outlines = append(panels.Outlines, antenna.PanelRow{Panel: "A", XM: x, YM: y})
		}
		panels.Model = antenna.Piston
		_, err := antenna.Spec{DiameterM: 6, FocalLengthM: 2.5, Panels: panels}.Build()
		return err
	}
	if err := disc(1000); err != nil {
		t.Error(err)
	}
	if err := disc(1001); err == nil || !strings.Contains(err.Error(), "panel A more than 1000 corners") {
		t.Errorf("1001 corners gave %v", err)
	}
}
