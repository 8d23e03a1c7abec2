//go:build !static

package dynlib

import "github.com/ebitengine/purego"

// register makes the Go function that function points to call the C function at address.
func register(function any, address uintptr) { purego.RegisterFunc(function, address) }
