package soapy

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
)

// A radio is an open device.
type radio struct {
	lib      *library
	dev      device
	warnings []string
}

// tune applies the settings, and returns the stream as the radio reports it: modules round a rate or frequency
// that they cannot reach, and do not fail.
func (r *radio) tune(ctx context.Context, s Settings) (hardware.Stream, error) {
	var none hardware.Stream
	signal, reference := s.channels()
	count := int(r.lib.Channels(r.dev, rx))
	if count < 2 {
		return none, fmt.Errorf("holography needs two coherent receive channels, and the radio has %d%s", count, r.unsupported())
	}
	both := []channel{signal, reference}
	for _, c := range both {
		if c.number < 0 || c.number >= count {
			return none, fmt.Errorf("%s_channel is %d, but the radio has channels 0 to %d", c.role, c.number, count-1)
		}
	}
	if err := r.setClock(ctx, s.ClockSource, s.timeout()); err != nil {
		return none, err
	}
	for _, c := range both {
		if err := r.setChannel(c, s); err != nil {
			return none, err
		}
	}
	for _, option := range s.Options {
		if err := r.setOption(option); err != nil {
			return none, err
		}
	}

	var rate, frequency [2]float64
	for i, c := range both {
		rate[i], frequency[i] = r.lib.SampleRate(r.dev, rx, uint(c.number)), r.lib.Frequency(r.dev, rx, uint(c.number))
	}
	const slack = 0.01 // of the band
	switch {
	case !(math.Abs(rate[0]/unit.Megahertz-s.RateMHz) <= slack*s.RateMHz):
		return none, fmt.Errorf("rate_mhz is %g, but the nearest that the radio can do is %.9g", s.RateMHz, rate[0]/unit.Megahertz)
	case !(math.Abs(frequency[0]/unit.Megahertz-s.TuneMHz) <= slack*s.RateMHz):
		return none, fmt.Errorf("tune_mhz is %g, but the nearest that the radio can do is %.9g", s.TuneMHz, frequency[0]/unit.Megahertz)
	case rate[0] != rate[1] || math.Abs(frequency[0]-frequency[1]) > 1e-3:
		return none, fmt.Errorf("the channels are not coherent: they run at %.12g and %.12g samples/s, tuned to %.13g and %.13g Hz",
			rate[0], rate[1], frequency[0], frequency[1])
	}
	format, fullScale, err := r.chooseFormat(uint(signal.number), s.Format)
	return hardware.Stream{Format: format, Rate: rate[0], Frequency: frequency[0], FullScale: fullScale}, err
}

func (r *radio) setClock(ctx context.Context, source string, timeout time.Duration) error {
	if source == "" {
		return nil
	}
	offered := r.lib.takeStrings(func(n *uint) **byte { return r.lib.ListClockSources(r.dev, n) })
	source, err := choose("clock_source", source, offered)
	if err != nil {
		return err
	}
	if err := r.lib.try(func() { r.lib.SetClockSource(r.dev, source) }); err != nil {
		return fmt.Errorf("clock_source %s: %w", source, err)
	}
	internal := strings.EqualFold(source, "internal")
	switch held := r.lib.takeString(r.lib.ClockSource(r.dev)); {
	case held == "" && len(offered) == 0 && !internal:
		return fmt.Errorf("clock_source is %q, but the radio's module has no such setting: leave it out, and select the reference with the maker's own tool", source)
	case held != "" && !strings.EqualFold(held, source):
		return fmt.Errorf("clock_source is %q, but the radio stays on %q", source, held)
	}
	const sensor = "ref_locked"
	sensors := r.lib.takeStrings(func(n *uint) **byte { return r.lib.ListSensors(r.dev, n) })
	if internal || !slices.Contains(sensors, sensor) {
		return nil
	}
	for start := time.Now(); r.lib.takeString(r.lib.ReadSensor(r.dev, sensor)) != "true"; {
		if time.Since(start) > timeout {
			return fmt.Errorf("the radio did not lock to clock_source %s in %v: check the reference's cable and level, or raise timeout_s", source, timeout)
		}
		if err := (hardware.SystemClock{}).Sleep(ctx, 20*time.Millisecond); err != nil {
			return err
		}
	}
	return nil
}

func (r *radio) setChannel(c channel, s Settings) error {
	lib, dev, number := r.lib, r.dev, uint(c.number)
	var err error
	set := func(wanted bool, what string, call func()) {
		if err == nil && wanted {
			if err = lib.try(call); err != nil {
				err = fmt.Errorf("setting %s on channel %d: %w", what, number, err)
			}
		}
	}
	if c.port != "" {
		c.port, err = choose(c.role+"_port", c.port, lib.takeStrings(func(n *uint) **byte { return lib.ListAntennas(dev, rx, number, n) }))
	}
	set(c.port != "", c.role+"_port", func() { lib.SetAntenna(dev, rx, number, c.port) })
	set(true, "rate_mhz", func() { lib.SetSampleRate(dev, rx, number, s.RateMHz*unit.Megahertz) })
	set(true, "tune_mhz", func() { lib.SetFrequency(dev, rx, number, s.TuneMHz*unit.Megahertz, new(kwargs)) })
	set(s.BandwidthMHz > 0, "bandwidth_mhz", func() { lib.SetBandwidth(dev, rx, number, s.BandwidthMHz*unit.Megahertz) })
	// Automatic gain would flatten the very pattern that is being measured.
	set(lib.HasGainMode(dev, rx, number), "manual gain", func() { lib.SetGainMode(dev, rx, number, false) })
	r.stopTracking(number)
	if err != nil || c.gain == nil {
		return err
	}
	// The range may depend on the frequency, so it is read last.
	if allowed := lib.GainRange(dev, rx, number); allowed.minimum < allowed.maximum && !(*c.gain >= allowed.minimum && *c.gain <= allowed.maximum) {
		return fmt.Errorf("%s_gain_db is %g, but the radio allows %g to %g", c.role, *c.gain, allowed.minimum, allowed.maximum)
	}
	set(true, c.role+"_gain_db", func() { lib.SetGain(dev, rx, number, *c.gain) })
	return err
}

// chooseFormat returns the wanted format, or else the radio's own, or else floats, whose scale is never in doubt.
func (r *radio) chooseFormat(number uint, wanted string) (format hardware.Format, fullScale float64, err error) {
	native := r.lib.takeString(r.lib.NativeFormat(r.dev, rx, number, &fullScale))
	if _, err := hardware.ParseFormat(native); err == nil {
		wanted = cmp.Or(wanted, native)
	}
	offered := r.lib.takeStrings(func(n *uint) **byte { return r.lib.ListFormats(r.dev, rx, number, n) })
	name, err := choose("format", cmp.Or(wanted, "cf32"), offered)
	if err != nil {
		return 0, 0, err
	}
	if format, err = hardware.ParseFormat(name); !strings.EqualFold(name, native) {
		fullScale = format.FullScale()
	}
	return format, fullScale, err
}

// choose returns the radio's own spelling of a setting. If the radio lists no choices, any is passed on.
func choose(key, value string, choices []string) (string, error) {
	if len(choices) == 0 {
		return value, nil
	}
	i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, value) })
	if i < 0 {
		return "", fmt.Errorf("%s is %q, but the radio offers %s", key, value, strings.Join(choices, ", "))
	}
	return choices[i], nil
}
