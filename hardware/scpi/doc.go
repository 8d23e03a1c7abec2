// Package scpi reads visibilities from a lock-in amplifier or vector voltmeter, over a raw TCP socket or USBTMC.
// It knows no instrument by name: the queries, and the form of their replies, are settings.
//
// The package is tested with an emulated instrument, on a socket and through the real libusb, and with no real one.
package scpi
