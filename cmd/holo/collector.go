package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// spareBytes is the garbage that may gather beside a large heap.
const spareBytes = 32 << 20

// paceCollector keeps a large reduction from doubling its memory between collections, as Go would let it. The heap is
// nearly all numbers, so collecting it often costs little. It calls itself after each collection.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	type sentinel struct{ _ *int } // the pointer gives it an allocation of its own
	runtime.AddCleanup(new(sentinel), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		const least, usual = 10, 100 // per cent
		debug.SetGCPercent(int(min(max(100*spareBytes/(live[0].Value.Uint64()+1), least), usual)))
		paceCollector()
	}, struct{}{})
}
