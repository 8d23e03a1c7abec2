package acquisition_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sim"
	"github.com/radio-holography/holo/raster"
)

// observe has the bench's mount follow a timetable, and returns the visibilities and a labelled log at 100 Hz.
func observe(t *testing.T, p *acquisition.Plan, b *bench) (visibilities []correlator.Visibility, log acquisition.Log) {
	log.Frame = raster.AzEl
	var from acquisition.Waypoint
	for to := range p.Timetable() {
		for now := b.clock.Now().Sub(epoch); now < to.Time; now = b.clock.Now().Sub(epoch) {
			x := float64(now-from.Time) / float64(to.Time-from.Time)
			must(t, b.Point(t.Context(), hardware.Pointing{Az: from.Az + x*(to.Az-from.Az), El: from.El + x*(to.El-from.El)}))
			position, _ := b.Position(t.Context())
			position.Az = math.Mod(position.Az+2*math.Pi, 2*math.Pi)
			v, err := b.Read(t.Context())
			must(t, err)
			visibilities, log.Fixes = append(visibilities, v), append(log.Fixes, acquisition.Fix{Position: position, Activity: from.Activity})
		}
		from = to
	}
	return visibilities, log
}

func passiveBench(t *testing.T, pattern acquisition.Pattern) (*acquisition.Plan, *bench) {
	request := smallRequest(t, 0.05, 40) // through north
	request.Pattern, request.Rate = pattern, 0.4*degree
	b := newBench(request, sim.MountSettings{Start: hardware.Pointing{Az: 0.05 * degree, El: 40 * degree}, Lag: 20 * time.Millisecond})
	b.drift = 0.02
	return newPlan(t, request), b
}

func TestMergeTakesLogsOfAnyRateAndFrame(t *testing.T) {
	for _, pattern := range []acquisition.Pattern{acquisition.Rows, acquisition.Radial, acquisition.Stepped} {
		p, b := passiveBench(t, pattern)
		visibilities, whole := observe(t, p, b)
		for _, c := range []struct {
			every     int
			labelled  bool
			frame     raster.Frame
			tolerance float64
		}{{1, true, raster.AzEl, 3e-3}, {1, false, raster.AzEl, 4e-3}, {10, true, raster.AzEl, 0.01}, {5, false, raster.AzElOffsets, 0.01}, {2, false, raster.SkyOffsets, 4e-3}} {
			if pattern == acquisition.Stepped && c.every == 10 { // a dwell is no longer than the log's interval
				continue
			}
			t.Run(fmt.Sprint(pattern, c), func(t *testing.T) {
				log := acquisition.Log{Frame: c.frame}
				for i := 0; i < len(whole.Fixes); i += c.every {
					fix := whole.Fixes[i]
					if !c.labelled {
						fix.Activity = ""
					}
					if c.frame != raster.AzEl {
						fix.Az, fix.El = math.Remainder(fix.Az-b.source.Az, 2*math.Pi), fix.El-b.source.El
					}
					if c.frame == raster.SkyOffsets {
						fix.Az *= math.Cos(b.source.El)
					}
					log.Fixes = append(log.Fixes, fix, fix)
				}
				slices.Reverse(log.Fixes)
				merged, err := acquisition.Merge(visibilities, log, p.Request)
				must(t, err)
				b.check(t, merged.Raster, p.Width-0.2, c.tolerance)
				if merged.Visits != p.Visits || len(merged.Warnings) > 0 {
					t.Errorf("%d visits of %d; warnings %q", merged.Visits, p.Visits, merged.Warnings)
				}
				if sum := merged.Used + merged.Flagged + merged.Unplaced + merged.Slewing + merged.Untied; sum != len(visibilities) {
					t.Errorf("%d of %d visibilities are accounted for", sum, len(visibilities))
				}
			})
		}
	}
}

func TestMergeTiesRestartsAndLeavesOutWhatItCannotPlace(t *testing.T) {
	p, b := passiveBench(t, acquisition.Rows)
	b.upset = func(v *correlator.Visibility, _, _ float64) error {
		if n := int(v.Time.Sub(epoch) / (p.Duration * 4 / 10)); n != b.segment {
			v.Flags, b.segment, b.gain = correlator.Overflow, n, cmplx.Rect(1.1, 2*float64(n))
		}
		return nil
	}
	visibilities, log := observe(t, p, b)
	log.Fixes = slices.Delete(log.Fixes, 200, 260)
	merged, err := acquisition.Merge(visibilities, log, p.Request)
	must(t, err)
	if b.check(t, merged.Raster, 0, 5e-3); merged.Ties != 2 || merged.Flagged != 2 || merged.Unplaced != 62 {
		t.Errorf("%d ties, %d flagged, %d unplaced", merged.Ties, merged.Flagged, merged.Unplaced)
	}

	// Without the last visit, the last segment has nothing to be tied by.
	end := slices.IndexFunc(visibilities, func(v correlator.Visibility) bool { return v.Segment == 2 }) + 5
	for i := range log.Fixes[end-300:] {
		log.Fixes[end-300+i].Activity = acquisition.Mapping
	}
	merged, err = acquisition.Merge(visibilities[:end], log, p.Request)
	must(t, err)
	if b.check(t, merged.Raster, 0, 5e-3); merged.Untied == 0 || !strings.Contains(strings.Join(merged.Warnings, " "), "restarted") {
		t.Errorf("%d untied; warnings %q", merged.Untied, merged.Warnings)
	}
}

