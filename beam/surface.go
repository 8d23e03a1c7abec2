package beam

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/zernike"
)

// Ruze returns the efficiency of a surface whose half-path errors are normally distributed with the given rms.
func Ruze(rms, wavelength float64) float64 { return math.Exp(-squared(4 * math.Pi * rms / wavelength)) }

// SurfaceEfficiency returns the efficiency of the surface at each wavelength, by summing the field over its known
// pixels. Unlike [Ruze] it holds for any distribution of errors, such as a few panels far out. A tilt of the whole
// surface costs nothing, since the antenna is pointed for the peak.
func (d Dish) SurfaceEfficiency(wavelengths ...float64) []float64 {
	efficiencies := slices.Repeat([]float64{1}, len(wavelengths))
	if d.Error != nil {
		ap := d.samples()
		ap.level()
		for i, wavelength := range wavelengths {
			efficiencies[i] = ap.efficiency(wavelength)
		}
	}
	return efficiencies
}

// RMS returns the rms of the half-path error about its best plane, weighted by the field amplitude.
func (d Dish) RMS() float64 {
	if d.Error == nil {
		return 0
	}
	ap := d.samples()
	ap.level()
	var squares float64
	for i, path := range ap.path {
		squares += ap.area[i] * path * path / 4
	}
	return math.Sqrt(squares / floats.Sum(ap.area))
}

// CorrelationLength returns the distance ℓ at which the correlation of the half-path error falls to 1/e, as in
// Ruze's exp(−d²/ℓ²), averaged over eight directions. It is NaN for a perfect surface. A map cannot show a length
// below its own resolution.
func (d Dish) CorrelationLength() float64 {
	g, half := d.Grid, slices.Clone(d.Error)
	var sum, count float64
	for i, e := range half {
		if half[i] = e * d.Antenna.Obliquity(g.XY(i)); !math.IsNaN(e) {
			sum, count = sum+half[i], count+1
		}
	}
	floats.AddConst(-sum/count, half)
	if count == 0 {
		return math.NaN()
	}
	correlation := func(dx, dy int) float64 {
		var products, squares float64
		for j := 0; j+dy < g.N; j++ {
			for i := max(-dx, 0); i < g.N-max(dx, 0); i++ {
				if p, q := half[j*g.N+i], half[(j+dy)*g.N+i+dx]; !math.IsNaN(p + q) {
					products, squares = products+p*q, squares+(p*p+q*q)/2
				}
			}
		}
		return products / squares
	}
	lastDistance, last := 0.0, 1.0
	for lag := 1; lag < g.N; lag += 1 + lag/12 {
		var distance, mean float64
		for direction := range 8 {
			sin, cos := math.Sincos(float64(direction) * math.Pi / 8)
			dx, dy := math.Round(float64(lag)*cos), math.Round(float64(lag)*sin)
			distance, mean = distance+math.Hypot(dx, dy)*g.Pixel/8, mean+correlation(int(dx), int(dy))/8
		}
		if !(mean > 1/math.E) {
			return lastDistance + (distance-lastDistance)*(last-1/math.E)/(last-mean)
		}
		lastDistance, last = distance, mean
	}
	return math.NaN()
}

// An ErrorBeam is the broad pattern into which a rough surface scatters what it takes from the main beam.
type ErrorBeam struct {
	Power float64 // its share of all the power
	Width float64 // between its half-power points
	Peak  float64 // its power on the axis as an aperture efficiency, for comparison with [Budget.Total]
}

// Scatter returns the error beam of Ruze's theory, for errors with the given rms and correlation length. It holds
// where that length is well below the diameter.
//
// With δ the rms phase, the pattern is (2ℓ/D)² Σ Pₙ exp(−(πℓθ/λ)²/n)/n over n ≥ 1, Pₙ being the Poisson
// probabilities of mean δ².
func Scatter(rms, length, diameter, wavelength float64) ErrorBeam {
	variance := squared(4 * math.Pi * rms / wavelength)
	if !(variance > 0 && variance < 1e12 && length > 0) {
		return ErrorBeam{Power: -math.Expm1(-variance), Width: math.NaN(), Peak: math.NaN()}
	}
	reach, stride := 8*math.Sqrt(variance)+8, max(math.Floor(math.Sqrt(variance)/10), 1)
	pattern := func(square float64) (sum float64) {
		for n := max(math.Floor(variance-reach), 1); n < variance+reach; n += stride {
			logFactorial, _ := math.Lgamma(n + 1)
			sum += stride * math.Exp(n*math.Log(variance)-variance-logFactorial-square/n) / n
		}
		return sum
	}
	peak, low, high := pattern(0), 0.0, variance+2
	for range 50 {
		if middle := (low + high) / 2; pattern(middle) > peak/2 {
			low = middle
		} else {
			high = middle
		}
	}
	return ErrorBeam{
		Power: -math.Expm1(-variance), Width: 2 * math.Sqrt(low) * wavelength / (math.Pi * length),
		Peak: peak * squared(2*length/diameter),
	}
}

// A ZernikeTerm is one polynomial of ANSI Z80.28. M ≥ 0 goes with cos mφ and M < 0 with sin |m|φ, φ running from +x
// toward +y.
type ZernikeTerm struct {
	N, M int
	Name string  // such as "coma x"; "" if it has none
	RMS  float64 // its coefficient, which is its signed rms over the whole disc
}

// Zernike fits the polynomials up to a radial order to the half-path error, with every known pixel counting alike.
func (d Dish) Zernike(order int) ([]ZernikeTerm, error) {
	if order < 0 || order > zernike.MaxOrder {
		return nil, fmt.Errorf("a Zernike order of %d is out of range: give 0 to %d", order, zernike.MaxOrder)
	}
	ap, radius := d.samples(), d.Antenna.Radius()
	row := make([]float64, zernike.Count(order))
	normal := lsq.New(len(row))
	for i, path := range ap.path {
		zernike.Fill(row, order, ap.x[i]/radius, ap.y[i]/radius)
		normal.Add(row, -path/2, 1)
	}
	coefficients := normal.Solve()
	if coefficients == nil {
		return nil, fmt.Errorf("the map covers too little of the dish for Zernike terms of order %d: ask for a lower order", order)
	}
	var terms []ZernikeTerm
	for i, term := range zernike.Terms(order) {
		terms = append(terms, ZernikeTerm{term.N, term.M, term.Name(), coefficients[i]})
	}
	return terms, nil
}
