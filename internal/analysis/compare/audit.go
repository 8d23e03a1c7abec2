package compare

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/surface"
)

const (
	// falseAlarm is how often a round of clean work may have a panel accused, were all errors normal.
	falseAlarm = 1e-3
	// misfitChance is the chance of a χ² below which a panel is taken not to fit.
	misfitChance = 1e-4
	// fewestPanels is the smallest number from which anything is concluded about the work as a whole.
	fewestPanels = 8
)

// An Audit compares the change between two maps with the moves recorded between them.
type Audit struct {
	Change *surface.Map // as measured, on the paraboloid that the recorded moves leave unmoved
	// Recorded is the change that the recorded moves should have made. Unexplained is Change less that, times Gain if
	// the whole has a wrong sign or pitch.
	Recorded, Unexplained []float64

	// Gain is the change measured over the change recorded, for the bulk of the panels; NaN if too few moved clearly.
	Gain, GainSigma float64
	// Scatter is the typical error of a move beyond the maps' noise; NaN if too few panels moved.
	Scatter float64
	// Drift is the same for the adjusters of panels with no recorded move; NaN if there are too few of those.
	Drift float64
	// Moved counts the panels with a recorded move, and Clear those whose move was large enough for its absence to show.
	Moved, Clear int
	Findings     []Finding // any about the whole first, then the most certain
}

// An observation is a panel and what the maps say that it did.
type observation struct {
	panel
	index              int
	moved              bool
	measured, recorded []float64   // coefficients
	frame              [][]float64 // the coefficients of each of the frame's shapes
	residual           []float64   // measured less what the fit and the findings so far explain
	white              whitener
}

type auditor struct {
	*Audit
	antenna      *antenna.Antenna
	moves        []float64
	observations []*observation // of the panels that are measured
	byPanel      []*observation // nil for the others
	gain         float64        // in use
	sizes        []float64      // of the frame's shapes

	knownInfluences map[support][]influence
}

// Check audits moves, one for each adjuster of each panel in the layout's order, against the maps on either side.
func Check(a *antenna.Antenna, before, after *surface.Map, moves []float64) (*Audit, error) {
	if a.Layout == nil {
		return nil, errors.New("the antenna has no panels")
	}
	maps := common(a, []*surface.Map{before, after})
	change := combine(maps, []float64{-1, 1})
	f := newFrame(a, maps, surface.Piston, surface.Tilt, surface.Axial, surface.Lateral)
	u := &auditor{
		Audit:   &Audit{Change: change, Recorded: adjusters.Effect(a.Layout, change.Grid, moves), Gain: math.NaN(), GainSigma: math.NaN()},
		antenna: a, moves: moves, gain: 1, byPanel: make([]*observation, len(a.Layout.Panels)), knownInfluences: map[support][]influence{},
	}
	if u.blurred() {
		u.Recorded = filter(change.Grid, u.Recorded, change.Grid, max(change.Resolution, change.Pixel))
	}
	for n, p := range newPanels(a, change) {
		if p.dof == 0 {
			continue
		}
		w := &observation{panel: p, index: n, measured: p.Solve(change.Error), recorded: p.Solve(u.Recorded)}
		w.moved, w.residual = floats.Norm(p.rows(moves), 2) > 0, slices.Clone(w.measured)
		for _, shape := range f.shapes {
			w.frame = append(w.frame, p.Solve(shape))
		}
		u.observations, u.byPanel[n] = append(u.observations, w), w
	}
	if len(u.observations) < fewestPanels {
		return nil, errors.New("too few panels are resolved in both maps")
	}
	if err := u.judgeWhole(); err != nil {
		return nil, err
	}
	u.Unexplained = make([]float64, change.Len())
	for k, size := range u.sizes {
		floats.AddScaled(change.Error, -size, f.shapes[k])
	}
	for i, e := range change.Error {
		if u.Unexplained[i] = e - u.gain*u.Recorded[i]; math.IsNaN(e) {
			u.Recorded[i] = math.NaN()
		}
	}
	change.Paraboloid.Terms, change.RMS = f.terms, change.Measure(a, change.Error)
	if len(u.Findings) == 0 || u.Findings[0].Kind != Unrelated {
		u.judgePanels()
	}
	if u.madeElsewhere() {
		u.Findings = []Finding{{Kind: Unrelated}}
	}
	return u.Audit, nil
}

// judgeWhole fits the paraboloid and the gain, and decides whether the whole of the work is at fault.
func (u *auditor) judgeWhole() error {
	const (
		clearMove                        = 9         // χ² of a move that stands three standard deviations above the noise
		sharpTolerance, blurredTolerance = 0.1, 0.2  // in the gain: what a crew, and a map's blur, account for
		significance                     = 4         // standard deviations, so that clean work is almost never accused
		weakGain, noGain                 = 0.2, 0.05 // too small for a wrong pitch, and too small for any work
		overMade, overRecorded           = 0.7, 0.4  // scatter, as a share of the moves, beyond any crew's error
	)
	u.weigh(0, 0)
	var gains []float64
	for _, w := range u.observations {
		if recorded := w.white.apply(w.recorded); w.moved && floats.Dot(recorded, recorded) > clearMove {
			gains = append(gains, floats.Dot(w.white.apply(w.measured), recorded)/floats.Dot(recorded, recorded))
		}
	}
	if len(gains) < fewestPanels {
		return u.fit(false)
	}
	u.gain = robust.Median(gains)
	if err := u.fit(true); err != nil {
		return err
	}
	u.Gain = u.gain
	tolerance := sharpTolerance
	if !u.Change.Sharp {
		tolerance = blurredTolerance
	}
	off := func(value float64) bool { return math.Abs(math.Abs(u.Gain)-value) > significance*u.GainSigma }
	switch {
	case math.Abs(u.Gain-1) < max(tolerance, significance*u.GainSigma):
	case (math.Abs(u.Gain) < weakGain || !off(0) || u.Scatter > overMade*math.Abs(u.Gain)*u.typicalMove()) && u.Scatter > overRecorded*u.typicalMove():
		u.Findings = []Finding{{Kind: Unrelated}}
	case math.Abs(u.Gain) < noGain || !off(0):
		// The scatter that was found is that of the maps, and is what shows which panels did move.
		u.Findings, u.gain = []Finding{{Kind: Unchanged}}, 1
		for _, w := range u.observations {
			floats.AddScaled(w.residual, u.Gain-1, w.recorded)
		}
	default:
		if u.Gain < 0 {
			u.Findings = []Finding{{Kind: WrongSign}}
		}
		if math.Abs(math.Abs(u.Gain)-1) > tolerance && off(1) {
			u.Findings = append(u.Findings, Finding{Kind: WrongPitch})
		}
	}
	return nil
}

