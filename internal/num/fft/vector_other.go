//go:build !amd64

package fft

func (p *pass[F]) apply(cells []F)                  { p.applyGo(cells) }
func (s strip) load(cells []float64, slots []int32) { s.loadGo(cells, slots) }
func (s strip) store(cells []float64)               { s.storeGo(cells) }
