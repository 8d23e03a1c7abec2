// Package simd chooses between the vector kernels and their pure-Go equivalents.
package simd

import "golang.org/x/sys/cpu"

// AVX2 reports whether to use the AVX2 and FMA kernels. Setting GODEBUG to
// cpu.avx2=off turns them off. Only EachPath changes it.
var AVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// EachPath calls f once under each set of kernels that this machine can run,
// with its name. It is for tests, and nothing else may run meanwhile.
func EachPath(f func(name string)) {
	if AVX2 {
		f("avx2")
		AVX2 = false
		defer func() { AVX2 = true }()
	}
	f("go")
}
