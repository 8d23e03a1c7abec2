// Package usbtmc exchanges messages with instruments of the USB Test and Measurement Class (USBTMC 1.0), through
// libusb-1.0, which is loaded when first needed. No VISA library or kernel driver is used.
//
// The package is tested through the real libusb with an emulated instrument, and with no real one.
package usbtmc
