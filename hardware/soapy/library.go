package soapy

import (
	"errors"
	"runtime"
	"sync"
	"unsafe"

	"github.com/radio-holography/holo/internal/device/dynlib"
)

// From SoapySDR/Constants.h and SoapySDR/Errors.h.
const (
	rx = 1

	flagHasTime   = 1 << 2
	flagEndAbrupt = 1 << 3

	codeTimeout    = -1
	codeCorruption = -3
	codeOverflow   = -4
)

type (
	device unsafe.Pointer // SoapySDRDevice *
	stream uintptr        // SoapySDRStream *

	kwargs struct { // SoapySDRKwargs
		size       uint
		keys, vals **byte
	}
	span struct{ minimum, maximum, _ float64 } // SoapySDRRange
)

// library is the part of SoapySDR's C interface that is used. A test checks it against the headers.
type library struct {
	Version      func() string                       `c:"SoapySDR_getLibVersion"`
	ABIVersion   func() string                       `c:"SoapySDR_getABIVersion"`
	ListModules  func(length *uint) **byte           `c:"SoapySDR_listModules"`
	CodeName     func(code int32) string             `c:"SoapySDR_errToStr"`
	Free         func(unsafe.Pointer)                `c:"SoapySDR_free"`
	ClearStrings func(list ***byte, length uint)     `c:"SoapySDRStrings_clear"`
	SetKwarg     func(*kwargs, string, string) int32 `c:"SoapySDRKwargs_set"`
	ClearKwargs  func(*kwargs)                       `c:"SoapySDRKwargs_clear"`
	ClearList    func(list *kwargs, length uint)     `c:"SoapySDRKwargsList_clear"`

	LastStatus func() int32                            `c:"SoapySDRDevice_lastStatus"`
	LastError  func() string                           `c:"SoapySDRDevice_lastError"`
	Enumerate  func(args string, length *uint) *kwargs `c:"SoapySDRDevice_enumerateStrArgs"`
	Make       func(args string) device                `c:"SoapySDRDevice_makeStrArgs"`
	Unmake     func(device) int32                      `c:"SoapySDRDevice_unmake"`

	Channels         func(d device, direction int32) uint    `c:"SoapySDRDevice_getNumChannels"`
	WriteSetting     func(d device, key, value string) int32 `c:"SoapySDRDevice_writeSetting"`
	DriverKey        func(d device) *byte                    `c:"SoapySDRDevice_getDriverKey"`
	ReadSetting      func(d device, key string) *byte        `c:"SoapySDRDevice_readSetting"`
	ClockSource      func(d device) *byte                    `c:"SoapySDRDevice_getClockSource"`
	ListClockSources func(d device, length *uint) **byte     `c:"SoapySDRDevice_listClockSources"`
	SetClockSource   func(d device, source string) int32     `c:"SoapySDRDevice_setClockSource"`
	ListSensors      func(d device, length *uint) **byte     `c:"SoapySDRDevice_listSensors"`
	ReadSensor       func(d device, key string) *byte        `c:"SoapySDRDevice_readSensor"`
	HasHardwareTime  func(d device, what string) bool        `c:"SoapySDRDevice_hasHardwareTime"`
	HardwareTime     func(d device, what string) int64       `c:"SoapySDRDevice_getHardwareTime"`

	// These take a device, a direction and a channel first.
	ListAntennas    func(device, int32, uint, *uint) **byte           `c:"SoapySDRDevice_listAntennas"`
	SetAntenna      func(device, int32, uint, string) int32           `c:"SoapySDRDevice_setAntenna"`
	HasGainMode     func(device, int32, uint) bool                    `c:"SoapySDRDevice_hasGainMode"`
	SetGainMode     func(device, int32, uint, bool) int32             `c:"SoapySDRDevice_setGainMode"`
	SetDCOffsetMode func(device, int32, uint, bool) int32             `c:"SoapySDRDevice_setDCOffsetMode"`
	GainRange       func(device, int32, uint) span                    `c:"SoapySDRDevice_getGainRange"`
	SetGain         func(device, int32, uint, float64) int32          `c:"SoapySDRDevice_setGain"`
	SetFrequency    func(device, int32, uint, float64, *kwargs) int32 `c:"SoapySDRDevice_setFrequency"`
	Frequency       func(device, int32, uint) float64                 `c:"SoapySDRDevice_getFrequency"`
	SetSampleRate   func(device, int32, uint, float64) int32          `c:"SoapySDRDevice_setSampleRate"`
	SampleRate      func(device, int32, uint) float64                 `c:"SoapySDRDevice_getSampleRate"`
	SetBandwidth    func(device, int32, uint, float64) int32          `c:"SoapySDRDevice_setBandwidth"`
	ListFormats     func(device, int32, uint, *uint) **byte           `c:"SoapySDRDevice_getStreamFormats"`
	NativeFormat    func(device, int32, uint, *float64) *byte         `c:"SoapySDRDevice_getNativeStreamFormat"`

	SetupStream func(d device, direction int32, format string, channels *uint, count uint, args *kwargs) stream `c:"SoapySDRDevice_setupStream"`
	CloseStream func(device, stream) int32                                                                      `c:"SoapySDRDevice_closeStream"`
	Activate    func(d device, s stream, flags int32, timeNs int64, count uint) int32                           `c:"SoapySDRDevice_activateStream"`
	Deactivate  func(d device, s stream, flags int32, timeNs int64) int32                                       `c:"SoapySDRDevice_deactivateStream"`
	// The time-out is a C long. On Windows that is the low half of the slot that an int fills.
	ReadStream func(d device, s stream, buffers *[2]*byte, count uint, flags *int32, timeNs *int64, timeoutUs int) int32 `c:"SoapySDRDevice_readStream"`
}

