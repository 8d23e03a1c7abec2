package beam

import (
	"math"
	"slices"
)

// A Cut is a pattern along a line through its peak. A figure that the pattern does not have within its reach is NaN.
type Cut struct {
	Angle  float64   // of the line, from +u toward +v
	Offset []float64 // from the peak, evenly spaced and rising
	Level  []float64 // power over the peak's

	Width float64 // between the half-power points
	// The first minimum and the lobe beyond it, on the negative side and then on the positive.
	Nulls     [2]float64
	Sidelobes [2]Lobe
}

// A Lobe is a local maximum of a cut.
type Lobe struct {
	Offset float64 // from the peak, along the cut
	Level  float64 // power over the peak's
}

// Cuts returns the cut at each angle.
func (p *Pattern) Cuts(angles ...float64) []Cut {
	step := p.beamwidth / 50
	half := int(p.Reach/step + 1e-9)
	var offsets, u, v []float64
	for i := -half; i <= half; i++ {
		offsets = append(offsets, float64(i)*step)
	}
	for _, angle := range angles {
		sin, cos := math.Sincos(angle)
		for _, offset := range offsets {
			u, v = append(u, p.U+offset*cos), append(v, p.V+offset*sin)
		}
	}
	levels, cuts := p.Efficiency(u, v), make([]Cut, len(angles))
	for i := range levels {
		levels[i] /= p.Peak
	}
	for n, angle := range angles {
		c := &cuts[n]
		c.Angle, c.Offset, c.Level = angle, slices.Clone(offsets), slices.Clip(levels[n*len(offsets):][:len(offsets)])
		backward := slices.Clone(c.Level[:half+1])
		slices.Reverse(backward)
		for side, outward := range [2][]float64{backward, c.Level[half:]} {
			halfPower, null, lobe := features(outward)
			signed := float64(2*side-1) * step
			c.Width, c.Nulls[side], c.Sidelobes[side] = c.Width+halfPower*step, null*signed, Lobe{lobe.Offset * signed, lobe.Level}
		}
	}
	return cuts
}

// features walks out from a peak, and returns where it passes half power, the first minimum after that and the next
// maximum, counted in samples.
func features(level []float64) (halfPower, null float64, lobe Lobe) {
	nan := math.NaN()
	halfPower, null, lobe = nan, nan, Lobe{nan, nan}
	i := slices.IndexFunc(level, func(x float64) bool { return x < 0.5 })
	if i < 1 {
		return halfPower, null, lobe
	}
	halfPower = float64(i) - (0.5-level[i])/(level[i-1]-level[i])
	turn := func(sign float64) Lobe {
		for i+1 < len(level) && sign*level[i+1] > sign*level[i] {
			i++
		}
		if i+1 == len(level) {
			return Lobe{nan, nan}
		}
		slope, curve := (level[i+1]-level[i-1])/2, level[i+1]-2*level[i]+level[i-1]
		return Lobe{float64(i) - slope/curve, level[i] - slope*slope/curve/2}
	}
	null = turn(-1).Offset
	return halfPower, null, turn(1)
}

// Coma returns the first sidelobe that most exceeds the one opposite it, with its direction from the peak, from +u
// toward +v, to the nearest 5°. It reports false if the two sides are nowhere 1 dB apart.
func (p *Pattern) Coma() (lobe Lobe, angle float64, found bool) {
	angles, near := make([]float64, 36), *p
	for i := range angles {
		angles[i] = float64(i) * math.Pi / 36
	}
	near.Reach = min(p.Reach, 6*p.beamwidth)
	var most float64
	for _, c := range near.Cuts(angles...) {
		for side, own := range c.Sidelobes {
			other := c.Sidelobes[1-side].Level
			if math.IsNaN(other) {
				other = 0
			}
			if excess := math.Sqrt(own.Level) - math.Sqrt(other); excess > most && own.Level > 1.26*other {
				most, lobe, angle = excess, Lobe{math.Abs(own.Offset), own.Level}, c.Angle+float64(1-side)*math.Pi
			}
		}
	}
	return lobe, angle, most > 0
}
