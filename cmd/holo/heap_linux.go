package main

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the kernel to back the next size bytes of the heap with 2 MB pages, as many systems do only
// on request. It marks a block and frees it, so that the allocator hands that block out first. It then has the start
// of the block paged in, which changes no content, so that the command does not wait while those pages are cleared.
func preferHugePages(size int) {
	block := make([]byte, size)
	start := uintptr(unsafe.Pointer(unsafe.SliceData(block)))
	if unix.Madvise(block, unix.MADV_HUGEPAGE) == nil {
		runtime.GC()
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, uintptr(size*3/8), unix.MADV_POPULATE_WRITE) // older kernels decline
	}
}
