// Package devices finds out what measuring hardware is attached, and what stands in the way of using it.
package devices

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/soapy"
	"github.com/radio-holography/holo/hardware/usbtmc"
	"github.com/radio-holography/holo/internal/device/usb"
)

// A Survey is what was found. Its lists are never nil.
type Survey struct {
	Libraries   []Library    `json:"libraries"`
	Modules     []string     `json:"soapy_modules"`
	Radios      []Radio      `json:"radios"`
	Instruments []Instrument `json:"instruments"`
	Problems    []Problem    `json:"problems"`
}

// A Library is one that a driver loads at run time.
type Library struct {
	Name      string `json:"name"`
	Installed bool   `json:"installed"`
	Version   string `json:"version,omitempty"`
}

// A Radio is one that SoapySDR can see.
type Radio struct {
	Name   string `json:"name"`
	Device string `json:"device"` // the setting that selects it
}

// An Instrument is a USBTMC device.
type Instrument struct {
	Name    string `json:"name"`
	Address string `json:"address"` // the setting that selects it
	Usable  bool   `json:"usable"`
}

// A Problem is something missing or wrong, with its remedy.
type Problem struct {
	Subject  string `json:"subject"`
	Message  string `json:"message"`
	UdevRule string `json:"udev_rule,omitempty"` // that the message asks for
}

// Find looks for radios that match device, as [soapy.Find] does, and for USB instruments. It changes no setting and
// claims no device.
func Find(device string) Survey {
	var seen observations
	seen.soapy, seen.soapyErr = soapy.Find(device)
	if seen.bus, seen.usbErr = usb.List(); seen.usbErr == nil {
		seen.instruments, seen.usbErr = usbtmc.Find()
	}
	seen.narrowed = device != ""
	seen.open = func(info usb.Info) error {
		_, err := info.Names()
		return err
	}
	return seen.survey()
}

type observations struct {
	soapy            soapy.Inventory
	narrowed         bool // only some radios were sought
	bus              []usb.Info
	instruments      []usbtmc.Attached
	soapyErr, usbErr error
	open             func(usb.Info) error
}

func (o observations) survey() Survey {
	s := Survey{
		Libraries: []Library{
			{Name: "SoapySDR", Installed: o.soapy.Version != "", Version: o.soapy.Version},
			{Name: "libusb", Installed: !errors.Is(o.usbErr, hardware.ErrNoLibrary)},
		},
		Modules: []string{}, Radios: []Radio{}, Instruments: []Instrument{}, Problems: []Problem{},
	}
	for _, path := range o.soapy.Modules {
		s.Modules = append(s.Modules, filepath.Base(path))
	}
	for _, radio := range o.soapy.Radios {
		s.Radios = append(s.Radios, Radio{radio.Label, radio.Device})
	}
	if o.soapyErr != nil {
		s.add("radios", o.soapyErr.Error())
	} else if len(s.Modules) == 0 {
		s.add("radios", "SoapySDR has no modules: install the one for your radio (Debian and Ubuntu: soapysdr-module-uhd, -lms7 or -bladerf)")
	}
	if o.usbErr != nil {
		s.add("USB", o.usbErr.Error())
	}
	for _, info := range o.bus {
		o.checkRadio(&s, info)
	}
	for _, in := range o.instruments {
		s.Instruments = append(s.Instruments, Instrument{in.Name, in.Address, in.Err == nil})
		if in.Err != nil {
			s.addFailure(in.Address, in.Err)
		}
	}
	return s
}

func (s *Survey) add(subject, message string) {
	s.Problems = append(s.Problems, Problem{Subject: subject, Message: message})
}

func (s *Survey) addFailure(subject string, err error) {
	p := Problem{Subject: subject, Message: err.Error()}
	if denied, ok := errors.AsType[usb.AccessError](err); ok {
		p.UdevRule = denied.UdevRule()
	}
	s.Problems = append(s.Problems, p)
}

// A model is a two-channel radio that can be known on the bus when SoapySDR cannot see it.
type model struct {
	vendor, product uint16
	name            string
	module          string // in the module's file name, and in its Debian package's
	driver          string // as SoapySDR reports it
}

var models = [...]model{
	{0x2500, 0x0020, "USRP B200 or B210", "uhd", "uhd"},
	{0x3923, 0x7814, "NI USRP-2901", "uhd", "uhd"},
	{0x1d50, 0x6108, "LimeSDR", "lms7", "lime"},
	{0x2cf0, 0x5250, "bladeRF 2.0", "bladerf", "bladerf"},
}

// unusable names, by their USB IDs, the radios with two inputs whose SoapySDR modules do not stream both.
var unusable = map[string]string{"1df7:3020": "SDRplay RSPduo", "0456:b673": "ADALM-Pluto"}

// checkRadio reports what keeps a known radio from working.
func (o observations) checkRadio(s *Survey, info usb.Info) {
	if name, known := unusable[info.ID()]; known {
		s.add(fmt.Sprintf("%s (%s)", name, info.ID()), "it does not work through SoapySDR, whose module does not stream its two channels together: send them from GNU Radio to [receiver.stream]")
	}
	i := slices.IndexFunc(models[:], func(m model) bool { return m.vendor == info.Vendor && m.product == info.Product })
	if i < 0 {
		return
	}
	m := models[i]
	subject := fmt.Sprintf("%s (%s)", m.name, info.ID())
	found := slices.ContainsFunc(s.Radios, func(r Radio) bool { return strings.HasPrefix(strings.ToLower(r.Device), "driver="+m.driver) })
	installed := slices.ContainsFunc(s.Modules, func(file string) bool { return strings.Contains(strings.ToLower(file), m.module) })
	if !found {
		err := o.open(info)
		if err != nil {
			s.addFailure(subject, err)
		}
		if !installed {
			s.add(subject, "its SoapySDR module is not installed (Debian and Ubuntu: apt install soapysdr-module-"+m.module+")")
		} else if err == nil && !o.narrowed {
			s.add(subject, "its module does not find it: close any other program that uses it, and install its firmware images")
		}
	}
	// A B210 shows USB 2 on any port until its module has found it and loaded its firmware.
	if info.BelowSuperSpeed && (found || m.driver != "uhd") {
		s.add(subject, "it is connected at USB 2 speed, which carries about 4 million samples a second in each channel: for more, use a USB 3 port and cable")
	}
}
