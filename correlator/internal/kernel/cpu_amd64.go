//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// useAVX2 is a variable so that tests can compare the two forms.
var useAVX2 = cpu.X86.HasAVX2
