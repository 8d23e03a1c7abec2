// Package emulate gives tests devices to drive through the real libraries and daemons: a radio behind libSoapySDR,
// Hamlib's dummy rotator behind rotctld, and a lock-in amplifier on TCP or, under umockdev, behind libusb.
// Everything listens on loopback or on a file, and ends with the test. Only tests import it.
package emulate
