package retrieval

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/num/phasor"
)

// A beam is one map's side of a fit in progress.
type beam struct {
	*view
	*model
	number   int
	operator *optics.Operator // its own, since the starts run side by side

	// What is being fitted. Vectors with a value for each sample are kept whitened, that is over their standard
	// deviation, and free of any plane baseline.
	weight   []float64    // 1/σ
	baseline [3][]float64 // orthonormal
	target   []float64

	// Set by forward:
	phasors []complex128 // at the nodes: the phasor of the whole phase, times the node's area
	voltage []complex128 // for each point of the source, then each sample
	// Set by compare:
	pattern  []float64 // the model's power at unit gain, not whitened
	shape    []float64 // the same whitened, and of unit length
	gain     float64
	residual []float64 // the model less the target

	onNodes, onSky       []complex128
	byAmplitude, byPhase []float64
}

func (m *model) newBeam(number int) *beam {
	v, nodes := m.views[number], len(m.x)
	n := len(v.u)
	return &beam{
		view: v, model: m, number: number, operator: v.operator.Clone(),
		phasors: make([]complex128, nodes), voltage: make([]complex128, n*len(m.source)),
		pattern: make([]float64, n), shape: make([]float64, n), residual: make([]float64, n),
		onNodes: make([]complex128, nodes), onSky: make([]complex128, n*len(m.source)),
		byAmplitude: make([]float64, nodes), byPhase: make([]float64, nodes),
	}
}

// weigh sets the weights, which are kept and not changed, and makes the measured power the target.
func (b *beam) weigh(weight []float64) {
	b.weight = weight
	for t, factor := range [3][]float64{nil, b.u, b.v} {
		shape := append([]float64(nil), weight...)
		if factor != nil {
			floats.Mul(shape, factor)
		}
		reject(shape, b.baseline[:t]...)
		floats.Scale(1/floats.Norm(shape, 2), shape)
		b.baseline[t] = shape
	}
	b.target = b.whiten(make([]float64, len(weight)), b.power)
}

func (b *beam) whiten(dst, power []float64) []float64 {
	reject(floats.MulTo(dst, power, b.weight), b.baseline[:]...)
	return dst
}

// reject removes from v its parts along orthonormal vectors.
func reject(v []float64, units ...[]float64) {
	for _, u := range units {
		floats.AddScaled(v, -floats.Dot(v, u), u)
	}
}

// setPhasors sets phasors from a phase at the nodes and the map's own settings.
func (b *beam) setPhasors(phase, p []float64) {
	whole := floats.AddTo(b.byPhase, phase, b.known)
	logAmplitude := b.byAmplitude
	clear(logAmplitude)
	for _, s := range b.settings {
		if s.onAmplitude {
			floats.AddScaled(logAmplitude, s.scale*p[s.index], s.shape)
		} else {
			floats.AddScaled(whole, s.scale*p[s.index], s.shape)
		}
	}
	phasor.Fill(b.phasors, whole)
	for i, size := range b.area {
		if logAmplitude[i] != 0 {
			size *= math.Exp(min(logAmplitude[i], maxExponent))
		}
		b.phasors[i] = phasor.Scale(b.phasors[i], size)
	}
}

// forward works out the beam of a field.
func (b *beam) forward(c *sampledField, p []float64) {
	b.setPhasors(c.phase, p)
	for i, amplitude := range c.amplitude {
		b.onNodes[i] = phasor.Scale(b.phasors[i], amplitude)
	}
	b.operator.Forward(b.voltage, b.onNodes)
}

// detect sets dst to the real part of conj(voltage)·other, averaged over the source.
func (b *beam) detect(dst []float64, other []complex128) {
	clear(dst)
	for g, point := range b.source {
		voltage, other := b.voltage[g*len(dst):][:len(dst)], other[g*len(dst):][:len(dst)]
		for j, z := range voltage {
			dst[j] += point.share * (real(z)*real(other[j]) + imag(z)*imag(other[j]))
		}
	}
}

// compare fits the gain and the baseline, on which the power depends linearly, and returns χ².
func (b *beam) compare() float64 {
	b.detect(b.pattern, b.voltage)
	b.whiten(b.shape, b.pattern)
	length := math.Sqrt(floats.Dot(b.shape, b.shape))
	floats.Scale(1/length, b.shape)
	// A beam that is darkest where the map is brightest is no fit at all.
	along := max(floats.Dot(b.shape, b.target), 1e-3*math.Sqrt(floats.Dot(b.target, b.target)))
	b.gain = along / length
	floats.Sub(floats.ScaleTo(b.residual, along, b.shape), b.target)
	return floats.Dot(b.residual, b.residual)
}

// adjoint sets byAmplitude and byPhase to the gradient of the sum of pull times the whitened model.
func (b *beam) adjoint(c *sampledField, pull []float64) {
	for g, point := range b.source {
		voltage, dst := b.voltage[g*len(pull):][:len(pull)], b.onSky[g*len(pull):][:len(pull)]
		factor := 2 * b.gain * point.share
		for j, z := range voltage {
			dst[j] = phasor.Scale(z, factor*pull[j]*b.weight[j])
		}
	}
	b.operator.Adjoint(b.onNodes, b.onSky)
	for i, z := range b.onNodes {
		t := b.phasors[i]
		b.byAmplitude[i], b.byPhase[i] = real(z)*real(t)+imag(z)*imag(t), c.amplitude[i]*(imag(z)*real(t)-real(z)*imag(t))
	}
}

// derivative returns the change in the whitened model when the field gains factor·size·shape in its own phase,
// less what a change of gain or baseline can match.
func (b *beam) derivative(factor complex128, size, shape []float64) []float64 {
	for i, t := range b.phasors {
		b.onNodes[i] = factor * phasor.Scale(t, size[i]*shape[i])
	}
	b.operator.Forward(b.onSky, b.onNodes)
	change := make([]float64, len(b.u))
	b.detect(change, b.onSky)
	floats.Scale(2*b.gain, b.whiten(change, change))
	reject(change, b.shape)
	return change
}

// excess returns the model less the measured power at sample j, if the measured power is the target.
func (b *beam) excess(j int) float64 { return b.residual[j] / b.weight[j] }
