package simulate

import (
	"math"
)

// A Site is the weather and the unwanted rays at any time, for a rig that cannot say beforehand when it will sample.
type Site struct {
	settings       Settings
	k              float64
	gain, pointing []complex128 // at every interval
}

// siteTicks is how many intervals of weather a Site holds, which is nearly an hour. It then runs backward, and so on.
const siteTicks = 1 << 16

// Site returns the weather, echoes, stray rays and leakage of the settings, or nil if there are none.
func (s Settings) Site(d Dish) (*Site, error) {
	if s.Weather == (Weather{}) && len(s.Echo.LevelDB)+len(s.Stray.LevelDB) == 0 && s.LeakageDB == nil {
		return nil, nil
	}
	wavelength := d.Measurement.Wavelength()
	if err := s.checkNight(wavelength / d.Antenna.Diameter); err != nil {
		return nil, err
	}
	times := make([]float64, siteTicks)
	for i := range times {
		times[i] = float64(i) * interval
	}
	site := &Site{settings: s, k: 2 * math.Pi / wavelength}
	site.gain, site.pointing = s.weather(d.Measurement, times)
	return site, nil
}

// Receive returns what the receiver is given at a time in seconds, as [Settings.Record] defines it. The beam's peak is 1.
func (s *Site) Receive(beam func(u, v float64) complex128, time, u, v float64) complex128 {
	whole, part := math.Modf(math.Abs(math.Remainder(time/interval, 2*(siteTicks-2))))
	at := func(series []complex128) complex128 {
		return series[int(whole)] + complex(part, 0)*(series[int(whole)+1]-series[int(whole)])
	}
	offset := at(s.pointing)
	return s.settings.withRays(at(s.gain)*beam(u+real(offset), v+imag(offset)), 1, s.k, u, v)
}

// withRays adds the stray rays and the leakage to what the dish receives, and divides by the reference horn's signal.
func (s Settings) withRays(signal, peak complex128, k, u, v float64) complex128 {
	return (signal + peak*(s.Stray.at(k, u, v)+level(s.LeakageDB, s.LeakageDeg))) / (1 + s.Echo.at(k, u, v))
}
