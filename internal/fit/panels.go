package fit

import (
	"math"

	"github.com/radio-holography/holo/internal/num/parallel"
)

// maxDegree is the highest degree of a panel's polynomial. Finer waviness has little effect on the panel's plane.
const maxDegree = 7

// termsTo returns the number of monomials in two variables up to a degree.
func termsTo(degree int) int { return (degree + 1) * (degree + 2) / 2 }

const maxTerms = (maxDegree + 1) * (maxDegree + 2) / 2

// polynomials is the basis of the surface of a panelled dish: on each panel, polynomials that are orthonormal over its
// area and zero elsewhere. The first three are the panel's plane, and the rest its waviness, which therefore holds no
// plane. Coefficient t of panel p has the index t·len(panels) + p, so that each degree is one run.
type polynomials struct {
	panels []polynomialPanel
	degree int // the highest of any panel
}

type polynomialPanel struct {
	x0, y0 float64
	axes   [2][2]float64 // turn x − x0, y − y0 into ξ, η, which run to about ±1
	area   float64
	// factor is the lower Cholesky factor of the monomials' Gram matrix, by rows. It has a row for each term in use.
	factor [][]float64
}

// newPolynomials gives each region as high a degree as a raster of the given resolution could see, and at least the
// third if it has the nodes for that.
func newPolynomials(nodes *sites, area []float64, resolution float64) *polynomials {
	b := &polynomials{panels: make([]polynomialPanel, nodes.regions())}
	degrees := make([]int, len(b.panels))
	parallel.For(len(b.panels), func(p int) {
		lo, hi := nodes.starts[p], nodes.starts[p+1]
		if lo == hi {
			return
		}
		panel := &b.panels[p]
		panel.setAxes(nodes.x[lo:hi], nodes.y[lo:hi], area[lo:hi])
		degree := min(max(int(math.Sqrt(2*panel.area)/resolution-0.5), 3), maxDegree)
		for degree > 0 && 2*termsTo(degree) > hi-lo {
			degree--
		}
		panel.factorise(nodes.x[lo:hi], nodes.y[lo:hi], area[lo:hi], degree)
		degrees[p] = degree
	})
	for _, degree := range degrees {
		b.degree = max(b.degree, degree)
	}
	return b
}

// setAxes whitens the coordinates, which keeps the Gram matrix well conditioned on a long, thin panel.
func (p *polynomialPanel) setAxes(x, y, area []float64) {
	for i, w := range area {
		p.area += w
		p.x0 += w * x[i]
		p.y0 += w * y[i]
	}
	p.x0, p.y0 = p.x0/p.area, p.y0/p.area
	xx, xy, yy := 1e-9*p.area, 0.0, 1e-9*p.area // not zero for a single node
	for i, w := range area {
		dx, dy := x[i]-p.x0, y[i]-p.y0
		w *= 3 / p.area // a uniform ξ from −1 to 1 has a variance of a third
		xx += w * dx * dx
		xy += w * dx * dy
		yy += w * dy * dy
	}
	across := math.Sqrt(yy - xy*xy/xx)
	p.axes = [2][2]float64{{1 / math.Sqrt(xx), 0}, {-xy / xx / across, 1 / across}}
}

// monomials fills dst with ξ^a·η^b in order of degree. Its length must be termsTo of some degree.
func (p *polynomialPanel) monomials(dst []float64, x, y float64) {
	x, y = x-p.x0, y-p.y0
	xi, eta := p.axes[0][0]*x, p.axes[1][0]*x+p.axes[1][1]*y
	dst[0] = 1
	for from, n := 0, 1; from+n < len(dst); from, n = from+n, n+1 {
		lower, higher := dst[from:][:n], dst[from+n:][:n+1]
		for k, m := range lower {
			higher[k] = m * xi
		}
		higher[n] = lower[n-1] * eta
	}
}

// moments returns the sums of the monomials up to a degree, times the values.
func (p *polynomialPanel) moments(x, y, values []float64, terms int) []float64 {
	sums, monomials := make([]float64, terms), make([]float64, terms)
	for i, value := range values {
		p.monomials(monomials, x[i], y[i])
		for t, m := range monomials {
			sums[t] += m * value
		}
	}
	return sums
}

// factorise sets factor, for as high a degree up to the one given as the nodes determine.
func (p *polynomialPanel) factorise(x, y, area []float64, degree int) {
	moments := p.moments(x, y, area, termsTo(2*degree))
	type powers struct{ degree, eta int }
	var terms []powers
	for d := range degree + 1 {
		for eta := range d + 1 {
			row := make([]float64, len(terms)+1)
			terms = append(terms, powers{d, eta})
			for t, other := range terms {
				gram := moments[termsTo(d+other.degree-1)+eta+other.eta] / p.area
				sum, before := gram, row
				if t < len(p.factor) {
					before = p.factor[t]
				}
				for k := range t {
					sum -= row[k] * before[k]
				}
				switch {
				case t < len(p.factor):
					row[t] = sum / before[t]
				case sum > 1e-10*gram:
					row[t] = math.Sqrt(sum)
				default: // this monomial is a combination of the others on these nodes
					p.factor = p.factor[:termsTo(d-1)]
					return
				}
			}
			p.factor = append(p.factor, row)
		}
	}
}

// ends returns the end of the coefficients of the planes, and of each higher degree.
func (b *polynomials) ends() []int {
	var ends []int
	for degree := 1; degree <= max(b.degree, 1); degree++ {
		ends = append(ends, termsTo(degree)*len(b.panels))
	}
	return ends
}

type polynomialTable struct {
	*polynomials
	*sites
}

func (b *polynomials) at(s *sites) table { return polynomialTable{b, s} }

// eachPanel visits, on all cores, the panels that have terms among the first count coefficients.
func (t polynomialTable) eachPanel(count int, visit func(p int, panel *polynomialPanel, terms, lo, hi int)) {
	parallel.Chunks(len(t.panels), 8, func(from, to int) {
		for p := from; p < to; p++ {
			if terms := min(count/len(t.panels), len(t.panels[p].factor)); terms > 0 {
				visit(p, &t.panels[p], terms, t.starts[p], t.starts[p+1])
			}
		}
	})
}

func (t polynomialTable) add(dst, coefficients []float64) {
	t.eachPanel(len(coefficients), func(p int, panel *polynomialPanel, terms, lo, hi int) {
		var plain, storage [maxTerms]float64
		for k := terms - 1; k >= 0; k-- {
			plain[k] = (plain[k] + coefficients[k*len(t.panels)+p]) / panel.factor[k][k]
			for m, f := range panel.factor[k][:k] {
				plain[m] -= f * plain[k]
			}
		}
		monomials := storage[:terms]
		for i := lo; i < hi; i++ {
			panel.monomials(monomials, t.x[i], t.y[i])
			var sum float64
			for k, m := range monomials {
				sum += m * plain[k]
			}
			dst[i] += sum
		}
	})
}

func (t polynomialTable) project(dst, values []float64) {
	clear(dst)
	t.eachPanel(len(dst), func(p int, panel *polynomialPanel, terms, lo, hi int) {
		sums := panel.moments(t.x[lo:hi], t.y[lo:hi], values[lo:hi], terms)
		for k, row := range panel.factor[:terms] {
			for m, f := range row[:k] {
				sums[k] -= f * sums[m]
			}
			sums[k] /= row[k]
			dst[k*len(t.panels)+p] = sums[k]
		}
	})
}
