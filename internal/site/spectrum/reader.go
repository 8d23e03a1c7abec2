package spectrum

import (
	"cmp"
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/phasor"
)

const (
	// A spectrum spans this many integrations if it can, to resolve any offset that spoils one.
	integrations          = 4
	leastLines, mostLines = 1 << 8, 1 << 16
	// pause is the time between the runs of samples that are kept.
	pause = 100 * time.Millisecond
	// dominance is the ratio of powers by which a tone must exceed the correlated one to be the beacon in its place.
	dominance = 10
	// toneWidth is how many lines to each side a tone reaches under the window.
	toneWidth = 2
)

// A Reader is a [correlator.Reader] that also keeps a recent run of samples. It is not safe for concurrent use.
type Reader struct {
	*correlator.Reader
	settings correlator.Settings
	tap      *tap

	correlated float64 // the most power of the beacon that has been measured in the dish's channel
	beacon     float64 // its latest frequency in the reference
	stray      tone    // the strongest that has been seen in the dish's channel and not in the reference
}

type tone struct{ power, fromBeacon float64 }

// NewReader is like [correlator.NewReader].
func NewReader(receiver hardware.Receiver, settings correlator.Settings) (*Reader, error) {
	stream := receiver.Stream()
	lines := leastLines
	for lines < mostLines && float64(lines) < integrations*settings.Integration.Seconds()*stream.Rate {
		lines *= 2
	}
	size := stream.Format.Size()
	t := &tap{Receiver: receiver, length: lines * size, pause: int(pause.Seconds()*stream.Rate) * size}
	reader, err := correlator.NewReader(t, settings)
	if err != nil {
		return nil, err
	}
	return &Reader{Reader: reader, settings: settings, tap: t}, nil
}

// Read returns the next visibility.
func (r *Reader) Read(ctx context.Context) (correlator.Visibility, error) {
	v, err := r.Reader.Read(ctx)
	if power := phasor.Norm(v.Value) * v.ReferencePower; err == nil && power >= 0 {
		r.correlated, r.beacon = max(r.correlated, power), v.Offset
	}
	return v, err
}

// Spectrum returns that of the latest samples kept, if there are any yet.
func (r *Reader) Spectrum() (Spectrum, bool) {
	stream, kept := r.tap.Stream(), r.tap.kept
	if len(kept[0]) == 0 {
		return Spectrum{}, false
	}
	stream.FullScale = cmp.Or(stream.FullScale, stream.Format.FullScale())
	signal := periodogram(stream, kept[0])
	return Spectrum{Signal: signal, Reference: periodogram(stream, kept[1]), Step: stream.Rate / float64(len(signal))}, true
}

// CheckTones looks at the latest spectrum. It returns a [finding.UnsharedOscillators] if, then or at an earlier call,
// the dish's channel had a tone of its own that is far stronger than the beacon has ever been there.
func (r *Reader) CheckTones() error {
	if r.settings.Mode != correlator.Beacon || r.beacon == 0 {
		return nil
	}
	if s, ok := r.Spectrum(); ok {
		if found := r.strayTone(s); found.power > r.stray.power {
			r.stray = found
		}
	}
	if r.stray.power > dominance*r.correlated {
		return finding.UnsharedOscillators{OffsetHz: r.stray.fromBeacon, Apart: true}
	}
	return nil
}

// strayTone returns the strongest line of the dish's channel, if it is a tone that the reference does not have.
func (r *Reader) strayTone(s Spectrum) tone {
	from, to := 0, len(s.Signal)-1
	if span := r.settings.Span; span > 0 {
		from, to = s.line(r.settings.Offset-span/2), s.line(r.settings.Offset+span/2)
	}
	line, beacon := from+floats.MaxIdx(s.Signal[from:to+1]), s.line(r.beacon)
	inReference := func(line int) float64 { return floats.Max(around(s.Reference, line, toneWidth/2)) }
	switch distance := math.Abs(float64(line - beacon)); {
	case !isTone(s.Signal, line) || !isTone(s.Reference, beacon):
		return tone{}
	case math.Abs(s.Offset(line)) <= toneWidth*s.Step: // what is left of a DC offset that drifts
		return tone{}
	case distance <= 1, distance > 2*toneWidth && inReference(line) > inReference(beacon)/dominance:
		return tone{}
	}
	return tone{power: s.Signal[line], fromBeacon: s.Offset(line) - r.beacon}
}

// A tap passes on a receiver's blocks, and now and then copies an unbroken run of them.
type tap struct {
	hardware.Receiver
	length, pause int // bytes in a run, and between runs
	skip          int // bytes of the pause still to come
	filling, kept [2][]byte
}

func (t *tap) Read(ctx context.Context) (hardware.Block, error) {
	block, err := t.Receiver.Read(ctx)
	if block.Overflow || block.Restart {
		t.filling = [2][]byte{t.filling[0][:0], t.filling[1][:0]}
	}
	if t.skip -= len(block.Signal); err != nil || t.skip > 0 {
		return block, err
	}
	for i, samples := range [2][]byte{block.Signal, block.Reference} {
		t.filling[i] = append(t.filling[i], samples[:min(len(samples), t.length-len(t.filling[i]))]...)
	}
	if t.skip = 0; len(t.filling[0]) == t.length {
		t.kept, t.filling = t.filling, [2][]byte{t.kept[0][:0], t.kept[1][:0]}
		t.skip = t.pause
	}
	return block, nil
}
