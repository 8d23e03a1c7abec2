package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/radio-holography/holo/internal/num/simd"
)

func noise(n int) []complex128 {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	data := make([]complex128, n)
	for i := range data {
		data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return data
}

func relativeError(got, want []complex128) float64 {
	return cmplxs.Distance(got, want, 2) / cmplxs.Norm(want, 2)
}

func directDFT(data []complex128, nx, ny int, sign float64) []complex128 {
	out := make([]complex128, len(data))
	for k := range out {
		for i, v := range data {
			turns := float64(k%nx*(i%nx)%nx)/float64(nx) + float64(k/nx*(i/nx)%ny)/float64(ny)
			out[k] += v * cmplx.Rect(1, sign*2*math.Pi*turns)
		}
	}
	return out
}

func gonumForward(data []complex128, x, y *fourier.CmplxFFT) {
	nx := x.Len()
	for row := range slices.Chunk(data, nx) {
		x.Coefficients(row, row)
	}
	column := make([]complex128, y.Len())
	for i := range nx {
		for j := range column {
			column[j] = data[j*nx+i]
		}
		for j, v := range y.Coefficients(column, column) {
			data[j*nx+i] = v
		}
	}
}

func TestMatchesDirectSum(t *testing.T) {
	for nx := 1; nx <= 50; nx++ {
		ny := 1 + nx*5%9
		plan := NewPlan2D(nx, ny)
		for sign, transform := range map[float64]func([]complex128){-1: plan.Forward, 1: plan.Inverse} {
			want := directDFT(noise(nx*ny), nx, ny, sign)
			simd.EachPath(func(path string) {
				got := noise(nx * ny)
				transform(got)
				if e := relativeError(got, want); !(e < 1e-14) {
					t.Errorf("%s: %d×%d, sign %+g: error %g", path, nx, ny, sign, e)
				}
			})
		}
	}
}

func TestMatchesGonum(t *testing.T) {
	for _, shape := range [][2]int{{64, 64}, {512, 128}, {360, 250}, {111, 154}, {6, 1024}} {
		nx, ny := shape[0], shape[1]
		want := noise(nx * ny)
		gonumForward(want, fourier.NewCmplxFFT(nx), fourier.NewCmplxFFT(ny))
		simd.EachPath(func(path string) {
			got := noise(nx * ny)
			NewPlan2D(nx, ny).Forward(got)
			if e := relativeError(got, want); !(e < 1e-13) {
				t.Errorf("%s: %d×%d: error %g", path, nx, ny, e)
			}
		})
	}
}

func TestSinglePrecisionLine(t *testing.T) {
	const n, lane = 600, 5
	data := noise(n)
	want := directDFT(data, n, 1, 1)
	simd.EachPath(func(path string) {
		line, cells, got := LineOf[float32](n), make([]float32, 16*n), make([]complex128, n)
		for i, v := range data {
			at := 16*line.Slot(i) + 2*lane
			cells[at], cells[at+1] = float32(real(v)), float32(imag(v))
		}
		line.Transform(cells)
		for k := range got {
			got[k] = complex128(complex(cells[16*k+2*lane], cells[16*k+2*lane+1]))
		}
		if e := relativeError(got, want); !(e < 3e-7) {
			t.Errorf("%s: error %g", path, e)
		}
	})
}

func TestConcurrentCallsOnAnyCoreCountAgree(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	plan, want := NewPlan2D(250, 240), noise(250*240)
	plan.Forward(want)
	runtime.GOMAXPROCS(5)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			got := noise(len(want))
			if plan.Forward(got); !slices.Equal(got, want) {
				t.Error("results differ")
			}
		})
	}
	wg.Wait()
}

func TestWrongLengthIsRefused(t *testing.T) {
	defer func() {
		if r := recover(); r != "fft: 63 values for a plan of 8×8" {
			t.Errorf("recovered %v", r)
		}
	}()
	NewPlan2D(8, 8).Forward(noise(63))
}

func TestSize(t *testing.T) {
	for n, want := range map[int]int{0: 4, 5: 8, 64: 64, 65: 72, 111: 120, 513: 540} {
		if got := Size(n); got != want {
			t.Errorf("Size(%d) = %d, want %d", n, got, want)
		}
	}
}

func BenchmarkForward(b *testing.B) {
	for _, n := range []int{64, 128, 240, 256, 512} {
		data := make([]complex128, n*n) // Zeros do not overflow on repetition.
		simd.EachPath(func(path string) {
			b.Run(fmt.Sprint(n, "/", path), func(b *testing.B) {
				plan := NewPlan2D(n, n)
				for b.Loop() {
					plan.Forward(data)
				}
			})
		})
		b.Run(fmt.Sprint(n, "/gonum"), func(b *testing.B) {
			line := fourier.NewCmplxFFT(n)
			for b.Loop() {
				gonumForward(data, line, line)
			}
		})
	}
}
