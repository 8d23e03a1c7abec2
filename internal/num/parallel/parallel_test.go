package parallel

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func eachCoreCount(f func(cores int)) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(cores)
		f(cores)
	}
}

func TestNestedLoopsVisitEachIndexOnce(t *testing.T) {
	eachCoreCount(func(cores int) {
		for _, n := range []int{0, 1, 2, 50} {
			visits := make([]atomic.Int32, n*n)
			For(n, func(i int) { For(n, func(j int) { visits[i*n+j].Add(1) }) })
			for i := range visits {
				if got := visits[i].Load(); got != 1 {
					t.Fatalf("%d cores, n = %d: index %d visited %d times", cores, n, i, got)
				}
			}
		}
	})
}

func TestChunkBoundariesAreFixed(t *testing.T) {
	eachCoreCount(func(cores int) {
		got := make([][2]int, 3)
		Chunks(10, 4, func(lo, hi int) { got[lo/4] = [2]int{lo, hi} })
		if want := [][2]int{{0, 4}, {4, 8}, {8, 10}}; !slices.Equal(got, want) {
			t.Errorf("%d cores: chunks %v, want %v", cores, got, want)
		}
		Chunks(0, 4, func(lo, hi int) { t.Errorf("chunk [%d, %d) of nothing", lo, hi) })
	})
}

func TestPanicReachesTheCaller(t *testing.T) {
	eachCoreCount(func(cores int) {
		for _, from := range []int{0, 40, 99} {
			func() {
				defer func() {
					if r := recover(); r != "broken" {
						t.Errorf("%d cores: recovered %v", cores, r)
					}
				}()
				For(100, func(i int) {
					runtime.Gosched()
					if i >= from {
						panic("broken")
					}
				})
			}()
		}
	})
}
