package rig

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/format/textenc"
	"github.com/radio-holography/holo/internal/model/atmosphere"
	"github.com/radio-holography/holo/internal/model/ephemeris"
	"github.com/radio-holography/holo/internal/model/sky"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// startTime is now, unless the rig is simulated and told otherwise.
func startTime(cfg config.Config) time.Time {
	if start, err := time.Parse(time.RFC3339, cfg.Rig.StartUTC); err == nil && cfg.Receiver.Chosen() == config.Simulated {
		return start
	}
	return time.Now()
}

// follow gives a request the motion that [source] describes, and the source's position at the start.
func follow(cfg config.Config, r *acquisition.Request) error {
	const nearestOrbit = 1e6 // metres
	if cfg.Source == (config.Source{}) {
		return nil
	}
	r.Motion = &acquisition.Motion{PeakInterval: unit.Duration(cfg.Source.PeakIntervalS)}
	switch m := cfg.Measurement; {
	case !cfg.Source.Predicted():
		return nil
	case m.SourceAzDeg != nil || m.SourceElDeg != nil:
		return errors.New("[source] says where the source is, and so do measurement.source_az_deg and source_el_deg: leave out one or the other")
	case cfg.Source.TableFile == "" && m.Distance() > 0 && m.Distance() < nearestOrbit:
		return fmt.Errorf("measurement.distance_m is %g, but the source is in the sky: leave it out", m.Distance())
	}
	source, err := openSource(cfg, &r.Motion.Warnings)
	if err != nil {
		return err
	}
	model, air := cfg.Pointing.Model(), atmosphere.Air{Temperature: 1} // a vacuum
	if w := cfg.Weather; w.PressureHPa > 0 {
		air = atmosphere.FromWeather(w.PressureHPa, *w.TemperatureC, *w.HumidityPercent/100)
	} else if cfg.Source.TableFile == "" && cfg.Source.PeakIntervalS == 0 {
		r.Motion.Warnings = append(r.Motion.Warnings, "Refraction is left out, which is about 1′ at an elevation of 45°: fill in [weather], unless the mount allows for it.")
	}
	r.Motion.At = func(t time.Time) (p hardware.Pointing, err error) {
		az, el, err := source.At(t)
		p.Az, p.El = model.Encoders(az, el+air.Refraction(max(el, 0)))
		return p, err
	}
	start, err := r.Motion.At(startTime(cfg))
	if err == nil && start.El < 0 {
		err = fmt.Errorf("the source is %.3g° below the horizon: check [source], [site] and the clock, or choose another time", -start.El/unit.Degree)
	}
	r.Measurement.SourceAzDeg, r.Measurement.SourceElDeg = new(math.Mod(start.Az/unit.Degree+720, 360)), new(start.El/unit.Degree)
	return err
}

func openSource(cfg config.Config, warnings *[]string) (ephemeris.Source, error) {
	s := cfg.Source
	if s.TableFile != "" {
		return readPositions(s.TableFile, warnings)
	}
	if cfg.Site.LatitudeDeg == nil {
		return nil, errors.New("the source's position depends on the antenna's: give site.latitude_deg, longitude_deg and height_m")
	}
	site := ephemeris.Site{Site: sky.Site{Longitude: *cfg.Site.LongitudeDeg * unit.Degree, Latitude: *cfg.Site.LatitudeDeg * unit.Degree},
		Height: cfg.Site.HeightM, UT1MinusUTC: cfg.Site.UT1MinusUTCS}
	if s.RADeg != nil {
		return ephemeris.Star{Site: site, RA: *s.RADeg * unit.Degree, Dec: *s.DecDeg * unit.Degree}, nil
	}
	data, err := limits.ReadFile(s.TLEFile)
	if err != nil {
		return nil, fmt.Errorf("source.tle_file: %w", err)
	}
	text, undecoded := textenc.Decode(data)
	satellite, err := ephemeris.ParseTLE(text, s.Satellite, site)
	if err = cmp.Or(undecoded, err); err != nil {
		return nil, fmt.Errorf("%s: %w", s.TLEFile, err)
	}
	const freshDays = 7 // a geostationary satellite is steered every week or two
	if days := startTime(cfg).Sub(satellite.Epoch).Abs().Hours() / 24; days > freshDays && s.PeakIntervalS == 0 {
		*warnings = append(*warnings, fmt.Sprintf("The satellite's elements are %.0f days old, and it may have been steered since: get new ones, or set source.peak_interval_s.", days))
	}
	return satellite, nil
}

