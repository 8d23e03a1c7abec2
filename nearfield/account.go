package nearfield

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/model/quadrature"
	"github.com/radio-holography/holo/internal/num/nufft"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/screen"
)

// account completes the result: the samples used, the size of each correction, and what the user should know.
func (r *reduction) account() {
	s, b := r.samples, r.Beam
	// The probe is seldom called, and must not keep the reduction's plans alive.
	plain, u, v, weighted := optics.Kernel{Geometry: r.Geometry}, r.u, r.v, r.weigh(r.values)
	r.probe = func(x, y []float64) []complex128 {
		image := make([]complex128, len(x))
		nufft.New(plain.Places(x, y), plain.Frequencies(u, v), 1e-3).Adjoint(image, weighted)
		return image
	}

	dropped := make([]bool, s.Len())
	var squares float64
	for j, w := range r.weights {
		dropped[j], squares = w == 0, squares+w*w
	}
	s.Drop(dropped)
	b.U, b.V, b.Time, b.Value, b.Counts.Used = s.U, s.V, s.Time, s.Value, s.Len()
	for j := range b.U {
		b.U[j], b.V[j] = b.U[j]*r.Beamwidth(), b.V[j]*r.Beamwidth()
	}
	if r.Field.Noise > 0 {
		r.Sampling.SNR = floats.Max(screen.Magnitudes(b.Value)) / (r.Field.Noise / math.Sqrt(squares))
	}
	r.Corrections = append(r.corrections(), r.Corrections...)

	if c := b.Counts; c.Invalid+c.Stray+c.Spikes > 0 {
		r.warn("Of %d samples, %d without a value, %d from lead-in or turn-round and %d interference spikes were dropped.", c.Read, c.Invalid, c.Stray, c.Spikes)
	}
	if b.Lag != 0 && b.Measurement.LagMS == nil {
		r.warn("A lag of %.2f ms between encoders and correlator was found and removed; measurement.lag_ms sets it by hand.", 1e3*b.Lag)
	}
	if b.Timed && len(b.Visits) < 2 {
		r.warn("The receiver's drift was not removed, for want of boresight visits: mark samples taken on the source with kind = boresight.")
	}
	if below := r.boresightLoss(); below > 10 {
		r.warn("The beam is %.0f dB below its peak at the source's stated position, so the boresight visits follow the drift poorly and the moves may be worse than stated: centre the feed, or point the visits at the peak.", 20*math.Log10(below))
	}
	if n := r.Sampling.MissingRows; n > 0 {
		r.warn("Missing rows: %d. The fit bridges them, at some cost in noise.", n)
	} else if r.Sampling.Gaps > 0.02 {
		r.warn("The scan leaves %.0f %% of its area unsampled. The fit bridges the gaps, at some cost in noise.", 100*r.Sampling.Gaps)
	}
	if a := r.Antenna; r.method() != Paraxial && r.Defocus != 0 && a.Magnification > 1 && a.Interfocal == 0 {
		r.warn("The moved subreflector was allowed for by the first-order term only: give antenna.interfocal_m to trace rays through it.")
	}
	if r.method() != Paraxial && r.Nearness > 0 && r.Antenna.AxisToVertex == 0 {
		r.warn("antenna.axis_to_vertex_m is not given, so the parallax assumes that the mount's axes cross at the vertex.")
	}
}

// boresightLoss returns the beam's peak amplitude over its greatest within about a beamwidth of the source,
// or 1 if no visits to the source depend on it.
func (r *reduction) boresightLoss() float64 {
	if len(r.Beam.Visits) < 2 {
		return 1
	}
	var peak, onSource float64
	b, near := r.Beam, 1.2*r.Beamwidth()
	for j, value := range b.Value {
		if peak = max(peak, phasor.Norm(value)); b.U[j]*b.U[j]+b.V[j]*b.V[j] < near*near {
			onSource = max(onSource, phasor.Norm(value))
		}
	}
	if onSource == 0 { // not sampled
		return 1
	}
	return math.Sqrt(peak / onSource)
}

// corrections sizes each effect over the aperture. Those that depend on direction are taken at the edge of the map.
func (r *reduction) corrections() []Correction {
	var list []Correction
	bare := *r.Antenna
	bare.Layout = nil
	nodes := quadrature.Aperture(bare.Geometry(), 30/r.Antenna.Diameter)
	add := func(name string, path func(x, y float64) float64) {
		paths := make([]float64, len(nodes.X))
		for i := range paths {
			paths[i] = path(nodes.X[i], nodes.Y[i])
		}
		if c := newCorrection(name, paths, nodes.Area); c.Peak > 1e-9 {
			list = append(list, c)
		}
	}
	edge := max(r.Sampling.SpanU, r.Sampling.SpanV) / 2 * r.Beamwidth()
	add("Fresnel (curved wavefront)", r.Fresnel)
	add("Defocus", r.Refocus)
	if r.Nearness > 0 && r.Defocus != 0 {
		add("Fresnel and defocus together", r.Fixed)
	}
	if r.method() == Exact {
		flat := *r.Geometry
		flat.Method = optics.Series
		add("Depth of the dish (part of Fresnel)", func(x, y float64) float64 { return r.Fresnel(x, y) - flat.Fresnel(x, y) })
	}
	add("Parallax, at the map's edge", func(x, y float64) float64 { return edge * x * (r.Stretch(x, y) - 1) })
	add("Higher orders, at the map's edge", func(x, y float64) float64 { return r.Cross(edge, 0, x, y) })
	if r.options.FeedPhase != nil {
		add("Feed phase pattern", func(x, y float64) float64 { return r.options.FeedPhase(x, y) / r.K })
	}
	if r.Horn != r.Mid {
		paths := make([]float64, len(r.u))
		for j := range paths {
			paths[j] = r.Lever(r.u[j], r.v[j])
		}
		list = append(list, newCorrection("Reference horn's lever arm, across the map", paths, nil))
	}
	return list
}

func newCorrection(name string, paths, weights []float64) Correction {
	mean, rms := stat.PopMeanStdDev(paths, weights)
	return Correction{Name: name, Peak: max(floats.Max(paths)-mean, mean-floats.Min(paths)), RMS: rms}
}
