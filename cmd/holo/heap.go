package main

import "runtime/debug"

// headroom is how much a command may allocate before the first collection.
const headroom = 32 << 20

// ballast is never touched, so it takes no memory, but the collector counts it when it decides how soon to run.
var ballast []byte

// prepareHeap suits the heap to a short run. From the runtime's own start of 4 MB, a small reduction would spend a
// fifth of its time on collections and page faults.
func prepareHeap() {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ballast = make([]byte, headroom)
	preferHugePages(len(ballast))
}
