package nearfield

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/model/quadrature"
	"github.com/radio-holography/holo/internal/num/nufft"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/surface"
)

// refine sets Field to a model of the dish plus whatever the model leaves unexplained.
//
// A finite raster blurs panel edges and rings at every shadow. The model has those edges sharp, so once its beam
// matches the samples, the transform of the difference is small and rings no more.
func (r *reduction) refine(source []complex128) error {
	first, err := r.firstMap(source)
	if err != nil {
		return err
	}
	// The horn's lever arm and the dish's depth swing about the true axis, so a pointing offset shifts the aperture. One
	// that shifts it by a noticeable part of a resolution must come out of the directions and not only out of the phase.
	p, arm := first.Paraboloid, math.Abs(r.Horn-r.Mid)+r.Antenna.MidDepth()
	if math.Hypot(p.PointingU, p.PointingV) > max(0.004*r.Sampling.Resolution/arm, 2*math.Hypot(p.Sigma.PointingU, p.Sigma.PointingV)) {
		r.pointing = surface.Offsets{PointingU: p.PointingU, PointingV: p.PointingV}
		r.prepare()
		if first, err = r.firstMap(r.invert()); err != nil {
			return err
		}
	}
	m := r.newModel(r.measured, first)
	projector := m.newProjector()
	weighted, image, misfit := m.fit(projector)
	if misfit && m.bendPanels() {
		weighted, image, _ = m.fit(projector)
	}
	grid, lit := r.outputGrid(), m.lit
	if grid != r.grid {
		lit, image = m.litPixels(grid, m.light.Lattice), r.image(grid, weighted)
	}
	r.Field = m.publish(grid, &lit, image)
	return nil
}

// firstMap fits the plain transform with all the terms that could wind its phase, whichever the user wants removed.
func (r *reduction) firstMap(source []complex128) (*surface.Map, error) {
	r.measured = r.field(r.grid, source)
	options := r.options.Surface
	options.Terms, options.Weighting = nil, ""
	// Out to the true edges, so that the model is fitted to the same pixels as the final map.
	r.measured.Sharp = true
	first, err := surface.Fit(r.Antenna, r.measured, options)
	if err != nil {
		return nil, err
	}
	offsets := first.Paraboloid.Offsets
	offsets.PointingU, offsets.PointingV = offsets.PointingU+r.pointing.PointingU, offsets.PointingV+r.pointing.PointingV
	var unseen []int
	if unseen, r.narrow = r.view.unseen(r.Antenna, r.Geometry, r.measured, offsets, exactReach); unseen == nil {
		return first, nil
	}
	for _, i := range wholePanels(r.Antenna.Layout, r.grid, unseen) {
		r.measured.Phase[i] = math.NaN()
	}
	if first, err = surface.Fit(r.Antenna, r.measured, options); err != nil {
		return nil, errors.New(r.narrow[0].Text)
	}
	return first, nil
}

// A projector finds the beam of a model.
type projector struct {
	plan    *nufft.Plan
	nodes   sites
	area    []float64    // of each node, in square diameters, times the model's peak
	current []complex128 // at the nodes, then at the hub's pixels
	beam    []complex128
}

func (m *model) newProjector() *projector {
	// The nodes must follow the fringes of the farthest direction on top of those of the model's own phase.
	var farthest, slope float64
	for j := range m.u {
		farthest = max(farthest, m.u[j]*m.u[j]+m.v[j]*m.v[j])
	}
	for n := 1; n < len(m.lit.x); n++ {
		if m.lit.pixel[n] == m.lit.pixel[n-1]+1 {
			slope = max(slope, math.Abs(m.lit.base[n]+m.lit.known[n]-m.lit.base[n-1]-m.lit.known[n-1])/m.grid.Pixel)
		}
	}
	wavenumber := m.K * math.Sqrt(farthest) * m.Stretch(m.Antenna.Radius(), 0)
	nodes := quadrature.Aperture(m.Antenna.Geometry(), wavenumber+min(slope, wavenumber))
	p := &projector{nodes: sites{x: nodes.X, y: nodes.Y, panel: nodes.Panel}, area: nodes.Area, beam: make([]complex128, len(m.u))}
	m.complete(&p.nodes, m.light.Lattice)
	floats.Scale(m.peak/(m.Antenna.Diameter*m.Antenna.Diameter), p.area)
	for _, i := range m.hub {
		x, y := m.grid.XY(i)
		nodes.X, nodes.Y = append(nodes.X, x), append(nodes.Y, y)
	}
	p.plan, p.current = m.plan.WithSpace(m.kernel.Places(nodes.X, nodes.Y)), make([]complex128, len(nodes.X))
	return p
}

// eachSite calls visit with the model's amplitude and phase at every site, and the phasor of that phase and the known
// one together. It runs on all cores.
func (m *model) eachSite(s *sites, visit func(n int, amplitude, phase float64, turn complex128)) {
	const chunk = 1024
	parallel.Chunks(len(s.x), chunk, func(lo, hi int) {
		var amplitudes, phases, whole [chunk]float64
		var turns [chunk]complex128
		for k := range hi - lo {
			amplitudes[k], phases[k] = m.at(s, lo+k)
			whole[k] = phases[k] + s.known[lo+k]
		}
		phasor.Fill(turns[:], whole[:hi-lo])
		for k := range hi - lo {
			visit(lo+k, amplitudes[k], phases[k], turns[k])
		}
	})
}

