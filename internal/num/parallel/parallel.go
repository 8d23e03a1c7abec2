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
	l := &loop{n: n, body: f}
	l.pending.Add(n)
	for range workers - 1 {
		go l.work()
	}
	l.work()
	l.pending.Wait()
	if l.failure != nil {
		panic(l.failure)
	}
}

// A loop counts unfinished iterations rather than workers, so that on a busy
// machine the caller never waits for a worker that has yet to be scheduled.
type loop struct {
	n       int
	body    func(int)
	next    atomic.Int64
	pending sync.WaitGroup
	once    sync.Once
	failure any
}

func (l *loop) work() {
	claimed := 0
	defer func() {
		if r := recover(); r != nil {
			l.once.Do(func() { l.failure = r })
			claimed += max(0, l.n-int(l.next.Swap(int64(l.n))))
		}
		if claimed > 0 {
			l.pending.Add(-claimed)
		}
	}()
	for i := int(l.next.Add(1)) - 1; i < l.n; i = int(l.next.Add(1)) - 1 {
		claimed++
		l.body(i)
	}
}

// Chunks calls f(lo, hi) for the ranges [0, size), [size, 2·size), … that cover
// [0, n), as For does. lo/size numbers the chunk. size must be positive.
func Chunks(n, size int, f func(lo, hi int)) {
	For((n+size-1)/size, func(i int) { f(i*size, min(n, (i+1)*size)) })
}
