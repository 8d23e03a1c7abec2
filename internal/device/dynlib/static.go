//go:build static

package dynlib

import "errors"

// Merely linking purego ties a Linux program to glibc. The static tag leaves it out, and with it every C library.
var errStatic = errors.New("this holo was built with -tags static, which cannot load libraries")

func open(string) (uintptr, error)            { return 0, errStatic }
func lookUp(uintptr, string) (uintptr, error) { return 0, errStatic }
func register(any, uintptr)                   {}
