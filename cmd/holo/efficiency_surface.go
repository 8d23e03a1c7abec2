package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/report"
)

type roughnessOptions struct {
	frequencies, efficiencies, sigmas []float64
	perfect                           float64
}

func newEfficiencySurfaceCommand(con *console) *cobra.Command {
	var opts roughnessOptions
	cmd := &cobra.Command{
		Use:   "surface",
		Short: "Surface rms from aperture efficiencies at several frequencies",
		Long: `Surface fits Ruze's formula to aperture efficiencies at two or more frequencies,
or at one if --perfect is known. The rms is the weighted half-path error of all
the reflectors together. The illumination must be alike at each frequency.`,
		Example: `  holo efficiency surface --frequency-ghz 86,150,230,345 --efficiency 0.67,0.61,0.50,0.33
  holo efficiency surface --frequency-ghz 345 --efficiency 0.33 --sigma 0.03 --perfect 0.7`,
		Args: cobra.NoArgs,
		RunE: withPositiveFlags(func() error { return runEfficiencySurface(con, opts) }),
	}
	addNumbers(cmd, &opts.frequencies, "frequency-ghz", "the frequencies, as a `LIST` in GHz")
	addNumbers(cmd, &opts.efficiencies, "efficiency", "the aperture efficiency at each, as a `LIST` of fractions")
	addNumbers(cmd, &opts.sigmas, "sigma", "the standard deviation of each efficiency, as a `LIST`, or one for all")
	cmd.Flags().Float64Var(&opts.perfect, "perfect", 0, "the efficiency with a perfect surface, as a `FRACTION`, if it is known")
	require(cmd, "frequency-ghz", "efficiency")
	return cmd
}

func runEfficiencySurface(con *console, o roughnessOptions) error {
	switch n := len(o.frequencies); {
	case len(o.efficiencies) != n || len(o.sigmas) > 1 && len(o.sigmas) != n:
		return usagef("there are %d frequencies: give as many values of --efficiency, and of any --sigma", n)
	case o.perfect > 1:
		return usagef("give --perfect as a fraction, such as 0.7")
	}
	measured := make([]beam.Measured, len(o.frequencies))
	for i, frequency := range o.frequencies {
		measured[i] = beam.Measured{Wavelength: beam.Wavelength(frequency * unit.Gigahertz), Efficiency: o.efficiencies[i]}
		if o.sigmas != nil {
			measured[i].Sigma = o.sigmas[i%len(o.sigmas)]
		}
	}
	fit, err := beam.FitRoughness(measured, o.perfect)
	if err != nil {
		return err
	}
	if math.IsNaN(fit.RMSSigma) {
		con.warn("There is no efficiency to spare, so nothing shows the uncertainty. Give --sigma, or another frequency.")
	}
	if fit.Perfect > 1 {
		con.warn("The efficiency at long wavelengths comes out over 100 %, so Ruze's formula does not describe these figures. Check them.")
	}
	result := struct {
		RMSUM        output.Number `json:"rms_weighted_um"`
		SigmaUM      output.Number `json:"sigma_um"`
		Perfect      output.Number `json:"perfect_efficiency"`
		PerfectSigma output.Number `json:"perfect_sigma"`
	}{output.Number(fit.RMS / unit.Micrometre), output.Number(fit.RMSSigma / unit.Micrometre), output.Number(fit.Perfect), output.Number(fit.PerfectSigma)}
	plusMinus := func(sigma float64, text string) string {
		if sigma > 0 {
			return " ± " + text
		}
		return ""
	}
	return con.result(result, func(w io.Writer) {
		fmt.Fprintf(w, "Surface rms:\t%s%s half-path, weighted\n", report.Micrometres(fit.RMS), plusMinus(fit.RMSSigma, report.Micrometres(fit.RMSSigma)))
		fmt.Fprintf(w, "With a perfect surface:\t%.3f%s\n", fit.Perfect, plusMinus(fit.PerfectSigma, report.Fixed(fit.PerfectSigma, 3)))
	})
}

func newEfficiencyMoonCommand(con *console) *cobra.Command {
	var test beam.DiscTest
	var frequency, rms, radius float64
	cmd := &cobra.Command{
		Use:   "moon",
		Short: "Correlation length of the errors from a point source and the Moon",
		Long: `Moon gives the correlation length of the surface errors from how much more of the
beam the Moon, or another wide disc, catches than a point source does.`,
		Example: `  holo efficiency moon --frequency-ghz 3 --rms-um 12000 --point 0.129 --moon 0.173 --perfect 0.88`,
		Args:    cobra.NoArgs,
		RunE: withPositiveFlags(func() error {
			test.Wavelength = beam.Wavelength(frequency * unit.Gigahertz)
			test.RMS = rms * unit.Micrometre
			test.Radius = radius * unit.Arcminute
			length, err := test.CorrelationLength()
			if err != nil {
				return err
			}
			result := struct {
				LengthM output.Number `json:"correlation_length_m"`
			}{output.Number(length)}
			return con.result(result, func(w io.Writer) { fmt.Fprintf(w, "Correlation length:\t%.3g m\n", length) })
		}),
	}
	flags := cmd.Flags()
	flags.Float64Var(&frequency, "frequency-ghz", 0, "frequency in `GHZ`")
	flags.Float64Var(&rms, "rms-um", 0, "half-path rms of the surface, in `MICROMETRES`")
	flags.Float64Var(&test.Point, "point", 0, "beam efficiency on a point source, as a `FRACTION`")
	flags.Float64Var(&test.Disc, "moon", 0, "beam efficiency on the Moon, as a `FRACTION`")
	flags.Float64Var(&test.Perfect, "perfect", 0, "beam efficiency with a perfect surface, as a `FRACTION`")
	flags.Float64Var(&radius, "radius-arcmin", 16, "radius of the Moon, in `ARCMIN`")
	require(cmd, "frequency-ghz", "rms-um", "point", "moon", "perfect")
	return cmd
}
