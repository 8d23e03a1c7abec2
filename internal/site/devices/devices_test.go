package devices

import (
	"fmt"
	"strings"
	"testing"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/soapy"
	"github.com/radio-holography/holo/internal/device/usb"
)

func TestMissingLibraries(t *testing.T) {
	absent := fmt.Errorf("%w: install it", hardware.ErrNoLibrary)
	s := observations{soapyErr: absent, usbErr: absent}.survey()
	if s.Libraries[0].Installed || s.Libraries[1].Installed || len(s.Problems) != 2 || !strings.HasSuffix(s.Problems[0].Message, "install it") {
		t.Errorf("%+v", s)
	}
}

func TestWhatKeepsARadioFromWorking(t *testing.T) {
	module, radio := []string{"/lib/libuhdSupport.so"}, []soapy.Radio{{Device: "driver=uhd,serial=1"}}
	for _, c := range []struct {
		modules        []string
		radios         []soapy.Radio
		slow, narrowed bool
		want           []string
	}{
		{modules: module, radios: radio},
		{modules: module, narrowed: true},
		{modules: module, radios: radio, slow: true, want: []string{"USB 2"}},
		{modules: module, slow: true, want: []string{"firmware"}},
		{want: []string{"has no modules", "apt install soapysdr-module-uhd"}},
	} {
		s := observations{
			soapy: soapy.Inventory{Version: "0.8.1", Modules: c.modules, Radios: c.radios}, narrowed: c.narrowed,
			bus:  []usb.Info{{Vendor: 0x1d6b, Product: 2, BelowSuperSpeed: true}, {Vendor: 0x2500, Product: 0x0020, BelowSuperSpeed: c.slow}},
			open: func(usb.Info) error { return nil },
		}.survey()
		if len(s.Problems) != len(c.want) {
			t.Fatalf("%+v, want %q", s.Problems, c.want)
		}
		for i, want := range c.want {
			if !strings.Contains(s.Problems[i].Message, want) {
				t.Errorf("%q, want %q", s.Problems[i].Message, want)
			}
		}
	}
}

func TestAnRSPduoIsSaidNotToWork(t *testing.T) {
	s := observations{soapy: soapy.Inventory{Modules: []string{"libsdrPlaySupport.so"}}, bus: []usb.Info{{Vendor: 0x1df7, Product: 0x3020}}}.survey()
	if len(s.Problems) != 1 || !strings.Contains(s.Problems[0].Message, "does not work through SoapySDR") {
		t.Errorf("%+v", s.Problems)
	}
}
