package fit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/parallel"
)

// squares returns a layout that stands in for panels when the uncertainty of a dish without any is wanted.
func squares(dish *reflector.Reflector) *reflector.Layout {
	const across = 8
	side := 2 * dish.Radius() / across
	layout := &reflector.Layout{PanelAt: func(x, y float64) int {
		index := func(t float64) int { return min(max(int(t/side+across/2), 0), across-1) }
		return index(y)*across + index(x)
	}}
	for n := range across * across {
		c := reflector.Point{X: (float64(n%across) + 0.5 - across/2) * side, Y: (float64(n/across) + 0.5 - across/2) * side}
		layout.Panels = append(layout.Panels, reflector.Panel{Centre: c, Adjusters: []reflector.Point{c}, Outline: []reflector.Point{{X: c.X + side/2, Y: c.Y + side/2}}})
	}
	return layout
}

// A gauge is the linear map from a surface at the nodes to the heights at the adjusters of each panel's best fit by
// area, without the modes of the best-fit paraboloid.
type gauge struct {
	*fit
	model     panelfit.Model
	fits      []panelfit.Fit
	adjusters sites
	panel     []int // of each adjuster
	leverage  []float64
	modes     columns   // at the adjusters, with unit mean squares
	noise     []float64 // the variance of each height from white noise alone, as package adjusters will state it
	shape     []float64 // how any further variance is shared out among the adjusters
}

// newGauge takes the model of the panels, if there are any.
func (f *fit) newGauge(model panelfit.Model) *gauge {
	if f.dish.Layout == nil {
		model = panelfit.Piston
	}
	g := &gauge{fit: f, model: model}
	cell := f.cell()
	points := &panelfit.Points{X: f.nodes.x, Y: f.nodes.y, Weight: f.area, PerCell: float64(len(f.area)) * cell / floats.Sum(f.area)}
	members := make([]panelfit.Fit, len(f.regions.Panels))
	for p := range members {
		for i := f.nodes.starts[p]; i < f.nodes.starts[p+1]; i++ {
			if f.measured[i] > 0 {
				members[p].Members = append(members[p].Members, i)
			}
		}
	}
	g.fits = panelfit.Again(f.regions, model, points, members)
	blur := 0.0
	if f.sharp {
		blur = f.resolution
	}
	for p, panel := range f.regions.Panels {
		for _, adjuster := range panel.Adjusters {
			if g.fits[p].Model != "" {
				g.adjusters.x, g.adjusters.y = append(g.adjusters.x, adjuster.X), append(g.adjusters.y, adjuster.Y)
				g.panel, g.leverage = append(g.panel, p), append(g.leverage, g.fits[p].Leverage(adjuster, blur))
			}
		}
	}
	if len(g.panel) > 2*bestFitModes {
		ones := make([]float64, len(g.panel))
		floats.AddConst(1, ones)
		g.modes = newShapes(&g.adjusters, ones, bestFitModes, modeErrors(f.observations[0].Kernel.Rays())).at(&g.adjusters).(columns)
	}
	return g
}

// weigh sets noise and shape from the observations' white noise.
func (g *gauge) weigh() {
	precision := make([]float64, len(g.fits)) // of each panel's mean height
	for _, o := range g.observations {
		noise := o.fieldNoise() * o.Resolution / g.dish.Diameter
		for p := range precision {
			for _, i := range g.fits[p].Members {
				signal := o.amplitude[i] * o.sensitivity[i] / noise
				precision[p] += g.area[i] * signal * signal
			}
		}
	}
	g.noise, g.shape = make([]float64, len(g.panel)), make([]float64, len(g.panel))
	for n, p := range g.panel {
		g.noise[n] = g.leverage[n] / precision[p]
		// The weather's errors are fainter where the dish is, so they vary less than the noise's.
		g.shape[n] = g.noise[n] * math.Sqrt(precision[p]/g.fits[p].Weight)
	}
}

