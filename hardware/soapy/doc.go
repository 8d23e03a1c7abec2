// Package soapy receives from a coherent two-channel radio, such as a USRP B210, LimeSDR or bladeRF 2.0, through
// SoapySDR 0.8. The library is loaded when first needed; each radio also needs its own SoapySDR module.
//
// The package is tested through the real library with an emulated radio, and with no real one.
package soapy