func readPositions(path string, warnings *[]string) (ephemeris.Source, error) {
	t, err := table.ReadFile(path, table.Spec{Columns: []table.Column{
		{Name: "time", Kind: table.Time, Synonyms: []string{"t", "timestamp", "datetime", "utc", "ut", "mjd", "jd", "unix_time"}},
		{Name: "az", Kind: table.Angle, Synonyms: []string{"azimuth", "azim", "source_az"}},
		{Name: "el", Kind: table.Angle, Synonyms: []string{"elevation", "elev", "alt", "altitude", "source_el"}},
	}})
	if err != nil {
		return nil, err
	}
	*warnings = append(*warnings, t.Warnings...)
	k := ephemeris.Table{Times: t.Numbers("time"), Az: t.Numbers("az"), El: t.Numbers("el")}
	if t.Len() < 2 {
		return nil, fmt.Errorf("%s has only one position: give more, or use measurement.source_az_deg and source_el_deg", path)
	}
	for i := range t.Len() {
		if i > 0 && k.Times[i] <= k.Times[i-1] {
			return nil, fmt.Errorf("%s: %w", path, t.Errorf(i, "time", "it is no later than the line before; put the lines in order of time"))
		} else if math.Abs(k.El[i]) > math.Pi/2 {
			return nil, fmt.Errorf("%s: %w", path, t.Errorf(i, "el", "%.6g° is no elevation; check the column's unit", k.El[i]/unit.Degree))
		}
	}
	return k, nil
}

// trueSource returns where the simulated source is: where the request expects it, plus a wander that it does not.
// That goes round a circle once in a sidereal day.
func trueSource(r acquisition.Request, wander float64, start time.Time) func(time.Time) hardware.Pointing {
	const siderealDay = 86164.1
	still := hardware.Pointing{Az: *r.Measurement.SourceAzDeg * unit.Degree, El: *r.Measurement.SourceElDeg * unit.Degree}
	return func(t time.Time) hardware.Pointing {
		p := still
		if r.Motion != nil && r.Motion.At != nil {
			p, _ = r.Motion.At(t) // the scan reports the same error
		}
		sin, cos := math.Sincos(math.Pi/4 + 2*math.Pi*t.Sub(start).Seconds()/siderealDay)
		return hardware.Pointing{Az: p.Az + wander*(cos-math.Cos(math.Pi/4))/math.Cos(p.El), El: p.El + wander*(sin-math.Sin(math.Pi/4))}
	}
}

// sameSource checks that a plan follows the source as the scan in a file did. If so it gives the file's measurement
// the plan's position, which is of another time.
func sameSource(earlier *raster.Raster, p *acquisition.Plan) error {
	const mostApart = 0.02 // beamwidths between the two parts of a map
	if earlier.Moving != (p.Motion != nil) {
		return errors.New("one of it and the configuration follows a moving source and the other does not: give the [source] that it was started with")
	}
	if p.Motion == nil || p.Motion.At == nil {
		return nil
	}
	earlier.Measurement.SourceAzDeg, earlier.Measurement.SourceElDeg = p.Measurement.SourceAzDeg, p.Measurement.SourceElDeg
	if len(earlier.Samples) == 0 || p.Motion.PeakInterval > 0 {
		return nil
	}
	first := earlier.Samples[0]
	then, err := p.Motion.At(time.UnixMicro(int64(first.Time * 1e6)))
	if apart := math.Hypot(raster.Direction(then.Az, then.El, first.SourceAz, first.SourceEl)) / p.Beamwidth; err == nil && apart > mostApart {
		err = fmt.Errorf("its source began %.2g beamwidths from where the configuration puts it: give the [source], [site], [weather] and [pointing] that it was started with", apart)
	}
	return err
}
