package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/optics"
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
	if _, err := optics.New(a.Geometry(), m.Setup(), optics.Exact); err != nil {
		return Dish{}, err
	}
	const arcsec = math.Pi / 180 / 3600
	d := Dish{
		Antenna: a, Measurement: m, Surface: NewSurface(a),
		Illumination: Illumination{
			EdgeDB: *cmp.Or(s.EdgeTaperDB, new(10.0)), Centre: antenna.Point{X: s.IlluminationXM, Y: s.IlluminationYM},
			Ripple: s.Ripple, RipplePeriod: cmp.Or(s.RipplePeriodM, a.Diameter/8),
		},
		Feed:      antenna.Vector{X: s.FeedXMM / 1e3, Y: s.FeedYMM / 1e3, Z: s.FeedZMM / 1e3},
		PointingU: s.PointingUArcsec * arcsec, PointingV: s.PointingVArcsec * arcsec,
	}
	if beamwidths := (math.Hypot(d.PointingU, d.PointingV) + math.Hypot(math.Hypot(d.Feed.X, d.Feed.Y), d.Feed.Z)/a.FocalLength) * a.Diameter / m.Wavelength(); beamwidths > 300 {
		return Dish{}, fmt.Errorf("the feed and pointing offsets under [simulate] move the beam by %.0f beamwidths: check their units", beamwidths)
	}
	random := rand.New(rand.NewPCG(uint64(s.Seed), 1))
	d.Surface.Misset(*cmp.Or(s.PanelErrorUM, new(1e4*m.Wavelength()))/1e6, random)
	if s.WavinessUM > 0 {
		d.Surface.Warp(s.WavinessUM/1e6, random)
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
		d.Surface.Shim(panel, height/1e6)
	}
	return d, nil
}
