package beam

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	floats.Scale(1/p.Peak, levels)
	for n, angle := range angles {
		c := &cuts[n]
		c.Angle, c.Offset, c.Level = angle, slices.Clone(offsets), slices.Clip(levels[n*len(offsets):][:len(offsets)])
		backward := slices.Clone(c.Level[:half+1])
		slices.Reverse(backward)
		for side, outward := range [2][]float64{backward, c.Level[half:]} {
			halfPower, null, lobe := features(outward)
			signed := float64(2*side-1) * step
			c.Width += halfPower * step
			c.Nulls[side], c.Sidelobes[side] = null*signed, Lobe{lobe.Offset * signed, lobe.Level}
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

// around returns cuts at even angles, long enough for the first sidelobe.
func (p *Pattern) around() []Cut {
	angles, near := make([]float64, 12), *p
	for i := range angles {
		angles[i] = float64(i) * math.Pi / float64(len(angles))
	}
	near.Reach = min(p.Reach, 6*p.beamwidth)
	return near.Cuts(angles...)
}

// SolidAngle returns that of the main beam: the power over the peak's, summed out to the first minimum, or to twice
// the half-power width where there is none so near.
func (p *Pattern) SolidAngle() (sum float64) {
	cuts := p.around()
	for _, c := range cuts {
		cell := (c.Offset[1] - c.Offset[0]) * math.Pi / float64(len(cuts))
		for i, offset := range c.Offset {
			if !(offset < c.Nulls[0] || offset > c.Nulls[1] || math.Abs(offset) > 2*c.Width) {
				sum += c.Level[i] * math.Abs(offset) * cell
			}
		}
	}
	return sum
}

// Coma returns the first sidelobe on the side toward which that ring of the pattern is heaviest, and the direction of
// that side, from +u toward +v. It reports false unless the lobe is 1 dB above the pattern opposite it.
func (p *Pattern) Coma() (lobe Lobe, angle float64, found bool) {
	const oneDB = 1.26
	const firstLobe = 2.5 // half-power widths, beyond which a lobe is not the first
	var moment complex128
	for _, c := range p.around() {
		for i, offset := range c.Offset {
			if widths := math.Abs(offset) / c.Width; widths > 1.1 && widths < 2 {
				moment += cmplx.Rect(math.Copysign(c.Level[i], offset), c.Angle)
			}
		}
	}
	angle = cmplx.Phase(moment)
	c := p.Cuts(angle)[0]
	lobe = c.Sidelobes[1]
	opposite, _ := slices.BinarySearch(c.Offset, -lobe.Offset)
	return lobe, angle, lobe.Offset < firstLobe*c.Width && lobe.Level > oneDB*c.Level[opposite]
}
