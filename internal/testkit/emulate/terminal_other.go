//go:build !linux

package emulate

import (
	"io"
	"testing"
)

// SerialPort skips the test.
func SerialPort(t testing.TB, _ func(io.ReadWriter)) string {
	t.Skip("the emulated devices need Linux")
	return ""
}
