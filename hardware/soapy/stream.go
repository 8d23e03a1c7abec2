package soapy

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// setUpStream opens the stream of two channels, which some modules take only in rising order.
//
// SoapyBladeRF from 0.4.2 streams two channels without metadata unless asked, and then neither stamps its samples nor
// reports a loss. That is its default because some releases of libbladeRF and of the FPGA image lose samples in
// every packet that has metadata. So metadata is asked for, tried, and given up if it fails.
func (r *Receiver) setUpStream(channels [2]uint, options []string) error {
	chosen := slices.ContainsFunc(options, func(option string) bool {
		key, _ := splitOption(option)
		return key == "meta"
	})
	if !r.is(bladeRF) || chosen {
		return r.setUpStreamWith(channels, options)
	}
	if r.setUpStreamWith(channels, append(slices.Clip(options), "meta=meta")) == nil {
		if r.streamsCleanly() {
			return nil
		}
		r.lib.CloseStream(r.dev, r.handle) // if this fails, so does what follows
	}
	r.warn("the bladeRF does not stream two channels with timestamps, so lost samples can be found only from their times of arrival: update libbladeRF and the FPGA image, or lower rate_mhz")
	return r.setUpStreamWith(channels, options)
}

func (r *Receiver) setUpStreamWith(channels [2]uint, options []string) error {
	args := new(kwargs)
	defer r.lib.ClearKwargs(args)
	for _, option := range options {
		key, value := splitOption(option)
		r.lib.SetKwarg(args, key, value)
	}
	format := strings.ToUpper(r.stream.Format.String())
	if err := r.lib.try(func() { r.handle = r.lib.SetupStream(r.dev, rx, format, &channels[0], 2, args) }); err != nil {
		r.handle = 0
		return fmt.Errorf("setting up a two-channel stream: %w%s", err, r.unsupported())
	}
	return nil
}

// streamsCleanly runs the stream for a moment. A faulty one fails at every other read.
func (r *Receiver) streamsCleanly() bool {
	const (
		reads, mostFailures = 32, 8
		length              = 1024 // samples: several packets
		wait                = 250 * time.Millisecond
	)
	if r.activate(r.handle) != nil {
		return false
	}
	defer r.lib.Deactivate(r.dev, r.handle, 0, 0)
	var (
		scratch  = make([]byte, 2*length*r.stream.Format.Size())
		into     = [2]*byte{&scratch[0], &scratch[len(scratch)/2]}
		flags    int32
		stamp    int64
		failures int
	)
	for i := 0; i < reads && failures <= mostFailures; i++ {
		if r.lib.ReadStream(r.dev, r.handle, &into, length, &flags, &stamp, int(wait.Microseconds())) < 0 {
			failures++
		}
	}
	return failures <= mostFailures
}

// activate starts the stream at once or, if the module refuses, at a set time. UHD takes only the second for two
// channels, and some other modules only the first.
func (r *radio) activate(handle stream) error {
	start := func(flags int32, timeNs int64) error {
		var code int32
		if err := r.lib.try(func() { code = r.lib.Activate(r.dev, handle, flags, timeNs, 0) }); err != nil || code == 0 {
			return err
		}
		return errors.New(r.lib.CodeName(code))
	}
	err := start(0, 0)
	if err != nil && r.lib.HasHardwareTime(r.dev, "") {
		err = start(flagHasTime, r.lib.HardwareTime(r.dev, "")+int64(100*time.Millisecond))
	}
	if err != nil {
		return fmt.Errorf("starting the stream: %w", err)
	}
	return nil
}
