package output

import (
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/surface"
)

// Units per metre and per radian.
const (
	micro      = 1e6
	milli      = 1e3
	arcseconds = 3600 * 180 / math.Pi
)

// A Fit is the best-fit paraboloid, as [surface.Paraboloid] and [surface.Shape] define it.
type Fit struct {
	Terms []surface.Term `json:"terms"`
	Offsets
	Sigma Offsets `json:"sigma"`

	VertexXMM     Number `json:"vertex_x_mm"`
	VertexYMM     Number `json:"vertex_y_mm"`
	TiltXArcsec   Number `json:"tilt_x_arcsec"`
	TiltYArcsec   Number `json:"tilt_y_arcsec"`
	FocalChangeMM Number `json:"focal_change_mm"`
}

// Offsets are [surface.Offsets] in the units of the file.
type Offsets struct {
	PistonUM           Number `json:"piston_um"`
	PointingUArcsec    Number `json:"pointing_u_arcsec"`
	PointingVArcsec    Number `json:"pointing_v_arcsec"`
	FeedXMM            Number `json:"feed_x_mm"`
	FeedYMM            Number `json:"feed_y_mm"`
	FeedZMM            Number `json:"feed_z_mm"`
	AstigmatismPlusUM  Number `json:"astigmatism_plus_um"`
	AstigmatismCrossUM Number `json:"astigmatism_cross_um"`
}

func storeFit(p surface.Paraboloid, a *antenna.Antenna) Fit {
	shape := p.Shape(a)
	return Fit{
		Terms: append([]surface.Term{}, p.Terms...), Offsets: storeOffsets(p.Offsets), Sigma: storeOffsets(p.Sigma),
		VertexXMM: Number(shape.VertexX * milli), VertexYMM: Number(shape.VertexY * milli),
		TiltXArcsec: Number(shape.TiltX * arcseconds), TiltYArcsec: Number(shape.TiltY * arcseconds),
		FocalChangeMM: Number(shape.FocalChange * milli),
	}
}

func (f Fit) restore() surface.Paraboloid {
	return surface.Paraboloid{Terms: f.Terms, Offsets: f.Offsets.restore(), Sigma: f.Sigma.restore()}
}

func storeOffsets(o surface.Offsets) Offsets {
	return Offsets{
		PistonUM:        Number(o.Piston * micro),
		PointingUArcsec: Number(o.PointingU * arcseconds), PointingVArcsec: Number(o.PointingV * arcseconds),
		FeedXMM: Number(o.Feed.X * milli), FeedYMM: Number(o.Feed.Y * milli), FeedZMM: Number(o.Feed.Z * milli),
		AstigmatismPlusUM: Number(o.AstigmatismPlus * micro), AstigmatismCrossUM: Number(o.AstigmatismCross * micro),
	}
}

func (o Offsets) restore() surface.Offsets {
	return surface.Offsets{
		Piston:    float64(o.PistonUM / micro),
		PointingU: float64(o.PointingUArcsec / arcseconds), PointingV: float64(o.PointingVArcsec / arcseconds),
		Feed:            antenna.Vector{X: float64(o.FeedXMM / milli), Y: float64(o.FeedYMM / milli), Z: float64(o.FeedZMM / milli)},
		AstigmatismPlus: float64(o.AstigmatismPlusUM / micro), AstigmatismCross: float64(o.AstigmatismCrossUM / micro),
	}
}

func storeRMS(r surface.RMS) RMS {
	return RMS{Number(r.Normal * micro), Number(r.HalfPath * micro), Number(r.Weighted * micro)}
}

func (r RMS) restore() surface.RMS {
	return surface.RMS{Normal: float64(r.NormalUM / micro), HalfPath: float64(r.HalfPathUM / micro), Weighted: float64(r.WeightedUM / micro)}
}
