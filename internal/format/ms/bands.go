package ms

import (
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
)

// mostSmear is the most, in resolution cells, by which averaging over frequency may smear the rim along the radius.
// Half a cell widens a cell there by about 6 %, and less further in.
const mostSmear = 0.5

// widestBand bounds a band's width over its frequency however coarse the map is, since the feed's pattern and the
// phase of every error change with frequency too.
const widestBand = 0.05

// A segment is the neighbouring channels of one window that go into one band.
type segment struct{ first, end, band int }

// chooseBands shares the channels among as few bands as the resolution allows. A band of fractional width b smears
// the radius R by bR, and a map that reaches θ from the source resolves λ/2θ.
func (s *set) chooseBands() error {
	var reaches []float64
	for _, b := range s.beams {
		if b.Err == nil {
			reaches = append(reaches, s.reach(b.antenna)*b.antenna.diameter)
		}
	}
	if len(reaches) == 0 {
		return s.beams[0].Err
	}
	cellsPerHertz := robust.Median(reaches) / unit.SpeedOfLight
	var all []float64
	var channel float64
	for _, w := range s.windows {
		if w.used {
			all = append(all, w.frequencies...)
			channel = max(channel, math.Abs(robust.Median(w.widths)))
			if err := s.keep(len(w.frequencies)); err != nil {
				return err
			}
		}
	}
	if cells := channel * cellsPerHertz; cells > 2*mostSmear {
		s.findings.Add(finding.WideChannels(cells))
	}
	slices.Sort(all)
	all = slices.Compact(all)
	tops := divide(all, min(mostSmear/cellsPerHertz, widestBand*all[0]))
	if len(tops) > limits.Bands {
		return fmt.Errorf("the channels need %d bands, and holo's limit is %d; choose fewer with input.windows", len(tops), limits.Bands)
	}
	s.channels, s.bands = len(all), tops
	for _, w := range s.windows {
		for c := 0; w.used && c < len(w.frequencies); c++ {
			band, _ := slices.BinarySearch(tops, w.frequencies[c])
			if c == 0 || band != w.segments[len(w.segments)-1].band {
				w.segments = append(w.segments, segment{first: c, band: band})
			}
			w.segments[len(w.segments)-1].end = c + 1
		}
	}
	return nil
}

// reach returns how far an antenna's map extends along u or v, without its few farthest samples.
func (s *set) reach(a *antenna) float64 {
	const share = 0.98
	var sizes []float64
	for t, o := range a.offsets {
		if a.moving[t] && o.known() {
			sizes = append(sizes, max(math.Abs(float64(o.u)), math.Abs(float64(o.v))))
		}
	}
	return robust.Quantile(sizes, share)
}

// divide cuts sorted frequencies into bands of like width, at most widest, and returns the highest frequency in each.
func divide(frequencies []float64, widest float64) (tops []float64) {
	for len(frequencies) > 0 {
		n := 1 // those that follow with no gap wider than a band
		for n < len(frequencies) && frequencies[n]-frequencies[n-1] <= widest {
			n++
		}
		spacing := (frequencies[n-1] - frequencies[0]) / float64(max(n-1, 1))
		span := float64(n) * spacing
		width := span / math.Ceil(span/widest)
		place := func(i int) float64 { return math.Floor((frequencies[i] - frequencies[0] + spacing/2) / width) }
		for i := range n {
			if i == n-1 || place(i) != place(i+1) {
				tops = append(tops, frequencies[i])
			}
		}
		frequencies = frequencies[n:]
	}
	return tops
}
