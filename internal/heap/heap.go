// Package heap suits the heap to a short run, as a side effect of being imported. From the runtime's own start of 4 MB,
// a small reduction would spend a fifth of its time on collections and page faults. The package depends on so little
// that it is initialised early, while the heap is still nearly empty.
package heap

import "runtime/debug"

// headroom is how much a command may allocate before the first collection.
const headroom = 32 << 20

// ballast is never touched, so it takes no memory, but the collector counts it when it decides how soon to run.
var ballast []byte

func init() {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ballast = make([]byte, headroom)
	preferHugePages(len(ballast))
}
