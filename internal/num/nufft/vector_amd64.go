package nufft

import "github.com/radio-holography/holo/internal/num/simd"

// None of these may be given empty slices.

func (r run) spread(grid []node, stride int) {
	if !simd.AVX2 {
		r.spreadGo(grid, stride)
		return
	}
	spreadAVX2(&grid[0], &r.corners[0], &r.weights[0], &r.factors[0], &r.values[0], len(r.corners), stride, r.width)
}

func (r run) interpolate(grid []node, stride int) {
	if !simd.AVX2 {
		r.interpolateGo(grid, stride)
		return
	}
	interpolateAVX2(&grid[0], &r.corners[0], &r.weights[0], &r.factors[0], &r.values[0], len(r.corners), stride, r.width)
}

func (p linePair) load(cells []float32, slots []int32, gains []float32) {
	if !simd.AVX2 {
		p.loadGo(cells, slots, gains)
		return
	}
	loadAVX2(&p.nodes[0], &cells[0], &gains[0], &slots[0], len(slots), p.step, p.pitch)
}

func (p linePair) store(cells []float32, slots []int32, gains []float32) {
	if !simd.AVX2 {
		p.storeGo(cells, slots, gains)
		return
	}
	storeAVX2(&p.nodes[0], &cells[0], &gains[0], &slots[0], len(slots), p.step, p.pitch)
}

func (p *pieces) evaluate(dst []taps, offsets []float32) {
	if !simd.AVX2 {
		p.evaluateGo(dst, offsets)
		return
	}
	evaluateAVX2(&dst[0], &p[0], &offsets[0], len(offsets))
}

func combineRows(dst *[stripWidth]complex128, weights, rows []complex128, stride int) {
	if !simd.AVX2 {
		combineRowsGo(dst, weights, rows, stride)
		return
	}
	combineRowsAVX2(&dst[0], &weights[0], &rows[0], len(weights), stride)
}
