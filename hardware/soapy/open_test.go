package soapy_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/soapy"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

func settingsFor(radio *emulate.Radio, quirks string) soapy.Settings {
	return soapy.Settings{Device: radio.Device + quirks, RateMHz: 0.1, TuneMHz: 1420, TimeoutS: 60}
}

func open(t testing.TB, s soapy.Settings) *soapy.Receiver {
	t.Helper()
	r, err := soapy.Open(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	return r
}

func read(t testing.TB, r hardware.Receiver) hardware.Block {
	t.Helper()
	block, err := r.Read(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return block
}

// steady puts 0.5 - 0.25j on channel 0 and -2 + 2j, which clips, on channel 1.
func steady(s emulate.Samples) emulate.Fault {
	for i := range s.Channels[0] {
		s.Channels[0][i], s.Channels[1][i] = 0.5-0.25i, -2+2i
	}
	return emulate.None
}

func TestSettingsReachTheRadio(t *testing.T) {
	radio := emulate.StartRadio(t, steady)
	r := open(t, soapy.Settings{
		Device: radio.Device + ",timed=1", RateMHz: 0.25004, TuneMHz: 1420.405, BandwidthMHz: 0.2, SignalChannel: new(1),
		SignalGainDB: new(12.5), ReferenceGainDB: new(0.0), SignalPort: "rx2", ReferencePort: "TX/RX", ClockSource: "External",
		Options: []string{"biastee = true"}, StreamOptions: []string{"WIRE=sc12"}, TimeoutS: 60,
	})
	if want := (hardware.Stream{Format: hardware.CS16, Rate: 250000, Frequency: 1420.405e6, FullScale: 2048}); r.Stream() != want {
		t.Errorf("stream %+v, want %+v", r.Stream(), want)
	}
	if block := read(t, r); !bytes.HasPrefix(block.Signal, []byte{0x00, 0xf8, 0xff, 0x07}) || !bytes.HasPrefix(block.Reference, []byte{0x00, 0x04, 0x00, 0xfe}) {
		t.Errorf("signal % x and reference % x are not channels 1 and 0", block.Signal[:4], block.Reference[:4])
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"clock external",
		"port 1 RX2", "rate 1 250000", "frequency 1 1420405000", "bandwidth 1 200000", "agc 1 0", "dc tracking 1 0", "iq tracking 1 0", "gain 1 12.5",
		"port 0 TX/RX", "rate 0 250000", "frequency 0 1420405000", "bandwidth 0 200000", "agc 0 0", "dc tracking 0 0", "iq tracking 0 0", "gain 0 0",
		"option biastee true", "stream CS16 WIRE=sc12", "started 1", "stream closed", "closed",
	}
	if got := radio.Log(); !slices.Equal(got, want) {
		t.Errorf("the module was told\n%q, want\n%q", got, want)
	}
	if _, err := r.Read(t.Context()); err == nil {
		t.Error("read a closed receiver")
	}
}

func TestFormats(t *testing.T) {
	radio := emulate.StartRadio(t, steady)
	for _, c := range []struct {
		format, quirks string
		fullScale      float64
		sample         []byte
	}{
		{"", "", 2048, []byte{0x00, 0x04, 0x00, 0xfe}},
		{"cs8", "", 128, []byte{64, 0xe0}},
		{"cu8", "", 128, []byte{192, 96}},
		{"cf32", "", 1, []byte{0, 0, 0, 0x3f, 0, 0, 0x80, 0xbe}},
		{"", ",packed=1", 1, []byte{0, 0, 0, 0x3f, 0, 0, 0x80, 0xbe}},
	} {
		t.Run(c.format+c.quirks, func(t *testing.T) {
			s := settingsFor(radio, c.quirks)
			s.Format = c.format
			r := open(t, s)
			if block := read(t, r); r.Stream().FullScale != c.fullScale || !bytes.Equal(block.Signal, bytes.Repeat(c.sample, 500)) {
				t.Errorf("%+v gave %d samples that begin % x", r.Stream(), block.Len(), block.Signal[:8])
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*soapy.Settings){
		"give rate_mhz":                    func(s *soapy.Settings) { s.RateMHz = 0 },
		"give tune_mhz":                    func(s *soapy.Settings) { s.TuneMHz = 0 },
		"are both 1":                       func(s *soapy.Settings) { s.SignalChannel, s.ReferenceChannel = new(1), new(1) },
		`"bias" is not KEY=VALUE`:          func(s *soapy.Settings) { s.Options = []string{"bias"} },
		"has channels 0 to 1":              func(s *soapy.Settings) { s.ReferenceChannel = new(2) },
		"the radio can do is 61.44":        func(s *soapy.Settings) { s.RateMHz = 100 },
		"the radio can do is 6000":         func(s *soapy.Settings) { s.TuneMHz = 11700 },
		"reference_gain_db is 80, but the": func(s *soapy.Settings) { s.ReferenceGainDB = new(80.0) },
		"allows -3 to 76":                  func(s *soapy.Settings) { s.SignalGainDB = new(-4.0) },
		"offers TX/RX, RX2":                func(s *soapy.Settings) { s.SignalPort = "LNAW" },
		"offers internal, external":        func(s *soapy.Settings) { s.ClockSource = "gpsdo" },
		"channel 0: no such filter":        func(s *soapy.Settings) { s.BandwidthMHz = 60 },
		"did not lock": func(s *soapy.Settings) {
			s.Device, s.ClockSource, s.TimeoutS = s.Device+",unlocked=1", "external", 0.05
		},
		"module has no such setting":   func(s *soapy.Settings) { s.Device, s.ClockSource = s.Device+",clockless=1", "external" },
		"do not work through SoapySDR": func(s *soapy.Settings) { s.Device += ",pluto=1" },
		"needs two":                    func(s *soapy.Settings) { s.Device += ",single=1" },
		"not coherent":                 func(s *soapy.Settings) { s.Device += ",incoherent=1" },
		"resource busy":                func(s *soapy.Settings) { s.Device += ",busy=1" },
		"without a start time":         func(s *soapy.Settings) { s.Device += ",timed=1,unstamped=1" },
		`"driver=emulated,serial=E2"`:  func(s *soapy.Settings) { s.Device += ",twins=1" },
		"no radio matches":             func(s *soapy.Settings) { s.Device += ",serial=none" },
	} {
		radio := emulate.StartRadio(t, steady)
		s := settingsFor(radio, "")
		change(&s)
		if _, err := soapy.Open(t.Context(), s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
		if log := radio.Log(); log[0] != "" && log[len(log)-1] != "closed" {
			t.Errorf("%s: the radio was left open after %q", want, log)
		}
	}
}

func TestFind(t *testing.T) {
	radio := emulate.StartRadio(t, steady)
	found, err := soapy.Find(radio.Device)
	want := []soapy.Radio{{Label: "Emulated radio", Device: "driver=emulated,serial=E1"}}
	if err != nil || !strings.HasPrefix(found.Version, "0.8") || !slices.Equal(found.Radios, want) || len(found.Modules) == 0 {
		t.Errorf("found %+v, error %v", found, err)
	}
}

func TestOptionsAreReadBack(t *testing.T) {
	radio := emulate.StartRadio(t, steady)
	for option, want := range map[string]string{
		"biastee=true": "", "biastee=0": "", "biastee=on": `reads back as "false"`, "biasT=true": "may have ignored it", "biastee_rx=true": "only the port RX1",
	} {
		t.Run(option, func(t *testing.T) {
			s := settingsFor(radio, ",bladerf=1")
			s.Options = []string{option}
			if got := strings.Join(open(t, s).Warnings(), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("warnings %q, want %q", got, want)
			}
		})
	}
}
