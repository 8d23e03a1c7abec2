package hardware

import "errors"

// Drivers wrap these errors, so that callers can tell the kinds of failure apart with [errors.Is].
var (
	// ErrNoLibrary means that a driver's shared library is not installed. The message says how to get it.
	ErrNoLibrary = errors.New("library not found")
	// ErrDisconnected means that a device was unplugged or its connection closed. It must be opened again.
	ErrDisconnected = errors.New("device disconnected")
	// ErrTimeout means that a device did not answer in the time its settings allow.
	ErrTimeout = errors.New("timed out")
)
