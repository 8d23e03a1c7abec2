package heap

import (
	"runtime"
	"syscall"
	"unsafe"
)

const populateWrite = 23 // MADV_POPULATE_WRITE, from Linux 5.14

// preferHugePages asks the kernel to back the next size bytes of the heap with 2 MB pages, as many systems do only
// on request. It marks a block and frees it, so that the allocator hands that block out first. It then has the start
// of the block paged in, which changes no content, so that the command does not wait while those pages are cleared.
func preferHugePages(size int) {
	block := make([]byte, size)
	start := uintptr(unsafe.Pointer(unsafe.SliceData(block)))
	if syscall.Madvise(block, syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
		go func() { _, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, uintptr(size*3/8), populateWrite) }() // older kernels decline
	}
}
