package nufft

import "github.com/radio-holography/holo/internal/num/simd"

// spread adds to the grid each point's value times its factors and its kernel.
func (r run) spread(grid []node, stride int) {
	if simd.AVX2 {
		spreadAVX2(&grid[0], &r.corners[0], &r.weights[0], &r.factors[0], &r.values[0], len(r.corners), stride, r.width)
		return
	}
	for i, corner := range r.corners {
		re, im, f := real(r.values[i]), imag(r.values[i]), &r.factors[i]
		v0, v1, v2, v3 := re*f[0]-im*f[1], re*f[1]+im*f[0], re*f[2]-im*f[3], re*f[3]+im*f[2]
		v4, v5, v6, v7 := re*f[4]-im*f[5], re*f[5]+im*f[4], re*f[6]-im*f[7], re*f[7]+im*f[6]
		alongX := r.weights[2*i][:r.width]
		for b, wy := range r.weights[2*i+1][:r.width] {
			row := grid[int(corner)+b*stride:][:len(alongX)]
			for a, wx := range alongX {
				g, w := &row[a], wx*wy
				g[0] += w * v0
				g[1] += w * v1
				g[2] += w * v2
				g[3] += w * v3
				g[4] += w * v4
				g[5] += w * v5
				g[6] += w * v6
				g[7] += w * v7
			}
		}
	}
}

// interpolate is the transpose of spread: it adds to each point's value.
func (r run) interpolate(grid []node, stride int) {
	if simd.AVX2 {
		interpolateAVX2(&grid[0], &r.corners[0], &r.weights[0], &r.factors[0], &r.values[0], len(r.corners), stride, r.width)
		return
	}
	for i, corner := range r.corners {
		var v0, v1, v2, v3, v4, v5, v6, v7 float32
		alongX := r.weights[2*i][:r.width]
		for b, wy := range r.weights[2*i+1][:r.width] {
			row := grid[int(corner)+b*stride:][:len(alongX)]
			for a, wx := range alongX {
				g, w := &row[a], wx*wy
				v0, v1, v2, v3 = v0+w*g[0], v1+w*g[1], v2+w*g[2], v3+w*g[3]
				v4, v5, v6, v7 = v4+w*g[4], v5+w*g[5], v6+w*g[6], v7+w*g[7]
			}
		}
		f := &r.factors[i]
		r.values[i] += complex(
			v0*f[0]-v1*f[1]+v2*f[2]-v3*f[3]+v4*f[4]-v5*f[5]+v6*f[6]-v7*f[7],
			v0*f[1]+v1*f[0]+v2*f[3]+v3*f[2]+v4*f[5]+v5*f[4]+v6*f[7]+v7*f[6])
	}
}
