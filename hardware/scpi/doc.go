// Package scpi reads visibilities from a lock-in amplifier, vector voltmeter or network analyser, over a raw TCP
// socket, a serial port or USBTMC. It knows no instrument by name: the queries, and the form of their replies, are settings.
//
// The package is tested with an emulated instrument, on a socket, on a pseudo-terminal and through the real libusb,
// and with no real one.
package scpi