func TestMergeFindsWholeVisitsThroughTrackingJitter(t *testing.T) {
	p, b := passiveBench(t, acquisition.Rows)
	b.aim = func(target *hardware.Pointing) error {
		s := b.clock.Now().Sub(epoch).Seconds()
		target.Az, target.El = target.Az+0.03*beamwidth*math.Sin(41*s), target.El+0.03*beamwidth*math.Sin(53*s)
		return nil
	}
	visibilities, log := observe(t, p, b)
	for i := range log.Fixes {
		log.Fixes[i].Activity = ""
	}
	merged, err := acquisition.Merge(visibilities, log, p.Request)
	must(t, err)
	if b.check(t, merged.Raster, p.Width, 5e-3); merged.Visits != p.Visits {
		t.Errorf("%d visits of %d", merged.Visits, p.Visits)
	}
}

func TestMergeNoticesAWrongClock(t *testing.T) {
	p, b := passiveBench(t, acquisition.Rows)
	visibilities, log := observe(t, p, b)
	for offset, want := range map[time.Duration]string{time.Hour: "they begin 3600 s apart", 3 * time.Second: "the log's clock"} {
		shifted := acquisition.Log{Frame: log.Frame, Fixes: slices.Clone(log.Fixes)}
		for i := range shifted.Fixes {
			shifted.Fixes[i].Time = shifted.Fixes[i].Time.Add(offset)
		}
		merged, err := acquisition.Merge(visibilities, shifted, p.Request)
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(merged.Warnings, " ")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%v out: %q", offset, got)
		}
	}
}

func TestMergeWarnsOfAJumpOfPhase(t *testing.T) {
	p, b := passiveBench(t, acquisition.Rows)
	visibilities, log := observe(t, p, b)
	for i := len(visibilities) * 7 / 10; i < len(visibilities); i++ {
		visibilities[i].Value *= 1i
	}
	merged, err := acquisition.Merge(visibilities, log, p.Request)
	if must(t, err); len(merged.Warnings) != 1 || !strings.Contains(merged.Warnings[0], "jumped by 90°") {
		t.Errorf("warnings %q", merged.Warnings)
	}
}

// A log of times of day, with a line every 2 s, of a mount that turns at once between straight runs.
func TestMergeOfASlowLogKeepsOnlyWhatItCanPlace(t *testing.T) {
	request := smallRequest(t, 120, 40)
	beamwidth := request.Measurement.Wavelength() / request.Antenna.Diameter
	place := func(seconds float64) complex128 { // in beamwidths: a visit, a slew, a row and a slew back
		row, s := math.Floor(seconds/41), math.Mod(seconds, 41)
		start, end := complex(-8, row-5), complex(8, row-5)
		switch {
		case s < 5:
			return 0
		case s < 8:
			return start * complex((s-5)/3, 0)
		case s < 38:
			return start + (end-start)*complex((s-8)/30, 0)
		}
		return end * complex((41-s)/3, 0)
	}
	start := time.Date(2026, 3, 1, 23, 58, 0, 0, time.UTC)
	var visibilities []correlator.Visibility
	for s := 0.1; s < 451; s += 0.25 {
		visibilities = append(visibilities, correlator.Visibility{Time: start.Add(time.Duration(s * 1e9)), Value: 100 + place(s)})
	}
	logEvery := func(interval float64) acquisition.Log {
		log := acquisition.Log{Frame: raster.SkyOffsets}
		for s := 0.0; s < 452; s += interval {
			at := hardware.Pointing{Az: real(place(s)) * beamwidth, El: imag(place(s)) * beamwidth}
			log.Fixes = append(log.Fixes, acquisition.Fix{Position: hardware.Position{Pointing: at, Time: time.Unix(86280+int64(s), 0)}})
		}
		return log
	}
	merged, err := acquisition.Merge(visibilities, logEvery(2), request)
	must(t, err)
	for _, s := range merged.Samples {
		if miss := cmplx.Abs(complex(s.X/beamwidth, s.Y/beamwidth) - (s.Value - 100)); miss > 0.06 {
			t.Fatalf("the sample at %.1f s is placed %.2f beamwidths out", s.Time, miss)
		}
	}
	if merged.Visits != 11 || merged.Used < len(visibilities)*2/3 || !strings.Contains(fmt.Sprint(merged.Warnings), "every 2 s") {
		t.Errorf("%d visits, %d used, warnings %q", merged.Visits, merged.Used, merged.Warnings)
	}
	if _, err := acquisition.Merge(visibilities, logEvery(12), request); err == nil || !strings.Contains(err.Error(), "every 12 s") {
		t.Errorf("a log every 12 s: %v", err)
	}
}
