package correlator

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/radio-holography/holo/hardware"
)

// Mode says what kind of source is correlated.
type Mode int

const (
	// Beacon is for a tone. It is found in the reference channel and followed as it drifts; both channels are
	// narrowed to the band around it, and their DC offsets and IQ images are fitted and removed. The tone must lie
	// at least 4/Integration from the centre of the band and from its edges.
	Beacon Mode = iota
	// Wideband is for a noise-like source. The delay between the channels, up to ±1000 samples, is found and removed,
	// as are the DC offsets. The antenna must be on the source until the delay is found.
	Wideband
)

// String returns "beacon" or "wideband".
func (m Mode) String() string {
	switch m {
	case Beacon:
		return "beacon"
	case Wideband:
		return "wideband"
	}
	return fmt.Sprintf("Mode(%d)", int(m))
}

// ParseMode returns the mode with the given name, in either case.
func ParseMode(name string) (Mode, error) {
	for _, m := range []Mode{Beacon, Wideband} {
		if strings.EqualFold(name, m.String()) {
			return m, nil
		}
	}
	return 0, fmt.Errorf("unknown correlator mode %q: use beacon or wideband", name)
}

// Settings configure a [Correlator]. Only Integration is required.
type Settings struct {
	Mode Mode
	// Integration is the time that one visibility spans. It is rounded to whole samples, and must hold at least 64.
	Integration time.Duration

	// Offset and Span confine the search for the beacon to Offset ± Span/2, in Hz from the centre of the band.
	// With a Span of 0 the whole band is searched. The strongest tone is taken.
	Offset, Span float64
	// Bandwidth is the width in Hz of the band kept around the beacon; 0 means 1 kHz. Phase wander within it cancels,
	// and the beacon may drift by a third of it in one integration. It is raised to 32/Integration and held below an
	// eighth of the sample rate. A wide band adds no noise, because it is narrowed when the reference is weak, but the
	// search is then coarser and needs a stronger beacon.
	Bandwidth float64

	// Delay is how many seconds the signal lags the reference in wideband mode. If it is nil it is searched for.
	Delay *float64
	// BandLow and BandHigh are the edges, in Hz from the centre, of the part of the band that wideband mode
	// correlates. If both are 0 it takes the whole band. They must be at least 2 % of the sample rate apart, and
	// 256/Integration.
	BandLow, BandHigh float64
}

const (
	minSamples = 64
	maxSamples = 1 << 33
)

// samples returns the length of an integration, having checked s against the stream.
func (s Settings) samples(stream hardware.Stream) (int64, error) {
	n := math.Round(s.Integration.Seconds() * stream.Rate)
	switch {
	case stream.Format.Size() == 0:
		return 0, fmt.Errorf("unknown sample format %v", stream.Format)
	case !(stream.Rate > 0) || math.IsInf(stream.Rate, 0):
		return 0, fmt.Errorf("the sample rate is %g Hz; it must be positive", stream.Rate)
	case !(stream.FullScale >= 0) || math.IsInf(stream.FullScale, 0):
		return 0, fmt.Errorf("the full scale is %g; it must be positive", stream.FullScale)
	case stream.Format != hardware.CF32 && stream.FullScale != 0 && (stream.FullScale < 2 || stream.FullScale > stream.Format.FullScale()):
		return 0, fmt.Errorf("the full scale is %g, but for %v it must be from 2 to %g", stream.FullScale, stream.Format, stream.Format.FullScale())
	case s.Mode != Beacon && s.Mode != Wideband:
		return 0, fmt.Errorf("unknown correlator mode %v", s.Mode)
	case n < minSamples:
		return 0, fmt.Errorf("an integration of %v holds fewer than %d samples at %g Hz: make it at least %v",
			s.Integration, minSamples, stream.Rate, stream.Duration(minSamples))
	case n > maxSamples:
		return 0, fmt.Errorf("an integration of %v is too long at %g Hz: make it at most %v", s.Integration, stream.Rate, stream.Duration(maxSamples))
	case !(s.Span >= 0) || !(s.Bandwidth >= 0):
		return 0, fmt.Errorf("the beacon's search span (%g Hz) and bandwidth (%g Hz) must not be negative", s.Span, s.Bandwidth)
	case !(math.Abs(s.Offset) < stream.Rate/2):
		return 0, fmt.Errorf("a beacon %g Hz from the centre is outside the band of ±%g Hz", s.Offset, stream.Rate/2)
	case s.Delay != nil && !(math.Abs(*s.Delay)*stream.Rate <= maxDelay):
		return 0, fmt.Errorf("a delay of %g s is more than the %d samples (%g s) that can be removed", *s.Delay, maxDelay, maxDelay/stream.Rate)
	}
	return int64(n), s.checkBand(stream.Rate)
}
