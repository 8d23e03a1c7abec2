package sigmf

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/format/limits"
)

// Options choose what is played. The zero value takes channel 0 as the signal and channel 1 as the reference.
type Options struct {
	// Signal and Reference number the channels from 0, running on from each recording to the next.
	Signal, Reference int
	// FullScale is the stored magnitude of I or Q at which the converter clipped, which SigMF does not record: 2048
	// for 12 bits in the low end of 16. Zero means the whole range of an integer, or 1 for floats.
	FullScale float64
	// Start, if not zero, is the time of the first sample, in place of any that the recording gives.
	Start time.Time
}

// Open opens the recordings at the paths. Each is a .sigmf-meta or .sigmf-data file or their common base name, a
// .sigmf-collection, or a .sigmf archive. Errors name the file and the key at fault.
func Open(options Options, paths ...string) (*Recording, error) {
	if options.Signal == 0 && options.Reference == 0 {
		options.Reference = 1
	}
	r := new(Recording)
	err := r.choose(options, paths)
	if err == nil {
		err = r.prepare(options)
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// choose finds the two channels.
func (r *Recording) choose(options Options, paths []string) error {
	if options.Signal == options.Reference || min(options.Signal, options.Reference) < 0 {
		return fmt.Errorf("the signal is channel %d and the reference channel %d; they must differ, and count from 0", options.Signal, options.Reference)
	}
	var bases []string
	for _, path := range paths {
		more, err := r.files.recordings(path)
		if err != nil {
			return err
		}
		bases = append(bases, more...)
	}
	if err := limits.Check("recordings", len(bases), maxChannels); err != nil {
		return fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
	}
	total := 0
	for _, base := range bases {
		d, err := describe(&r.files, base)
		if err != nil {
			return err
		}
		for i, number := range []int{options.Signal, options.Reference} {
			if number >= total && number < total+d.channels {
				r.channels[i] = channel{dataset: d, index: number - total}
			}
		}
		total += d.channels
	}
	signal, reference := r.channels[0], r.channels[1]
	switch {
	case total == 1:
		return fmt.Errorf("%s has one channel: name the reference's recording too, or set core:num_channels if it holds both", paths[0])
	case signal.dataset == nil || reference.dataset == nil:
		return fmt.Errorf("there is no channel %d: there are %d, counted from 0", max(options.Signal, options.Reference), total)
	case signal.dataset == reference.dataset:
		r.datasets = []*dataset{signal.dataset}
	case signal.name == reference.name && signal.index == reference.index:
		return fmt.Errorf("%s is named as both the signal and the reference", signal.name)
	default:
		r.datasets = []*dataset{signal.dataset, reference.dataset}
	}
	return nil
}

// prepare opens the datasets and sees that they belong together.
func (r *Recording) prepare(options Options) error {
	signal, reference := r.channels[0], r.channels[1]
	r.perBlock = blockBytes / max(signal.frameSize(), reference.frameSize())
	for _, d := range r.datasets {
		if err := d.open(&r.files); err != nil {
			return err
		}
		d.frames = make([]byte, r.perBlock*d.frameSize())
		for _, warning := range d.warnings {
			r.warnings = append(r.warnings, d.metaName+": "+warning)
		}
	}
	for i := range r.channels {
		r.channels[i].scratch = make([]byte, r.perBlock*r.channels[i].size)
	}
	r.stream = hardware.Stream{Format: signal.format, Rate: *signal.meta.Global.SampleRate, Frequency: signal.frequency, FullScale: options.FullScale / signal.scale}
	if err := r.match(signal.dataset, reference.dataset); err != nil {
		return fmt.Errorf("%s and %s are not two channels of one stream: %w", signal.metaName, reference.metaName, err)
	}
	if r.total == 0 {
		return fmt.Errorf("%s: its dataset holds no samples", signal.metaName)
	}
	if !options.Start.IsZero() {
		first := r.segments[0].time
		for i, s := range r.segments {
			r.segments[i].time = options.Start.Add(s.time.Sub(first))
		}
	}
	if r.dated = signal.dated || reference.dated || !options.Start.IsZero(); !r.dated {
		r.warnings = append(r.warnings, signal.metaName+": there is no core:datetime, so times count from 0 at the first sample")
	}
	if len(r.datasets) == 2 && (!signal.dated || !reference.dated) && (signal.segments[0].Index == nil || reference.segments[0].Index == nil) {
		r.warnings = append(r.warnings, fmt.Sprintf("nothing in %s and %s shows that they began together: they must come from one run of one radio", signal.metaName, reference.metaName))
	}
	return nil
}

// match sets r.segments to what the two datasets have in common.
func (r *Recording) match(a, b *dataset) error {
	switch {
	case a.datatype != b.datatype:
		return fmt.Errorf("core:datatype is %s in one and %s in the other", a.meta.Global.Datatype, b.meta.Global.Datatype)
	case *a.meta.Global.SampleRate != *b.meta.Global.SampleRate:
		return fmt.Errorf("core:sample_rate is %g in one and %g in the other", *a.meta.Global.SampleRate, *b.meta.Global.SampleRate)
	case len(a.segments) != len(b.segments):
		return fmt.Errorf("one has %d captures and the other %d", len(a.segments), len(b.segments))
	}
	for i, s := range a.segments {
		other := b.segments[i]
		if err := simultaneous(a, b, i); err != nil {
			return fmt.Errorf("capture %d %w; if they do belong together, correct the metadata", i+1, err)
		}
		if !a.dated {
			s.time = other.time
		}
		if s.samples != other.samples {
			if i < len(a.segments)-1 {
				return fmt.Errorf("capture %d has %d samples in one and %d in the other", i+1, s.samples, other.samples)
			}
			r.warnings = append(r.warnings, fmt.Sprintf("%s and %s differ in length by %d samples; the excess at the end is not used",
				a.name, b.name, max(s.samples-other.samples, other.samples-s.samples)))
		}
		r.segments = append(r.segments, segment{samples: min(s.samples, other.samples), time: s.time,
			overflow: s.overflow || other.overflow, restart: s.restart || other.restart})
		r.total += r.segments[i].samples
	}
	return nil
}

// simultaneous returns an error if a capture of two datasets is said to differ in its tuning or its start. Even one
// sample between them would turn the phase as the beacon drifts.
func simultaneous(a, b *dataset, capture int) error {
	s, other := a.segments[capture], b.segments[capture]
	dated, apart := a.dated && b.dated, s.time.Sub(other.time).Abs()
	switch {
	case s.Frequency != nil && other.Frequency != nil && *s.Frequency != *other.Frequency:
		return fmt.Errorf("has core:frequency %.13g in one and %.13g in the other", *s.Frequency, *other.Frequency)
	case dated && apart.Seconds()**a.meta.Global.SampleRate > 0.5:
		return fmt.Errorf("begins %v apart by core:datetime", apart)
	case s.Index != nil && other.Index != nil && *s.Index != *other.Index:
		return fmt.Errorf("has core:global_index %d in one and %d in the other", *s.Index, *other.Index)
	case capture == 0 && !dated && (s.Index == nil || other.Index == nil) && *s.Start != *other.Start:
		return fmt.Errorf("has core:sample_start %d in one and %d in the other", *s.Start, *other.Start)
	}
	return nil
}
