// Package dynlib binds the functions of a C library that is loaded at run time, so that the build needs no cgo and
// users without the hardware need no library.
package dynlib

import (
	"cmp"
	"fmt"
	"reflect"
	"runtime"
	"unsafe"

	"github.com/radio-holography/holo/internal/device/failure"
)

// A Library says where to look for a shared library, and what to tell a user who lacks it.
type Library struct {
	Name                   string
	Linux, Darwin, Windows Source
}

// A Source is a library on one operating system.
type Source struct {
	Files  []string // tried in order; a bare name is sought by the system's own rules
	Remedy string
}

// Bind loads the library for good and fills in the struct that api points to. Each field is an exported function
// whose tag `c:"name"` gives its symbol. If the library is absent, the error wraps [failure.ErrNoLibrary].
func (l Library) Bind(api any) error {
	source := l.Linux
	switch runtime.GOOS {
	case "darwin":
		source = l.Darwin
	case "windows":
		source = l.Windows
	}
	var first error
	for _, file := range source.Files {
		handle, err := open(file)
		if err != nil {
			first = cmp.Or(first, err)
			continue
		}
		if err := bind(handle, api); err != nil {
			return fmt.Errorf("%s cannot be used (%w): %s", file, err, source.Remedy)
		}
		return nil
	}
	return fmt.Errorf("%s %w (%w): %s", l.Name, failure.ErrNoLibrary, first, source.Remedy)
}

func bind(handle uintptr, api any) (err error) {
	defer func() { // purego panics at a signature that it cannot call on this processor
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
	}()
	for field, value := range reflect.ValueOf(api).Elem().Fields() {
		name := field.Tag.Get("c")
		address, err := lookUp(handle, name)
		if err != nil {
			return fmt.Errorf("it has no %s", name)
		}
		register(value.Addr().Interface(), address)
	}
	return nil
}

// BindVirtual makes the Go function that function points to call a virtual method of a C++ object, which it takes as
// its first argument. The slot counts from 0 in the table that the Itanium ABI lays out, as on all systems but
// Windows. An exception that the method throws ends the process.
func BindVirtual(function any, object unsafe.Pointer, slot int) {
	register(function, unsafe.Slice(*(**uintptr)(object), slot+1)[slot])
}

// String copies a C string. A nil pointer gives "".
func String(p *byte) string {
	if p == nil {
		return ""
	}
	n := 0
	for *(*byte)(unsafe.Add(unsafe.Pointer(p), n)) != 0 {
		n++
	}
	return string(unsafe.Slice(p, n))
}
