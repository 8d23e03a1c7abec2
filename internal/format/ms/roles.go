package ms

import (
	"errors"
	"fmt"
	"slices"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/unit"
)

const (
	// onSource is the largest offset, in λ/D, of an antenna that is on the source. It costs about 4 % of the voltage.
	onSource = 0.2
	// mapCentre is how far out, in λ/D, a map's samples serve to calibrate it when it has no boresight visits. A map
	// that is fine enough to use has a sample within that.
	mapCentre = 0.75
	// nearSource is how close, in λ/D, an antenna must come to the source at some time, or it is parked.
	nearSource = 3
	// leastShare is the part of a scan for which an antenna must be off the source to be scanning in it, and likewise
	// the part of the longest map that its own must last. Less is a slew.
	leastShare = 0.25
)

// beamwidth returns λ/D at the highest frequency.
func (s *set) beamwidth(a *antenna) float64 { return unit.SpeedOfLight / s.highest / a.diameter }

// within reports whether an antenna is known to point within so many λ/D of the source in integration t.
func (s *set) within(a *antenna, t int, beamwidths float64) bool {
	return a.offsets[t].size() < beamwidths*s.beamwidth(a)
}

// findRoles decides who scanned in which scans and against whom, and where the boresight visits are.
func (s *set) findRoles() error {
	if err := s.checkFrequencies(); err != nil {
		return err
	}
	counts := s.findMotion()
	var scanners []*antenna
	for id, a := range s.antennas {
		if a.chosen || s.selection.Antennas == "" && counts[id] > 0 && float64(counts[id]) >= leastShare*float64(slices.Max(counts)) {
			scanners = append(scanners, a)
		}
	}
	if slices.Max(counts) == 0 || len(scanners) == 0 {
		return errors.New("this Measurement Set is not a holography scan: by its POINTING table, no antenna scanned across the source")
	}
	s.settleStillScans(counts)
	s.numberVisits()
	s.assumeReferences(scanners)
	for _, a := range scanners {
		a.beam = s.newBeam(a)
		s.beams = append(s.beams, a.beam)
	}
	return nil
}

// findMotion marks the scans in which each antenna is off the source, and returns for how many integrations it is.
// An antenna that is parked has a count of 0.
func (s *set) findMotion() []int {
	counts := make([]int, len(s.antennas))
	for id, a := range s.antennas {
		a.moving = make([]bool, len(s.integrations))
		known, off, parked := map[int]float64{}, map[int]float64{}, true
		for t, in := range s.integrations {
			parked = parked && !s.within(a, t, nearSource)
			if in.intent == mapping && a.observed && a.offsets[t].known() && !a.reference {
				if known[in.scan]++; !s.within(a, t, onSource) {
					off[in.scan]++
				}
			}
		}
		for t, in := range s.integrations {
			if a.moving[t] = in.intent == mapping && off[in.scan] > leastShare*known[in.scan]; a.moving[t] && !parked {
				counts[id]++
			}
		}
	}
	return counts
}

// settleStillScans deals with scans of the map in which nothing scanned. If the file marks no boresight visits, they
// are the visits. Otherwise they are the map's central point, and each antenna keeps the role that it had before.
func (s *set) settleStillScans(counts []int) {
	var scanners []*antenna
	for id, a := range s.antennas {
		if counts[id] > 0 {
			scanners = append(scanners, a)
		}
	}
	marked := slices.ContainsFunc(s.integrations, func(in integration) bool { return in.intent == boresight })
	last := -1
	for t := range s.integrations {
		switch {
		case s.integrations[t].intent != mapping:
		case slices.ContainsFunc(scanners, func(a *antenna) bool { return a.moving[t] }):
			last = t
		case !marked:
			s.integrations[t].intent = boresight
		case last >= 0:
			for _, a := range scanners {
				a.moving[t] = a.moving[last]
			}
		}
	}
}