func (m *model) hubField(k int) complex128 {
	return complex(m.parameters[m.hubStart+2*k], m.parameters[m.hubStart+2*k+1])
}

// residual returns the weighted difference between the samples and the model's beam.
func (m *model) residual(p *projector) []complex128 {
	m.eachSite(&p.nodes, func(n int, amplitude, _ float64, turn complex128) {
		p.current[n] = phasor.Scale(turn, amplitude*p.area[n])
	})
	for k, i := range m.hub {
		p.current[len(p.area)+k] = phasor.Scale(m.hubField(k), m.peak*m.support[i])
	}
	p.plan.Forward(p.beam, p.current)
	for j, w := range m.weights {
		p.beam[j] = phasor.Scale(m.values[j]-p.beam[j], w)
	}
	return p.beam
}

// compare returns the residual field at a site in the model's own phase and over its peak, and the phase that it adds.
func (m *model) compare(residual complex128, amplitude float64, turn complex128) (complex128, float64) {
	rest := phasor.Scale(residual*cmplx.Conj(turn), 1/m.peak)
	return rest, math.Atan2(imag(rest), max(amplitude, 0.01)+real(rest))
}

const maxRefinements = 60

// fit iterates the model until a step is lost in the noise, or in what the model cannot explain. It returns the last weighted residual, its transform, and
// whether the phase in that stands well above the noise.
func (m *model) fit(p *projector) (weighted, image []complex128, misfit bool) {
	mixer := anderson{scale: m.scale}
	image = make([]complex128, m.grid.Len())
	step, brighter, turned := make([]float64, len(m.parameters)), make([]float64, len(m.lit.x)), make([]float64, len(m.lit.x))
	values, rests := make([]float64, len(m.fitted)), make([]complex128, len(m.lit.x))
	for iteration := 1; ; iteration++ {
		weighted = m.residual(p)
		m.plan.Adjoint(image, weighted)
		m.eachSite(&m.lit, func(n int, amplitude, _ float64, turn complex128) {
			// Where the model has grown darker than its weights assume, a full step in phase would overshoot.
			rest, phase := m.compare(image[m.lit.pixel[n]], max(amplitude, m.firstLight[n]), turn)
			rests[n], brighter[n], turned[n] = rest, real(rest), phase/m.lit.response[n]
		})
		for k, n := range m.fitted {
			values[k] = turned[n]
		}
		m.fitLight(step, brighter)
		m.fitSurface(step, values)
		for k, i := range m.hub {
			step[m.hubStart+2*k], step[m.hubStart+2*k+1] = real(image[i])/m.peak, imag(image[i])/m.peak
		}

		// The illumination matters only through the little of it that leaks into the phase.
		scaled := floats.MulTo(make([]float64, len(step)), step, m.scale)
		size := math.Hypot(floats.Norm(scaled[m.surfaceStart:m.hubStart], 2), 0.05*floats.Norm(scaled[:m.surfaceStart], 2))
		for k, n := range m.fitted {
			values[k] = imag(rests[n])
		}
		noise, unexplained := m.noise(m.grid, image)/m.peak, robust.Spread(values)
		enough := max(0.02*noise, 0.01*unexplained, 1e-5)
		if size < enough || iteration == maxRefinements {
			if size > 30*enough && size > 1e-3 {
				m.add(finding.ModelUnsettled(iteration))
			}
			return weighted, image, unexplained > max(3*noise, 1e-3)
		}
		mixer.advance(m.parameters, step)
	}
}

// publish returns the model plus the residual image, on a grid whose lit pixels are given.
func (m *model) publish(grid surface.Grid, lit *sites, image []complex128) *surface.Field {
	f := m.newField(grid)
	f.Unwrapped, f.Sharp, f.Noise, f.Illumination = true, m.smooth == nil, m.noise(grid, image), make([]float64, grid.Len())
	for i := range f.Phase {
		x, y := grid.XY(i)
		f.Amplitude[i], f.Phase[i] = math.Sqrt(phasor.Norm(image[i])), math.NaN()
		if hub := m.Antenna.BlockageRadius; x*x+y*y < hub*hub {
			f.Amplitude[i] = m.measured.Interpolate(m.measured.Amplitude, x, y)
		}
	}
	m.eachSite(lit, func(n int, amplitude, phase float64, turn complex128) {
		i := lit.pixel[n]
		rest, more := m.compare(image[i], amplitude, turn)
		f.Illumination[i], f.Amplitude[i] = m.peak*max(amplitude, 0), m.peak*math.Sqrt(phasor.Norm(rest+complex(amplitude, 0)))
		if f.Phase[i] = phase + more; m.narrow != nil && math.IsNaN(m.measured.Interpolate(m.measured.Phase, lit.x[n], lit.y[n])) {
			f.Phase[i] = math.NaN()
		}
	})

	var changes []float64
	if grid == m.grid {
		for _, i := range lit.pixel {
			if change := f.Phase[i] - m.measured.Phase[i]; !math.IsNaN(change) {
				changes = append(changes, math.Remainder(change, 2*math.Pi)/m.K)
			}
		}
		m.Corrections = append(m.Corrections, newCorrection("Blur and ringing of the finite raster", changes, nil))
	}
	if m.pointing != (surface.Offsets{}) {
		for n, i := range lit.pixel {
			f.Phase[i] += f.OffsetPhase(m.Antenna, m.pointing, lit.x[n], lit.y[n])
		}
	}
	return f
}
