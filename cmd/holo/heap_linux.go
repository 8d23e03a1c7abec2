package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the kernel to back the next size bytes of the heap with 2 MB pages, as many systems do only
// on request. It marks a block and frees it, so that the allocator hands that block out first.
func preferHugePages(size int) {
	if unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