// numberVisits makes a visit of each boresight scan, and places every integration among them.
func (s *set) numberVisits() {
	var counts []float64
	for t := range s.integrations {
		in := &s.integrations[t]
		if in.intent != boresight {
			continue
		}
		if t == 0 || s.integrations[t-1].intent != boresight || s.integrations[t-1].scan != in.scan {
			s.visitTimes, counts = append(s.visitTimes, 0), append(counts, 0)
		}
		in.visit = len(counts) - 1
		counts[in.visit]++
		s.visitTimes[in.visit] += (in.time - s.visitTimes[in.visit]) / counts[in.visit]
	}
	for t := range s.integrations {
		in := &s.integrations[t]
		next, _ := slices.BinarySearch(s.visitTimes, in.time)
		if in.place = float64(max(next-1, 0)); next > 0 && next < len(s.visitTimes) {
			in.place += (in.time - s.visitTimes[next-1]) / (s.visitTimes[next] - s.visitTimes[next-1])
		}
	}
	if len(s.visitTimes) == 0 {
		s.findings.Add(finding.NoVisits())
	}
}

// assumeReferences serves older files, which log only the antennas that scanned.
func (s *set) assumeReferences(scanners []*antenna) {
	if s.selection.References != "" || slices.ContainsFunc(scanners, func(a *antenna) bool { return len(s.referencesOf(a)) > 0 }) {
		return
	}
	var assumed []*antenna
	for _, a := range s.antennas {
		if a.observed && !a.chosen && !slices.ContainsFunc(a.offsets, offset.known) {
			a.reference, assumed = true, append(assumed, a)
		}
	}
	if len(assumed) > 0 {
		s.findings.Add(finding.AssumedReferences(names(assumed)))
	}
}

// refers reports whether an antenna can be a reference in integration t.
func (s *set) refers(a *antenna, t int) bool {
	return a.reference || s.selection.References == "" && !a.moving[t] && s.within(a, t, onSource)
}

// referencesOf returns the antennas that are on the source at some time during an antenna's map.
func (s *set) referencesOf(scanner *antenna) []*antenna {
	var references []*antenna
	for _, a := range s.antennas {
		for t, moving := range scanner.moving {
			if moving && a.observed && s.refers(a, t) {
				references = append(references, a)
				break
			}
		}
	}
	return references
}

// samples reports whether integration t is one of an antenna's samples, in the map or on the boresight.
func (s *set) samples(a *antenna, t int) bool {
	if s.integrations[t].intent == boresight {
		return s.within(a, t, onSource)
	}
	return a.moving[t] && a.offsets[t].size() < 1
}

// calibrates reports whether an antenna's gains are measured in integration t.
func (s *set) calibrates(a *antenna, t int) bool {
	if len(s.visitTimes) == 0 {
		return s.samples(a, t) && s.within(a, t, mapCentre)
	}
	return s.integrations[t].intent == boresight && s.samples(a, t)
}

// checkFrequencies finds the highest frequency, and refuses figures from which no beamwidth follows.
func (s *set) checkFrequencies() error {
	const lowest, highest, widestDish = unit.Megahertz, 1e14, 1000
	for id, w := range s.windows {
		if !w.used {
			continue
		}
		if len(w.frequencies) == 0 || len(w.widths) != len(w.frequencies) || !(slices.Min(w.frequencies) > lowest && slices.Max(w.frequencies) < highest) {
			return fmt.Errorf("the spectral window of DATA_DESC_ID %d has impossible frequencies; leave it out with input.windows", id)
		}
		s.highest = max(s.highest, slices.Max(w.frequencies))
	}
	for _, a := range s.antennas {
		if a.observed && !(a.diameter > 0 && a.diameter < widestDish) {
			return fmt.Errorf("ANTENNA gives %q a DISH_DIAMETER of %g m; correct it", a.name, a.diameter)
		}
	}
	return nil
}
