package devices

import (
	"fmt"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/device/usb"
)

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

// checkRadio reports what keeps a known radio from working.
func (o observations) checkRadio(s *Survey, info usb.Info) {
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