func (g *gauge) removeModes(heights []float64) {
	for _, mode := range g.modes {
		floats.AddScaled(heights, -floats.Dot(mode, heights)/float64(len(mode)), mode)
	}
}

// rms returns the rms of the heights that a surface gives.
func (g *gauge) rms(errors []float64) float64 {
	heights := make([]float64, len(g.panel))
	var coefficients []float64
	for n, p := range g.panel {
		if n == 0 || p != g.panel[n-1] {
			coefficients = g.fits[p].Solve(errors)
		}
		heights[n] = g.fits[p].At(coefficients, g.adjusters.x[n], g.adjusters.y[n])
	}
	g.removeModes(heights)
	return floats.Norm(heights, 2) / math.Sqrt(float64(len(heights)))
}

// probe returns the gradient, at the nodes, of a sum of the heights with random signs, each over the root of its shape.
func (g *gauge) probe(seed uint64) []float64 {
	signs, random := make([]float64, len(g.panel)), rand.NewPCG(seed, 2)
	for n := range signs {
		signs[n] = (float64(random.Uint64()&2) - 1) / math.Sqrt(g.shape[n])
	}
	g.removeModes(signs)
	gradient := make([]float64, len(g.area))
	var storage [panelfit.MaxTerms]float64
	var sums []float64
	for n, p := range g.panel {
		if sums == nil {
			sums = make([]float64, g.fits[p].Len())
		}
		floats.AddScaled(sums, signs[n], g.fits[p].Basis(&storage, g.adjusters.x[n], g.adjusters.y[n]))
		if n+1 == len(g.panel) || g.panel[n+1] != p {
			g.fits[p].Transpose(gradient, sums)
			sums = nil
		}
	}
	return gradient
}

// variances are the mean variance of the adjusters' heights over their shapes, and its parts.
type variances struct {
	total, noise, prior float64
	processes           [processCount]float64
}

// The probes are as many as make this many samples in all, within limits. A small raster has few independent errors, so
// one probe says less about it.
const (
	probeSamples = 40000
	fewestProbes = 2
	mostProbes   = 6
)

// probeRemainder ends a probe's solve, when the last third of its iterations added less than this share of the variance.
const probeRemainder = 0.03

// measureVariances estimates the trace of the heights' covariance by Hutchinson's method.
//
// For a probe z, and y = Hessian⁻¹·z, the error of the sum that z stands for has the variance zᵀy. It is linear in the
// disturbances, which are independent, so that splits exactly into the part from each.
func (s *system) measureVariances(g *gauge) (mean variances) {
	samples := 0
	for _, p := range s.parts {
		samples += len(p.U)
	}
	each := make([]variances, min(max(probeSamples/samples/2*2, fewestProbes), mostProbes))
	parallel.For(len(each), func(n int) {
		own, v, z, probe := s.clone(), &each[n], make([]float64, s.size), g.probe(uint64(n))
		for _, b := range s.surface {
			b.project(b.of(z, false), probe)
		}
		y := own.solve(z, nil, func(p progress) bool { return len(p) > 3 && p.recent(2+len(p)/3) < probeRemainder*p.total() })
		v.total = floats.Dot(z, y)
		v.prior = floats.Dot(floats.MulTo(z, y, s.precision), y)
		own.forward(y, false)
		for _, p := range own.parts {
			v.noise += dot(p.samples, p.samples)
			p.filter.transpose(p.samples)
			for _, k := range p.filter.active {
				pull := p.pull(k, p.samples)
				part := floats.Dot(pull, p.covariance(p.filter.processes[k], pull))
				v.processes[k] += part
				v.noise -= part
			}
		}
	})
	share := 1 / float64(len(each)*len(g.panel))
	for _, v := range each {
		mean.total += share * v.total
		mean.noise += share * v.noise
		mean.prior += share * v.prior
		floats.AddScaled(mean.processes[:], share, v.processes[:])
	}
	return mean
}