// load binds the library. Files are named with their version where the system allows it, because setupStream had
// other arguments before 0.8; SoapySDR_free is new in 0.8, so an older file under a bare name fails to bind.
var load = sync.OnceValues(func() (*library, error) {
	lib := new(library)
	return lib, dynlib.Library{
		Name: "SoapySDR",
		Linux: dynlib.Source{
			Files:  []string{"libSoapySDR.so.0.8", "libSoapySDR.so.0.8-2", "libSoapySDR.so.0.8-3"},
			Remedy: "install SoapySDR 0.8 (Debian and Ubuntu: apt install --no-install-recommends libsoapysdr0.8), or add its folder to LD_LIBRARY_PATH",
		},
		Darwin: dynlib.Source{
			Files:  []string{"/opt/homebrew/lib/libSoapySDR.dylib", "/usr/local/lib/libSoapySDR.dylib", "/opt/local/lib/libSoapySDR.dylib"},
			Remedy: "install SoapySDR 0.8 (brew install soapysdr)",
		},
		Windows: dynlib.Source{
			Files:  []string{"SoapySDR.dll"},
			Remedy: "install SoapySDR 0.8 (PothosSDR or radioconda), and add the folder of SoapySDR.dll to PATH",
		},
	}.Bind(lib)
})

// try runs one SoapySDRDevice call and returns the exception, if any, that the library caught in it. The library
// keeps that for each thread.
func (lib *library) try(call func()) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	call()
	if lib.LastStatus() != 0 {
		return errors.New(lib.LastError())
	}
	return nil
}

// takeString copies a string that the library allocated, and frees it.
func (lib *library) takeString(p *byte) string {
	defer lib.Free(unsafe.Pointer(p))
	return dynlib.String(p)
}

// takeStrings copies the list of strings that call allocates, and frees it. A call that fails lists nothing.
func (lib *library) takeStrings(call func(length *uint) **byte) []string {
	var length uint
	list := call(&length)
	if list == nil {
		return nil
	}
	defer lib.ClearStrings(&list, length)
	return copyStrings(list, length)
}

func copyStrings(list **byte, length uint) []string {
	copies := make([]string, length)
	for i, p := range unsafe.Slice(list, length) {
		copies[i] = dynlib.String(p)
	}
	return copies
}
