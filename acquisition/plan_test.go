package acquisition_test

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/testkit/property"
	"github.com/radio-holography/holo/raster"
)

func towerRequest(t fataler) acquisition.Request {
	return acquisition.Request{Antenna: dish(t, 12, 4.8, 2.18), Resolution: 12.0 / 64,
		Measurement: raster.Measurement{FrequencyGHz: new(78.92), DistanceM: new(315.0), DefocusMM: new(96.0), SourceAzDeg: new(211.5), SourceElDeg: new(9.0)}}
}

func TestRefocus(t *testing.T) {
	request := towerRequest(t)
	if p := newPlan(t, request); math.Abs(p.Refocus-0.096) > 5e-4 || len(p.Warnings) > 0 {
		t.Errorf("refocus %g m, want 0.096; warnings %q", p.Refocus, p.Warnings)
	}
	request.Antenna, request.Measurement.DistanceM = dish(t, 2, 10, 0), new(1000.0)
	if got, lens := newPlan(t, request).Refocus, 1/(1/10.0-1/1000.0)-10; math.Abs(got/lens-1) > 3e-3 {
		t.Errorf("a shallow dish is refocused by %g m; the lens formula gives %g", got, lens)
	}
	request.Measurement.DistanceM = nil
	if got := newPlan(t, request).Refocus; got != 0 {
		t.Errorf("refocus %g m in the far field", got)
	}
}

func TestNoiseFollowsThePlanningRule(t *testing.T) {
	request := towerRequest(t)
	request.Measurement.DistanceM = nil
	request.Pattern, request.Step, request.Dwell = acquisition.Stepped, 1, 10*time.Millisecond
	p := newPlan(t, request)
	if got, want := p.Noise(1000), 64*request.Measurement.Wavelength()/(4*math.Pi*1000); p.Samples != 64*64 || math.Abs(got/want-1) > 1e-9 {
		t.Errorf("%d samples with noise %g, want 64² with %g", p.Samples, got, want)
	}
}

func TestPlansAreWhatWasAskedFor(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		request := smallRequest(t, rapid.Float64Range(0, 360).Draw(t, "azimuth"), rapid.Float64Range(-5, 80).Draw(t, "elevation"))
		request.Pattern = rapid.SampledFrom([]acquisition.Pattern{acquisition.Rows, acquisition.Stepped, acquisition.Radial}).Draw(t, "pattern")
		request.Resolution, request.SNR = 3/rapid.Float64Range(6.1, 30).Draw(t, "width"), math.Pow(10, rapid.Float64Range(2, 4).Draw(t, "signal"))
		request.Limits.AzRate, request.Limits.ElRate = rapid.Float64Range(0.1, 6).Draw(t, "azimuth speed")*degree, rapid.Float64Range(0.1, 6).Draw(t, "elevation speed")*degree
		p := newPlan(t, request)
		if p.Noise(request.SNR) > 1.001*p.Accuracy || p.RimLoss > 0.037 {
			t.Fatalf("noise %g for an accuracy of %g; loss %g", p.Noise(request.SNR), p.Accuracy, p.RimLoss)
		}
		low, high := p.Extent()
		var last acquisition.Waypoint
		var reach float64
		var visits int
		for w := range p.Timetable() {
			must(t, hardware.Limits{Min: hardware.Pointing{Az: low.Az - 1e-7, El: low.El - 1e-7}, Max: hardware.Pointing{Az: high.Az + 1e-7, El: high.El + 1e-7}}.Check(w.Pointing))
			if dt := (w.Time - last.Time).Seconds(); last.Activity != "" && !(math.Abs(w.Az-last.Az) < request.Limits.AzRate*dt && math.Abs(w.El-last.El) < request.Limits.ElRate*dt) {
				t.Fatalf("too fast from %+v to %+v", last, w)
			}
			u, v := raster.Direction(w.Az, w.El, *request.Measurement.SourceAzDeg*degree, *request.Measurement.SourceElDeg*degree)
			if last = w; w.Activity == acquisition.Mapping {
				reach = max(reach, math.Abs(u)/beamwidth, math.Abs(v)/beamwidth)
			} else if w.Activity == acquisition.Visiting && math.Hypot(u, v) < 1e-12 {
				visits++
			}
		}
		if math.Abs(2*reach-p.Width) > p.Step || visits != p.Visits || last.Time != p.Duration {
			t.Fatalf("the timetable reaches %g of %g beamwidths, with %d of %d visits", 2*reach, p.Width, visits, p.Visits)
		}
	})
}

