package fft

import (
	"unsafe"

	"github.com/radio-holography/holo/internal/num/simd"
)

func (p *pass[F]) apply(cells []F) {
	if !simd.AVX2 || p.radix > 5 {
		p.applyGo(cells)
		return
	}
	data, twiddles := unsafe.Pointer(&cells[0]), unsafe.Pointer(&p.twiddles[0])
	n := len(cells) / cellLen[F]()
	if unsafe.Sizeof(F(0)) == 4 {
		pass32AVX2((*float32)(data), (*float32)(twiddles), n, p.radix, p.span)
	} else {
		pass64AVX2((*float64)(data), (*float64)(twiddles), n, p.radix, p.span)
	}
}

// applyGo is the pass in plain Go, for any radix.
func (p *pass[F]) applyGo(cells []F) {
	width := cellLen[F]()
	stride := p.span * width
	var pairs []F
	if p.radix%2 == 1 {
		var small [8]F
		pairs = append(small[:0], make([]F, 2*(p.radix-1))...)
	}
	for block := 0; block < len(cells); block += p.radix * stride {
		for k := range p.span {
			x, twiddles := cells[block+k*width:], p.twiddles[2*k*(p.radix-1):]
			switch p.radix {
			case 2:
				butterfly2(x[:width], x[stride:], twiddles)
			case 4:
				butterfly4(x[:width], x[stride:], x[2*stride:], x[3*stride:], twiddles)
			default:
				for lane := 0; lane < width; lane += 2 {
					butterflyOdd(x[lane:], stride, twiddles, p.roots, pairs)
				}
			}
		}
	}
}

func times[F Float](ar, ai, br, bi F) (re, im F) { return ar*br - ai*bi, ar*bi + ai*br }

func butterfly2[F Float](a, b, w []F) {
	b = b[:len(a)]
	for i := 1; i < len(a); i += 2 {
		br, bi := times(b[i-1], b[i], w[0], w[1])
		a[i-1], a[i], b[i-1], b[i] = a[i-1]+br, a[i]+bi, a[i-1]-br, a[i]-bi
	}
}

func butterfly4[F Float](a, b, c, d, w []F) {
	b, c, d, w = b[:len(a)], c[:len(a)], d[:len(a)], w[:6]
	for i := 1; i < len(a); i += 2 {
		br, bi := times(b[i-1], b[i], w[0], w[1])
		cr, ci := times(c[i-1], c[i], w[2], w[3])
		dr, di := times(d[i-1], d[i], w[4], w[5])
		sumR, sumI, difR, difI := a[i-1]+cr, a[i]+ci, a[i-1]-cr, a[i]-ci
		a[i-1], a[i] = sumR+(br+dr), sumI+(bi+di)
		c[i-1], c[i] = sumR-(br+dr), sumI-(bi+di)
		b[i-1], b[i] = difR-(bi-di), difI+(br-dr)
		d[i-1], d[i] = difR+(bi-di), difI-(br-dr)
	}
}

// butterflyOdd transforms one lane. Inputs j and −j meet conjugate roots, so
// their sum needs only the cosine and their difference only the sine, and the
// same products serve outputs q and −q. pairs is scratch for those sums.
func butterflyOdd[F Float](x []F, stride int, w, roots, pairs []F) {
	radix := len(roots) / 2
	firstR, firstI := x[0], x[1]
	for j := 1; 2*j < radix; j++ {
		k := radix - j
		ar, ai := times(x[j*stride], x[j*stride+1], w[2*j-2], w[2*j-1])
		br, bi := times(x[k*stride], x[k*stride+1], w[2*k-2], w[2*k-1])
		*(*[4]F)(pairs[4*j-4:]) = [4]F{ar + br, ai + bi, ar - br, ai - bi}
		x[0] += ar + br
		x[1] += ai + bi
	}
	for q := 1; 2*q < radix; q++ {
		evenR, evenI := firstR, firstI
		var oddR, oddI F
		for rest, root := pairs, q; len(rest) >= 4; rest, root = rest[4:], root+q {
			if root >= radix {
				root -= radix
			}
			cos, sin := roots[2*root], roots[2*root+1]
			evenR, evenI = evenR+cos*rest[0], evenI+cos*rest[1]
			oddR, oddI = oddR+sin*rest[2], oddI+sin*rest[3]
		}
		x[q*stride], x[q*stride+1] = evenR-oddI, evenI+oddR
		x[(radix-q)*stride], x[(radix-q)*stride+1] = evenR+oddI, evenI-oddR
	}
}
