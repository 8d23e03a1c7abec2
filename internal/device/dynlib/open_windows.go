//go:build !static

package dynlib

import (
	"fmt"

	"golang.org/x/sys/windows"
)

func open(file string) (uintptr, error) {
	// An empty string takes the current folder, which may hold anyone's files, out of the search.
	if err := windows.SetDllDirectory(""); err != nil {
		return 0, err
	}
	handle, err := windows.LoadLibrary(file)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", file, err)
	}
	return uintptr(handle), nil
}

func lookUp(handle uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(handle), name)
}