func TestTheMapThatIsSuggestedFits(t *testing.T) {
	suggestion := regexp.MustCompile(`scan.resolution_m = ([0-9.]+)`)
	for _, pattern := range []acquisition.Pattern{acquisition.Rows, acquisition.Stepped, acquisition.Radial} {
		for _, limits := range []hardware.Limits{travel(0, 360, 8.45, 90), travel(210.94, 360, 0, 90), travel(-180, -147.95, 0, 90)} {
			request := towerRequest(t)
			request.Pattern, request.Limits, request.Acceleration = pattern, limits, 3*degree
			_, err := acquisition.NewPlan(request)
			found := suggestion.FindStringSubmatch(fmt.Sprint(err))
			if found == nil {
				t.Fatalf("%s in %v: %v", pattern, limits, err)
			}
			request.Resolution, _ = strconv.ParseFloat(found[1], 64)
			newPlan(t, request)
		}
	}
}

func TestBadRequestsAndPoorOnesAreExplained(t *testing.T) {
	for want, change := range map[string]func(*acquisition.Request){
		"error: the frequency is not known":  func(r *acquisition.Request) { r.Measurement.FrequencyGHz = nil },
		"error: measurement.distance_m":      func(r *acquisition.Request) { r.Measurement.DistanceM = new(0.315) },
		"error: give both":                   func(r *acquisition.Request) { r.Measurement.SourceElDeg = nil },
		"error: a size, rate or time":        func(r *acquisition.Request) { r.Rate = math.NaN() },
		"error: mount.tolerance_beamwidths":  func(r *acquisition.Request) { r.Tolerance = 5 },
		"error: a row would need a run-up":   func(r *acquisition.Request) { r.Acceleration = 1e-9 },
		"error: unknown scan pattern":        func(r *acquisition.Request) { r.Pattern = "spiral" },
		"error: a resolution of 3 m":         func(r *acquisition.Request) { r.Resolution = 3 },
		"error: a map of 64 beamwidths":      func(r *acquisition.Request) { r.Measurement.FrequencyGHz = new(1.4) },
		"error: a step of 0.995":             func(r *acquisition.Request) { r.Step = 0.995 }, // by parallax alone
		"error: a step of 0.6":               func(r *acquisition.Request) { r.Step, r.Power = 0.6, true },
		"error: the map would have":          func(r *acquisition.Request) { r.Step = 1e-9 },
		"error: at 2°/s one integration":     func(r *acquisition.Request) { r.Rate = 2 * degree },
		"error: the scan would take over":    func(r *acquisition.Request) { r.SNR = 1 },
		"does not fit between the zenith":    func(r *acquisition.Request) { r.Measurement.SourceElDeg = new(89.7) },
		"too near the end of travel":         func(r *acquisition.Request) { r.Limits = travel(0, 360, 10, 90) },
		"warning: With a defocus of 0 mm":    func(r *acquisition.Request) { r.Measurement.DefocusMM = nil },
		"warning: The mount gives":           func(r *acquisition.Request) { r.MountResolution = 0.01 * degree },
		"warning: The surface noise will be": func(r *acquisition.Request) { r.SNR, r.Rate = 100, 0.5*degree },
		"warning: A row takes":               func(r *acquisition.Request) { r.Rate = 0.01 * degree },
	} {
		request := towerRequest(t)
		change(&request)
		p, err := acquisition.NewPlan(request)
		got := fmt.Sprint("error: ", err)
		if err == nil {
			got = "warning: " + strings.Join(p.Warnings, " ")
		}
		if !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}
