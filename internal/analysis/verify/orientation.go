package verify

import (
	"fmt"

	"github.com/radio-holography/holo/raster"
)

// An Orientation is one of the sixteen settings of the keys that reverse the phase and turn or mirror the map.
type Orientation struct {
	Conjugate bool `json:"conjugate"`
	SwapUV    bool `json:"swap_uv"`
	FlipU     bool `json:"flip_u"`
	FlipV     bool `json:"flip_v"`
}

func orientationOf(m raster.Measurement) Orientation {
	on := func(key *bool) bool { return key != nil && *key }
	return Orientation{on(m.Conjugate), on(m.SwapUV), on(m.FlipU), on(m.FlipV)}
}

func (o Orientation) over(m raster.Measurement) raster.Measurement {
	return raster.Measurement{Conjugate: &o.Conjugate, SwapUV: &o.SwapUV, FlipU: &o.FlipU, FlipV: &o.FlipV}.Over(m)
}

// apply returns where a feature at (x, y) of the map made with no keys set appears with these. Conjugating a beam
// conjugates its aperture field and turns it half round.
func (o Orientation) apply(x, y float64) (float64, float64) {
	if o.SwapUV {
		x, y = y, x
	}
	return o.flip(x, y)
}

// undo is the inverse of apply.
func (o Orientation) undo(x, y float64) (float64, float64) {
	if x, y = o.flip(x, y); o.SwapUV {
		return y, x
	}
	return x, y
}

func (o Orientation) flip(x, y float64) (float64, float64) {
	if o.FlipU != o.Conjugate {
		x = -x
	}
	if o.FlipV != o.Conjugate {
		y = -y
	}
	return x, y
}

// changesFrom lists the keys that differ from an earlier orientation, as lines of TOML.
func (o Orientation) changesFrom(was Orientation) []string {
	changes := []string{}
	for _, key := range []struct {
		name     string
		now, was bool
	}{{"conjugate", o.Conjugate, was.Conjugate}, {"swap_uv", o.SwapUV, was.SwapUV}, {"flip_u", o.FlipU, was.FlipU}, {"flip_v", o.FlipV, was.FlipV}} {
		if key.now != key.was {
			changes = append(changes, fmt.Sprintf("%s = %t", key.name, key.now))
		}
	}
	return changes
}