// typicalMove returns the standard deviation that the moves made would have if they were normal.
func (u *auditor) typicalMove() float64 {
	var sizes []float64
	for _, move := range u.moves {
		if move != 0 {
			sizes = append(sizes, math.Abs(move))
		}
	}
	return robust.Median(sizes) / robust.NormalMedian
}

// fit finds the sizes of the frame's shapes, the scatter, and the gain if it is free, in such a way that the panels
// that went wrong have no say. It leaves each observation with its residual and its whitener.
func (u *auditor) fit(free bool) error {
	shapes := len(u.observations[0].frame)
	u.sizes = make([]float64, shapes)
	u.update()
	for pass := range 8 {
		row := make([]float64, shapes, shapes+1)
		if free {
			row = append(row, 0)
		}
		normal := lsq.New(len(row))
		for _, w := range u.observations {
			// Cauchy's weight finds the bulk from a poor start. After that, a panel is in or out.
			chiSquare, robustWeight := w.white.chiSquare(w.residual), 1.0
			if pass < 5 {
				robustWeight = 1 / (1 + chiSquare/float64(3*w.dof))
			} else if chance(chiSquare, w.dof) < misfitChance {
				robustWeight = 1e-9
			}
			columns := make([][]float64, len(row))
			for k, shape := range append(slices.Clip(w.frame), w.recorded)[:len(row)] {
				columns[k] = w.white.apply(shape)
			}
			for i, value := range w.white.apply(w.residual) {
				for k := range row {
					row[k] = columns[k][i]
				}
				normal.Add(row, value, robustWeight)
			}
		}
		steps := normal.Solve()
		if steps == nil {
			return errNoOverlap
		}
		floats.Add(u.sizes, steps[:shapes])
		if free {
			u.gain, u.GainSigma = u.gain+steps[shapes], math.Sqrt(normal.Inverse().At(shapes, shapes))
		}
		u.update()
	}
	return nil
}

// update sets the residuals from the fit so far, and from them the scatter and the whiteners.
func (u *auditor) update() {
	var still, moved []*observation
	for _, w := range u.observations {
		floats.AddScaledTo(w.residual, w.measured, -u.gain, w.recorded)
		for k, size := range u.sizes {
			floats.AddScaled(w.residual, -size, w.frame[k])
		}
		if w.moved {
			moved = append(moved, w)
		} else {
			still = append(still, w)
		}
	}
	u.Moved, u.Scatter, u.Drift = len(moved), math.NaN(), math.NaN()
	var drift float64
	if len(still) >= 3*fewestPanels {
		drift = scatter(still)
		u.Drift = drift
	} else {
		drift = scatter(u.observations)
	}
	if len(moved) < fewestPanels {
		u.weigh(drift, max(drift, 0.15*u.typicalMove()))
		return
	}
	u.Scatter = max(scatter(moved), drift)
	// A scatter found from few panels may well be too small.
	u.weigh(drift*(1+1/math.Sqrt(float64(max(len(still), 3*fewestPanels)))), u.Scatter*(1+1/math.Sqrt(float64(len(moved)))))
}

// weigh sets the whiteners for the given errors at the adjusters of panels that were not moved and that were.
// A long move is also allowed an error in proportion, and more where the blur of a map is only modelled.
func (u *auditor) weigh(still, moved float64) {
	share := 0.08
	if !u.Change.Sharp {
		share = 0.15
	}
	for _, w := range u.observations {
		adjusterSigma := make([]float64, len(w.response))
		for j, move := range w.rows(u.moves) {
			if adjusterSigma[j] = still; w.moved {
				adjusterSigma[j] = math.Hypot(moved, share*move*max(math.Abs(u.gain), 0.5))
			}
			adjusterSigma[j] = math.Hypot(adjusterSigma[j], 2*negligibleError(u.Change))
		}
		w.white = w.whitener(adjusterSigma)
	}
}

// scatter returns the error at each adjuster that, added to the maps' noise, gives the median panel the median χ².
func scatter(observations []*observation) float64 {
	// An even sample is enough for a median, and keeps a dish of thousands of panels quick.
	stride := 1 + len(observations)/300
	var errs []float64
	for n := 0; n < len(observations); n += stride {
		w := observations[n]
		beyond := func(sigma float64) bool {
			return w.whitener(slices.Repeat([]float64{sigma}, len(w.response))).chiSquare(w.residual) > medianChiSquare(w.dof)
		}
		low, high := 1e-8, 1e-1
		for range 9 {
			if middle := math.Sqrt(low * high); beyond(middle) {
				low = middle
			} else {
				high = middle
			}
		}
		errs = append(errs, math.Sqrt(low*high))
	}
	return robust.Median(errs)
}
