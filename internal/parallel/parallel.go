// Package parallel spreads loops over all cores.
//
// The division of work never depends on the number of cores, so a loop whose
// iterations write separate results gives the same bits on every machine.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls f(i) for each i in [0, n), on all cores and in no fixed order, and
// returns when all calls have. Calls may nest. If f panics, the iterations not
// yet begun are skipped and For panics with the same value.
func For(n int, f func(i int)) {
	workers := min(n, runtime.GOMAXPROCS(0))
	if workers <= 1 {
		for i := range n {
			f(i)
		}
		return
	}
	var next atomic.Int64
	var failure atomic.Pointer[any]
	var wg sync.WaitGroup
	work := func() {
		defer wg.Done()
		defer func() {
			if r := recover(); r != nil {
				failure.CompareAndSwap(nil, &r)
			}
		}()
		for i := int(next.Add(1)) - 1; i < n && failure.Load() == nil; i = int(next.Add(1)) - 1 {
			f(i)
		}
	}
	wg.Add(workers)
	for range workers - 1 {
		go work()
	}
	work()
	wg.Wait()
	if r := failure.Load(); r != nil {
		panic(*r)
	}
}

// Chunks calls f(lo, hi) for the ranges [0, size), [size, 2·size), … that cover
// [0, n), as For does. lo/size numbers the chunk. size must be positive.
func Chunks(n, size int, f func(lo, hi int)) {
	For((n+size-1)/size, func(i int) { f(i*size, min(n, (i+1)*size)) })
}
