// Package failure holds the errors that the device packages return. Package hardware publishes the same values.
package failure

import "errors"

// The kinds of failure. Package hardware documents them.
var (
	ErrNoLibrary    = errors.New("library not found")
	ErrDisconnected = errors.New("device disconnected")
	ErrTimeout      = errors.New("timed out")
)
