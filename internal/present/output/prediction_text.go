package output

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/report"
)

func (n Number) fixed(decimals int) string { return report.Fixed(float64(n), decimals) }

func (l *Lobe) describe() string {
	if l == nil {
		return "none"
	}
	return fmt.Sprintf("%s dB at %s″", l.LevelDB.fixed(1), l.OffsetArcsec.fixed(0))
}

// Print writes the prediction for a person, with tabs between its columns.
func (p *Prediction) Print(w io.Writer) {
	taper := p.Taper.String()
	if p.TaperFitted {
		taper += fmt.Sprintf(", fitted to the map, centred at x = %s m, y = %s m", p.Taper.CentreXM.fixed(2), p.Taper.CentreYM.fixed(2))
	}
	fmt.Fprintf(w, "Illumination:\t%s\n", taper)
	surface := "perfect"
	if p.WeightedUM > 0 {
		surface = report.Micrometres(float64(p.WeightedUM*unit.Micrometre)) + " rms half-path, weighted"
	}
	if p.CorrelationM > 0 {
		surface += fmt.Sprintf("; correlation length %.3g m", p.CorrelationM)
	}
	fmt.Fprintf(w, "Surface:\t%s\n", surface)
	if p.FeedMM != [3]Number{} {
		fmt.Fprintf(w, "Feed offset:\t%s, %s, %s mm\n", p.FeedMM[0].fixed(3), p.FeedMM[1].fixed(3), p.FeedMM[2].fixed(3))
	}
	fmt.Fprintf(w, "Beam deviation factor:\t%.3f; the beam moves %s″ for each mm of sideways offset\n\n", p.DeviationFactor, p.Squint.fixed(1))
	p.printBeams(w)
	if p.Zernike != nil {
		fmt.Fprintln(w, "\nZernike term (ANSI)\tn\tm\tHalf-path rms (µm)")
	}
	for _, term := range p.Zernike {
		fmt.Fprintf(w, "%s\t%d\t%s\t%s\n", cmp.Or(term.Name, "-"), term.N, Number(term.M).fixed(0), term.HalfPathUM.fixed(1))
	}
}

func (p *Prediction) printBeams(w io.Writer) {
	row := func(label string, cell func(PredictedBeam) string) {
		fmt.Fprint(w, label)
		for _, b := range p.Beams {
			fmt.Fprint(w, "\t", cell(b))
		}
		fmt.Fprintln(w)
	}
	share := func(label string, of func(Budget) Number) {
		row(label, func(b PredictedBeam) string { return of(b.Efficiency).fixed(3) })
	}
	row("Frequency", func(b PredictedBeam) string { return fmt.Sprintf("%g GHz", b.FrequencyGHz) })
	row("Half-power width, u × v", func(b PredictedBeam) string {
		return b.WidthUArcsec.fixed(1) + "″ × " + b.WidthVArcsec.fixed(1) + "″"
	})
	row("Peak at u, v", func(b PredictedBeam) string { return b.PeakUArcsec.fixed(1) + "″, " + b.PeakVArcsec.fixed(1) + "″" })
	row("First sidelobe", func(b PredictedBeam) string { return b.Sidelobe.describe() })
	row("Coma lobe", func(b PredictedBeam) string {
		if b.Coma == nil {
			return "none"
		}
		return b.Coma.describe() + ", toward " + b.Coma.AngleDeg.fixed(0) + "°"
	})
	if p.CorrelationM > 0 {
		row("Error beam", func(b PredictedBeam) string {
			e := cmp.Or(b.ErrorBeam, &ErrorBeam{WidthArcsec: Number(math.NaN()), LevelDB: Number(math.NaN())})
			return e.LevelDB.fixed(1) + " dB, " + e.WidthArcsec.fixed(0) + "″ wide"
		})
	}
	row("Gain", func(b PredictedBeam) string { return fmt.Sprintf("%s dBi, %.4g Jy/K", b.GainDBi.fixed(2), b.JyPerK) })
	row("Main-beam efficiency (as a Gaussian)", func(b PredictedBeam) string {
		return b.Efficiency.MainBeam.fixed(3) + " (" + b.Efficiency.GaussianBeam.fixed(3) + ")"
	})
	share("Aperture efficiency", func(e Budget) Number { return e.Aperture })
	share("  illumination", func(e Budget) Number { return e.Illumination })
	share("  hub", func(e Budget) Number { return e.Hub })
	share("  legs, plane wave", func(e Budget) Number { return e.PlaneWave })
	share("  legs, spherical wave", func(e Budget) Number { return e.SphericalWave })
	share("  focus", func(e Budget) Number { return e.Focus })
	row("  surface (by Ruze)", func(b PredictedBeam) string {
		return b.Efficiency.Surface.fixed(3) + " (" + b.Efficiency.Ruze.fixed(3) + ")"
	})
	row("  spillover and other", func(b PredictedBeam) string {
		if b.Efficiency.Other == 1 {
			return "not counted"
		}
		return b.Efficiency.Other.fixed(3)
	})
}
