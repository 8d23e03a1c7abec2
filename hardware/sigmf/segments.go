package sigmf

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// longest bounds the span of a recording, gaps included, in seconds, so that it fits a time.Duration.
const longest = 10 * 365 * 86400

// A segment is an unbroken run of samples in a dataset.
type segment struct {
	skip              int64 // bytes before it that are not its samples
	samples           int64
	time              time.Time
	overflow, restart bool
	capture
}

// layout is where a dataset's samples are, and when they were taken.
type layout struct {
	segments  []segment
	frequency float64 // of the first capture; 0 if not given
	dated     bool
	warnings  []string
}

// newLayout lays the captures over a dataset of the given size, whose frames hold a sample of each channel.
func newLayout(m metadata, size, frameSize int64) (layout, error) {
	var l layout
	captures := m.Captures
	if len(captures) == 0 {
		captures = []capture{{Start: new(count(0))}}
	}
	for i, c := range captures {
		if c.Start == nil {
			return l, fmt.Errorf("capture %d has no core:sample_start", i+1)
		}
		if i > 0 && *c.Start < *captures[i-1].Start {
			return l, fmt.Errorf("capture %d starts before capture %d: sort them by core:sample_start", i+1, i)
		}
	}
	// Indices include core:offset. Some recorders leave it out, which shows in a first index that is too small.
	unused := int64(*captures[0].Start)
	if unused >= int64(m.Global.Offset) {
		unused -= int64(m.Global.Offset)
	}
	left := size - int64(m.Global.TrailingBytes)
	if left <= 0 || unused >= left/frameSize {
		return l, fmt.Errorf("its dataset of %d bytes holds no samples", size)
	}
	skip := unused * frameSize
	for i, c := range captures {
		s := segment{skip: skip + int64(c.HeaderBytes), capture: c}
		left, skip = left-s.skip, 0
		s.samples = max(left, 0) / frameSize
		last := i == len(captures)-1
		cut := left < 0 || !last && s.samples < int64(*captures[i+1].Start-*c.Start)
		if !last && !cut {
			s.samples = int64(*captures[i+1].Start - *c.Start)
		}
		left -= s.samples * frameSize
		l.segments = append(l.segments, s)
		if cut {
			l.warnings = append(l.warnings, fmt.Sprintf("the dataset ends in capture %d of %d, so it was cut short", i+1, len(captures)))
			break
		}
		if last && left > 0 {
			l.warnings = append(l.warnings, "the dataset ends in the middle of a sample: it was cut short, or core:datatype or core:num_channels is wrong")
		}
	}
	return l, l.date(captures, *m.Global.SampleRate)
}

// date gives the segments their times and marks the breaks between them.
func (l *layout) date(captures []capture, rate float64) error {
	var (
		anchor, frequency = time.Unix(0, 0).UTC(), captures[0].Frequency
		counted           float64 // samples of the original stream since the anchor
		lead              int64   // of the global index over the dataset's
	)
	if frequency != nil {
		l.frequency = *frequency
	}
	for i := range l.segments {
		s, c := &l.segments[i], captures[i]
		if c.Index != nil {
			before := lead
			if lead = int64(*c.Index - *c.Start); i > 0 {
				s.overflow, s.restart = lead > before, lead < before
			}
			if s.overflow {
				counted += float64(uint64(lead - before))
			}
		}
		if c.Frequency != nil {
			s.restart = s.restart || frequency != nil && *c.Frequency != *frequency
			frequency = c.Frequency
		}
		if (counted+float64(s.samples))/rate > longest {
			return fmt.Errorf("capture %d ends more than ten years in: check core:sample_rate and core:global_index", i+1)
		}
		s.time = anchor.Add(time.Duration(math.Round(counted / rate * 1e9)))
		if c.Datetime != "" {
			stated, resolution, err := parseDatetime(c.Datetime)
			if err != nil {
				return fmt.Errorf("capture %d: %w", i+1, err)
			}
			jump := stated.Sub(s.time)
			if !l.dated {
				for k := range i {
					l.segments[k].time = stated.Add(l.segments[k].time.Sub(s.time))
				}
			} else if c.Index == nil && jump.Abs() > max(resolution, time.Millisecond) {
				s.restart = true
			}
			// Counting is better than a stamp that is rounded more coarsely than the two differ.
			if !l.dated || jump.Abs() > resolution {
				s.time, anchor, counted = stated, stated, 0
			}
			l.dated = true
		}
		counted += float64(s.samples)
	}
	return nil
}

// parseDatetime returns a time and the unit of its last digit. It takes any time zone that is stated.
func parseDatetime(text string) (t time.Time, resolution time.Duration, err error) {
	standard := strings.Replace(strings.ToUpper(text), " ", "T", 1)
	if t, err = time.Parse(time.RFC3339, standard); err != nil {
		t, err = time.Parse("2006-01-02T15:04:05-0700", standard)
	}
	if err != nil {
		return t, 0, fmt.Errorf("core:datetime %.60q is not a UTC time such as 2030-01-31T22:00:00.250Z", text)
	}
	resolution = time.Second
	_, fraction, _ := strings.Cut(text, ".")
	for i := 0; i < min(len(fraction), 9) && fraction[i] >= '0' && fraction[i] <= '9'; i++ {
		resolution /= 10
	}
	return t.UTC(), resolution, nil
}
