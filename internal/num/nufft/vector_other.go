//go:build !amd64

package nufft

func (r run) spread(grid []node, stride int)      { r.spreadGo(grid, stride) }
func (r run) interpolate(grid []node, stride int) { r.interpolateGo(grid, stride) }

func (p linePair) load(cells []float32, slots []int32, gains []float32) {
	p.loadGo(cells, slots, gains)
}
func (p linePair) store(cells []float32, slots []int32, gains []float32) {
	p.storeGo(cells, slots, gains)
}

func (p *pieces) evaluate(dst []taps, offsets []float32) { p.evaluateGo(dst, offsets) }

func combineRows(dst *[stripWidth]complex128, weights, rows []complex128, stride int) {
	combineRowsGo(dst, weights, rows, stride)
}
