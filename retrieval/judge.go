package retrieval

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func (r *retrieval) warn(format string, figures ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, figures...))
}

// complain records a doubt if a figure is above one limit, and otherwise a warning if it is above another.
func (r *retrieval) complain(figure, warnAbove, doubtAbove float64, format string, figures ...any) {
	switch {
	case !(figure <= doubtAbove):
		r.Doubts = append(r.Doubts, fmt.Sprintf(format, figures...))
	case figure > warnAbove:
		r.warn(format, figures...)
	}
}

// judge lists the reasons to distrust a finished fit.
func (r *retrieval) judge(f *fit) {
	r.judgeMeasurement(f)
	r.judgeFit()
	r.judgeRoughness(f)
	r.judgeSignal()
}

func (r *retrieval) judgeMeasurement(f *fit) {
	coarsest := slices.MaxFunc(r.scans, func(a, b *scan) int { return int(math.Round(100 * (a.step - b.step))) })
	r.complain(coarsest.step, 0.55, 0.75, "%s is undersampled: its samples are %.2f beamwidths (λ/D) apart, and a power map needs 0.5 or less. Scan with a step of at most %.3g″.",
		coarsest.name, coarsest.step, coarsest.Beamwidth()/2/arcsec)
	r.complain(1/r.diversity(), 1/0.4, 1/0.15, "The defocus values (%s) differ by only %.2f wavelengths of path across the dish, too little to fix the phase well. Measure about %.2g mm either side of focus.",
		r.defocusList(), r.diversity(), 1e3*r.goodDefocus())

	var whole float64 // by Parseval's theorem, the sum of the power over the sky
	for i, amplitude := range f.field.amplitude {
		whole += f.area[i] * square(amplitude*f.Diameter/r.scans[0].Stretch(0, 0))
	}
	for n, b := range f.beams {
		missed := 1 - floats.Dot(b.pattern, b.patch)/whole
		r.complain(missed, 0.2, 0.5, "%s misses about %.0f %% of the beam's power, so parts of the dish are not seen in it. Scan a wider map, centred on the beam, or defocus less.", b.name, 100*missed)
		if dropped := r.Maps[n].Dropped; dropped > 0 {
			r.warn("%s: left out %d of %d samples, as interference or as no part of the map.", b.name, dropped, len(b.u)+b.dropped)
		}
	}
}

func (r *retrieval) judgeFit() {
	if !r.Converged {
		r.Doubts = append(r.Doubts, fmt.Sprintf("The fit stalled: it had not converged after %d iterations. "+
			"Check the defocus values and the antenna's description, or try more starts (retrieve.starts) or --method zernike.", len(r.History)))
	}
	reached := len(slices.DeleteFunc(slices.Clone(r.Starts), func(s Start) bool { return s.Stuck }))
	if reached < 2 {
		r.Doubts = append(r.Doubts, fmt.Sprintf("Only one of %d starts reached this fit, and the others stalled in worse ones, so a better one may exist. "+
			"Try more starts (retrieve.starts), add a map, or measure at a lower frequency.", len(r.Starts)))
	}

	worst := r.Maps[0]
	for _, m := range r.Maps {
		if m.Unexplained > worst.Unexplained {
			worst = m
		}
	}
	// Single panels need a closer fit than a map does, and a polynomial cannot follow them at all.
	warnAbove, doubtAbove, remedy := 0.03, 0.12, "Check each map's defocus and their order, the frequency, the source's size, and that the power is linear and not in dB."
	if r.Method == Zernike {
		warnAbove, doubtAbove, remedy = 0.08, 0.3, remedy+" If those are right, the surface has finer detail: raise --order or use --method misell."
	} else if r.antenna.Layout != nil {
		doubtAbove = 0.05
	}
	r.complain(worst.Unexplained, warnAbove, doubtAbove, "The model does not reproduce %s: beyond the noise, its power is out by %.0f %% rms. %s", worst.Name, 100*worst.Unexplained, remedy)
	r.complain(math.Abs(r.DefocusScale-1), 0.06, 0.2, "The maps show %.2f times the stated defocus (%s). Check those values, the focal length, and whether the feed or the subreflector moved (magnification).",
		max(r.DefocusScale, 0), r.defocusList())
	if r.Method == Zernike && r.antenna.Layout != nil {
		r.warn("A Zernike fit of order %d sees nothing smaller than about %.2g m, so the moves correct large scales only. Use --method misell to set single panels.",
			r.smooth.order, r.antenna.Diameter/float64(r.smooth.order+1))
	}
}

// judgeRoughness doubts a surface so rough that many fields give much the same maps, unless this one fits them closely.
func (r *retrieval) judgeRoughness(f *fit) {
	if f.free == nil {
		return
	}
	polynomial := make([]float64, len(f.x))
	combine(polynomial, f.terms, f.polynomial.of(f.prior.mean))
	loose := r.scatter > 0.05 || slices.ContainsFunc(r.Maps, func(m MapFit) bool { return m.Unexplained > 0.02 })
	if rough := f.distance(f.field.phase, polynomial); rough > 0.7 && loose {
		r.Doubts = append(r.Doubts, fmt.Sprintf("The surface is too rough for this wavelength (%.1f radians rms of fine detail), so the fit may have settled on a wrong one. Measure at a lower frequency.", rough))
	}
}

func (r *retrieval) judgeSignal() {
	ratio, widest := math.Inf(1), 0.0
	for n, m := range r.Maps {
		ratio, widest = min(ratio, m.Peak/m.Noise), max(widest, r.scans[n].coverage(math.Inf(1)))
	}
	advice := fmt.Sprintf("The weakest map's signal-to-noise ratio is %.0f, and power maps need about the square of what a phase measurement does: integrate longer, or use a brighter source", ratio)
	if r.Method == Misell {
		advice += " or --method zernike"
		if scanned := math.Sqrt(widest); r.across < 0.8*scanned {
			r.warn("The outer parts of the maps are lost in the noise, so they resolve %.2g m and not %.2g m. %s.", r.antenna.Diameter/r.across, r.antenna.Diameter/scanned, advice)
		}
	}
	warnAbove, doubtAbove := 0.12, 0.25
	// What the model cannot follow counts as noise. Longer integration does not cure it, and it lands on particular
	// panels, such as those under a shadow that was not described, whose moves then stand out as if they were real.
	if r.Method == Misell && slices.ContainsFunc(r.Maps, func(m MapFit) bool { return m.Unexplained > 0.01 }) {
		advice = fmt.Sprintf("Their signal-to-noise ratio is %.0f or more, but they hold more than noise that the model cannot follow: "+
			"check the legs and hub under [antenna], the source's size, and the maps for stripes", ratio)
		if r.antenna.Layout != nil {
			doubtAbove = warnAbove
		}
	}
	r.complain(r.scatter, warnAbove, doubtAbove, "The maps fix the surface only to %.0f µm rms of half-path. %s.", 1e6*r.scatter*r.halfPath(), advice)
}
