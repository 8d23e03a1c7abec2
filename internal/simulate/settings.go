package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// Settings are the [simulate] table: how the dish really stands, and how holo simulate records it.
type Settings struct {
	Seed            int      `toml:"seed" json:"seed,omitempty" min:"0" doc:"Chooses the panel errors and the noise."`
	PanelErrorUM    *float64 `toml:"panel_error_um" json:"panel_error_um,omitempty" min:"0" doc:"The rms error of the adjusters. The default is a hundredth of the wavelength."`
	WavinessUM      float64  `toml:"waviness_um" json:"waviness_um,omitempty" min:"0" doc:"The rms waviness of each panel's own surface."`
	Shims           []string `toml:"shims" json:"shims,omitempty" example:"[\"3-7:100\"]" doc:"Whole panels raised toward the focus, each as panel:micrometres."`
	EdgeTaperDB     *float64 `toml:"edge_taper_db" json:"edge_taper_db,omitempty" min:"0" doc:"How far the illumination is down at the rim. The default is 10."`
	IlluminationXM  float64  `toml:"illumination_x_m" json:"illumination_x_m,omitempty" doc:"Offset of the illumination's centre along x."`
	IlluminationYM  float64  `toml:"illumination_y_m" json:"illumination_y_m,omitempty" doc:"Offset of the illumination's centre along y."`
	Ripple          float64  `toml:"ripple" json:"ripple,omitempty" min:"0" doc:"Relative size of concentric ripples in the illumination."`
	RipplePeriodM   float64  `toml:"ripple_period_m" json:"ripple_period_m,omitempty" above:"0" doc:"Their spacing. The default is an eighth of the diameter."`
	FeedXMM         float64  `toml:"feed_x_mm" json:"feed_x_mm,omitempty" doc:"Offset of the feed or subreflector along x."`
	FeedYMM         float64  `toml:"feed_y_mm" json:"feed_y_mm,omitempty" doc:"Offset of the feed or subreflector along y."`
	FeedZMM         float64  `toml:"feed_z_mm" json:"feed_z_mm,omitempty" doc:"Offset of the feed or subreflector away from the dish, beyond measurement.defocus_mm."`
	PointingUArcsec float64  `toml:"pointing_u_arcsec" json:"pointing_u_arcsec,omitempty" doc:"Pointing offset along u."`
	PointingVArcsec float64  `toml:"pointing_v_arcsec" json:"pointing_v_arcsec,omitempty" doc:"Pointing offset along v."`

	Scan             string  `toml:"scan" json:"scan,omitempty" oneof:"grid rows radial spiral" doc:"For holo simulate: grid (the default; no times), or on the fly with boresight visits in back-and-forth rows, radial cuts or a spiral."`
	Beamwidths       float64 `toml:"beamwidths" json:"beamwidths,omitempty" above:"0" doc:"Width of the map in λ/D. The default is 48."`
	BeamwidthsV      float64 `toml:"beamwidths_v" json:"beamwidths_v,omitempty" above:"0" doc:"Height of an oblong grid or scan in rows."`
	StepBeamwidths   float64 `toml:"step_beamwidths" json:"step_beamwidths,omitempty" above:"0" doc:"Step between samples and rows, in λ/D. The default is 0.8, or 0.45 for power."`
	Power            bool    `toml:"power" json:"power,omitempty" doc:"Record power without phase, for holo retrieve."`
	SNR              float64 `toml:"snr" json:"snr,omitempty" above:"0" doc:"Peak of the recorded beam over the noise of one sample. Leave out for no noise."`
	DriftRad         float64 `toml:"drift_rad" json:"drift_rad,omitempty" doc:"Drift of the receiver's phase over an on-the-fly scan. The gain drifts by 2 % for each radian."`
	LagMS            float64 `toml:"lag_ms" json:"lag_ms,omitempty" doc:"Lag of the values behind the logged positions, in a scan of 20 samples a second."`
	WanderBeamwidths float64 `toml:"wander_beamwidths" json:"wander_beamwidths,omitempty" min:"0" doc:"Tracking error of an on-the-fly scan, which the encoders record."`
	Spikes           int     `toml:"spikes" json:"spikes,omitempty" min:"0" doc:"Number of samples struck by interference."`
}

