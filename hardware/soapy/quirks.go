package soapy

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"github.com/radio-holography/holo/internal/device/dynlib"
)

// The keys by which modules name themselves.
const (
	b200    = "b200"
	bladeRF = "bladeRF"
	sdrplay = "SDRplay"
	pluto   = "PlutoSDR"
)

func (r *radio) is(driver string) bool {
	return strings.EqualFold(r.lib.takeString(r.lib.DriverKey(r.dev)), driver)
}

func (r *radio) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// unsupported returns the end of an error message, if the radio has two inputs but its module cannot stream both.
func (r *radio) unsupported() string {
	if r.is(sdrplay) || r.is(pluto) {
		return "; the RSPduo and the Pluto do not work through SoapySDR, whose modules do not stream their two channels together: send them from GNU Radio to [receiver.stream]"
	}
	return ""
}

// stopTracking turns off the radio's adaptive correction of DC and of IQ balance. The AD9361 in a B210 adapts to the
// signal, and so changes a channel's gain and phase as the beam is scanned. The correlator removes both faults itself.
func (r *radio) stopTracking(channel uint) {
	if err := r.lib.try(func() { r.lib.SetDCOffsetMode(r.dev, rx, channel, false) }); err != nil {
		r.warn("the adaptive DC correction of channel %d could not be turned off: %v", channel, err)
	}
	// SoapySDRDevice_setIQBalanceMode must not be used: by mistake it calls setIQBalance, with a balance of 0. So the
	// C++ method is called, where its place is known. SoapyUHD denies that a B210 has the mode, yet sets it.
	const knownABI, slot = "0.8", 40
	if runtime.GOOS != "windows" && r.lib.ABIVersion() == knownABI {
		var setIQBalanceMode func(device, int32, uint, bool)
		dynlib.BindVirtual(&setIQBalanceMode, unsafe.Pointer(r.dev), slot)
		setIQBalanceMode(r.dev, rx, channel, false)
	} else if r.is(b200) {
		r.warn("this build of SoapySDR cannot turn off the adaptive IQ correction of channel %d, so its gain and phase may change with the signal: use SoapySDR 0.8.1 on Linux or macOS", channel)
	}
}

// setOption writes one of the module's own settings and reads it back, since a module ignores those that it lacks.
// Some settings work but cannot be read, so a difference is no error.
func (r *radio) setOption(option string) error {
	key, value := splitOption(option)
	if err := r.lib.try(func() { r.lib.WriteSetting(r.dev, key, value) }); err != nil {
		return fmt.Errorf("option %s: %w", option, err)
	}
	switch held := r.lib.takeString(r.lib.ReadSetting(r.dev, key)); {
	case key == "biastee_rx" && value == "true" && r.is(bladeRF):
		r.warn("option %s powers only the port RX1: power what is on RX2 through a bias tee of its own", option)
	case sameValue(held, value):
	case held == "":
		r.warn("option %s cannot be read back, so the radio's module may have ignored it: SoapySDRUtil --probe lists the settings that it has", option)
	default:
		r.warn("option %s reads back as %q, so the radio's module may have ignored it", option, held)
	}
	return nil
}

// sameValue reports whether two texts spell the same word, truth value or number.
func sameValue(a, b string) bool {
	number := func(text string) (float64, error) {
		return strconv.ParseFloat(strings.NewReplacer("true", "1", "false", "0").Replace(strings.ToLower(text)), 64)
	}
	x, errX := number(a)
	y, errY := number(b)
	return strings.EqualFold(a, b) || errX == nil && errY == nil && x == y
}
