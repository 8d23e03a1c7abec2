package output

import (
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/surface"
)

// Units per metre and per radian.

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
		VertexXMM: Number(shape.VertexX / unit.Millimetre), VertexYMM: Number(shape.VertexY / unit.Millimetre),
		TiltXArcsec: Number(shape.TiltX / unit.Arcsecond), TiltYArcsec: Number(shape.TiltY / unit.Arcsecond),
		FocalChangeMM: Number(shape.FocalChange / unit.Millimetre),
	}
}

func (f Fit) restore() surface.Paraboloid {
	return surface.Paraboloid{Terms: f.Terms, Offsets: f.Offsets.restore(), Sigma: f.Sigma.restore()}
}

func storeOffsets(o surface.Offsets) Offsets {
	return Offsets{
		PistonUM:        Number(o.Piston / unit.Micrometre),
		PointingUArcsec: Number(o.PointingU / unit.Arcsecond), PointingVArcsec: Number(o.PointingV / unit.Arcsecond),
		FeedXMM: Number(o.Feed.X / unit.Millimetre), FeedYMM: Number(o.Feed.Y / unit.Millimetre), FeedZMM: Number(o.Feed.Z / unit.Millimetre),
		AstigmatismPlusUM: Number(o.AstigmatismPlus / unit.Micrometre), AstigmatismCrossUM: Number(o.AstigmatismCross / unit.Micrometre),
	}
}

func (o Offsets) restore() surface.Offsets {
	return surface.Offsets{
		Piston:    float64(o.PistonUM * unit.Micrometre),
		PointingU: float64(o.PointingUArcsec * unit.Arcsecond), PointingV: float64(o.PointingVArcsec * unit.Arcsecond),
		Feed:            antenna.Vector{X: float64(o.FeedXMM * unit.Millimetre), Y: float64(o.FeedYMM * unit.Millimetre), Z: float64(o.FeedZMM * unit.Millimetre)},
		AstigmatismPlus: float64(o.AstigmatismPlusUM * unit.Micrometre), AstigmatismCross: float64(o.AstigmatismCrossUM * unit.Micrometre),
	}
}

func storeRMS(r surface.RMS) RMS {
	return RMS{NormalUM: Number(r.Normal / unit.Micrometre), HalfPathUM: Number(r.HalfPath / unit.Micrometre), WeightedUM: Number(r.Weighted / unit.Micrometre)}
}

func restoreRMS(r RMS) surface.RMS {
	return surface.RMS{Normal: float64(r.NormalUM * unit.Micrometre), HalfPath: float64(r.HalfPathUM * unit.Micrometre), Weighted: float64(r.WeightedUM * unit.Micrometre)}
}
