package hardware

import "github.com/radio-holography/holo/internal/device/failure"

// Drivers wrap these errors, so that callers can tell the kinds of failure apart with [errors.Is].
var (
	// ErrNoLibrary means that a driver's shared library is not installed. The message says how to get it.
	ErrNoLibrary = failure.ErrNoLibrary
	// ErrDisconnected means that a device was unplugged or its connection closed. It must be opened again.
	ErrDisconnected = failure.ErrDisconnected
	// ErrTimeout means that a device did not answer in the time its settings allow.
	ErrTimeout = failure.ErrTimeout
)