// Dish returns the antenna as the settings have it stand, with a new Surface.
func (s Settings) Dish(a *antenna.Antenna, m raster.Measurement) (Dish, error) {
	d := Dish{
		Antenna: a, Measurement: m, Surface: NewSurface(a),
		Illumination: Illumination{
			EdgeDB: *cmp.Or(s.EdgeTaperDB, new(10.0)), Centre: antenna.Point{X: s.IlluminationXM, Y: s.IlluminationYM},
			Ripple: s.Ripple, RipplePeriod: cmp.Or(s.RipplePeriodM, a.Diameter/8),
		},
		Feed:      antenna.Vector{X: s.FeedXMM * unit.Millimetre, Y: s.FeedYMM * unit.Millimetre, Z: s.FeedZMM * unit.Millimetre},
		PointingU: s.PointingUArcsec * unit.Arcsecond, PointingV: s.PointingVArcsec * unit.Arcsecond,
	}
	if err := d.check(); err != nil {
		return Dish{}, err
	}
	random := rand.New(rand.NewPCG(uint64(s.Seed), 1))
	d.Surface.Misset(*cmp.Or(s.PanelErrorUM, new(m.Wavelength()/100/unit.Micrometre))*unit.Micrometre, random)
	if s.WavinessUM > 0 {
		d.Surface.Warp(s.WavinessUM*unit.Micrometre, random)
	}
	for _, shim := range s.Shims {
		cut, panel := strings.LastIndex(shim, ":"), -1
		if a.Layout != nil {
			panel = a.Layout.Labelled(shim[:max(cut, 0)])
		}
		height, err := strconv.ParseFloat(strings.TrimSpace(shim[cut+1:]), 64)
		if panel < 0 || err != nil || !(math.Abs(height) < 1e6) {
			return Dish{}, fmt.Errorf("simulate.shims has %q: give a panel of this antenna and a height in micrometres, like \"3-7:100\"", shim)
		}
		d.Surface.Shim(panel, height*unit.Micrometre)
	}
	return d, nil
}

// mostOffset is how many beamwidths the feed and pointing offsets may move the beam: half the widest map.
const mostOffset = 300

// check refuses a measurement that the sum does not describe, or whose figures are plainly in the wrong unit.
func (d Dish) check() error {
	a, m := d.Antenna, d.Measurement
	nearest := 2*a.Diameter + a.AxisToVertex + max(hornHeight(a, m), hornHeight(a, raster.Measurement{}))
	offset := (math.Hypot(d.PointingU, d.PointingV) + r3.Norm(r3.Vec(d.Feed))/a.FocalLength) * a.Diameter / m.Wavelength()
	switch {
	case m.FrequencyGHz == nil:
		return errors.New("the frequency is not stated: give measurement.frequency_ghz")
	case !(*m.FrequencyGHz > 0 && *m.FrequencyGHz <= 1e4 && a.Diameter > 10*m.Wavelength()):
		return fmt.Errorf("measurement.frequency_ghz is %g: give it in GHz, for a dish at least ten wavelengths across", *m.FrequencyGHz)
	case m.DistanceM != nil && !(m.Distance() >= nearest):
		return fmt.Errorf("measurement.distance_m is %g, too near for this dish: give at least %.0f, or leave it out for the far field", m.Distance(), math.Ceil(nearest))
	case !(math.Abs(m.Defocus()) < a.FocalLength/3):
		return fmt.Errorf("measurement.defocus_mm is %g, over a third of the focal length: give it in millimetres", *m.DefocusMM)
	case !(math.Abs(hornHeight(a, m)) < 10*a.Diameter):
		return fmt.Errorf("measurement.reference_z_m is %g, over ten diameters: give it in metres", hornHeight(a, m))
	case offset > mostOffset:
		return fmt.Errorf("the feed and pointing offsets under [simulate] move the beam by %.0f beamwidths: check their units", offset)
	}
	var paths float64
	integrate(a, 1/a.Diameter, func(_ int, x, y, _ float64) {
		point, _ := paraboloid(a, x, y)
		paths += pathToFeed(a, point, d.shift())
	})
	if math.IsNaN(paths) {
		return errors.New("the subreflector is too far out of place to light the dish: lower measurement.defocus_mm or the feed offsets under [simulate]")
	}
	return nil
}
