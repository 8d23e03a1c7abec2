package spline

// OfSide returns the lattice that covers a disc with n × n coefficients, x fastest. n must be at least 3.
func OfSide(radius float64, n int) Lattice {
	return Lattice{n: n, radius: radius, spacing: 2 * radius / float64(n-2)}
}

// Add is the transpose of At: it shares a value out among the coefficients that matter at a place.
func (s Lattice) Add(coefficients []float64, f *Footprint, value float64) {
	x0, x1, x2 := value*float64(f.x[0]), value*float64(f.x[1]), value*float64(f.x[2])
	for j, y := range f.y {
		row, y := coefficients[int(f.corner)+j*s.n:][:3], float64(y)
		row[0], row[1], row[2] = row[0]+y*x0, row[1]+y*x1, row[2]+y*x2
	}
}
