package main

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/report"
)

func newEfficiencyCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "efficiency",
		Short: "Check a surface against radiometric measurements",
		Long: `Efficiency reduces measurements on radio sources, which owe nothing to holography,
to figures that holo predict also gives.`,
		Example: `  holo efficiency source --diameter-m 12 --temperature-k 2.9 --flux-jy 100
  holo efficiency surface --frequency-ghz 100,230,345 --efficiency 0.71,0.68,0.63`,
	}
	cmd.AddCommand(newEfficiencySourceCommand(con), newEfficiencySurfaceCommand(con), newEfficiencyMoonCommand(con), newEfficiencyDipCommand(con))
	return cmd
}

// withPositiveFlags calls run if every number given to the command is finite and above zero.
func withPositiveFlags(run func() error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, _ []string) (err error) {
		cmd.Flags().Visit(func(flag *pflag.Flag) {
			values, _ := cmd.Flags().GetFloat64Slice(flag.Name)
			if value, notNumber := cmd.Flags().GetFloat64(flag.Name); notNumber == nil {
				values = []float64{value}
			}
			for _, value := range values {
				if !(value > 0 && value < 1e15) {
					err = usagef("--%s is %g: give a number above zero", flag.Name, value)
				}
			}
		})
		if err != nil {
			return err
		}
		return run()
	}
}

type sourceOptions struct {
	config                                             configFlags
	diameter, frequency, temperature, flux, brightness float64
	discArcsec, gaussianArcsec                         float64
	widthsArcsec, widthsArcmin                         []float64
	scanned                                            bool
}

func newEfficiencySourceCommand(con *console) *cobra.Command {
	var opts sourceOptions
	cmd := &cobra.Command{
		Use:   "source",
		Short: "Aperture and main-beam efficiency from a source of known flux",
		Long: `Source gives the effective area and aperture efficiency from the antenna
temperature on a source, in one polarisation and corrected for the atmosphere.
With the beam's widths it corrects for the source's size, and with the frequency
as well it gives the main-beam efficiency.`,
		Example: `  holo efficiency source --diameter-m 25.9 --temperature-k 257 --flux-jy 2490 --width-arcmin 36.7,36.0 --frequency-ghz 1.4
  holo efficiency source --preset sma --frequency-ghz 230 --temperature-k 60 --brightness-k 170 --disc-arcsec 44 --width-arcsec 52`,
		Args: cobra.NoArgs,
		RunE: withPositiveFlags(func() error { return runEfficiencySource(con, opts) }),
	}
	opts.config.add(cmd)
	flags := cmd.Flags()
	flags.Float64Var(&opts.diameter, "diameter-m", 0, "diameter of the dish in `METRES` (default the configuration's)")
	flags.Float64Var(&opts.frequency, "frequency-ghz", 0, "frequency in `GHZ`")
	flags.Float64Var(&opts.temperature, "temperature-k", 0, "antenna temperature on the source, in `KELVIN`")
	flags.Float64Var(&opts.flux, "flux-jy", 0, "the source's whole flux density, in `JANSKY`")
	flags.Float64Var(&opts.brightness, "brightness-k", 0, "or its Planck brightness temperature, in `KELVIN`")
	flags.Float64Var(&opts.discArcsec, "disc-arcsec", 0, "the source is a disc of this diameter, in `ARCSEC`")
	flags.Float64Var(&opts.gaussianArcsec, "gaussian-arcsec", 0, "the source is a Gaussian of this half-power width, in `ARCSEC`")
	addNumbers(cmd, &opts.widthsArcsec, "width-arcsec", "the beam's half-power width, or two of them, in `ARCSEC`")
	addNumbers(cmd, &opts.widthsArcmin, "width-arcmin", "the same in `ARCMIN`")
	flags.BoolVar(&opts.scanned, "scanned", false, "the widths come from scans across this source, and are broadened by it")
	require(cmd, "temperature-k")
	cmd.MarkFlagsOneRequired("flux-jy", "brightness-k")
	cmd.MarkFlagsMutuallyExclusive("flux-jy", "brightness-k")
	cmd.MarkFlagsMutuallyExclusive("disc-arcsec", "gaussian-arcsec")
	cmd.MarkFlagsMutuallyExclusive("width-arcsec", "width-arcmin")
	return cmd
}

// sourceEfficiency is the result of holo efficiency source. What was not asked for is zero.
type sourceEfficiency struct {
	FluxJy       output.Number `json:"flux_jy"`
	Coupling     output.Number `json:"coupling"`
	AreaM2       output.Number `json:"effective_area_m2"`
	Aperture     output.Number `json:"aperture_efficiency"`
	JyPerK       output.Number `json:"jy_per_k"`
	WidthsArcsec [2]float64    `json:"widths_arcsec,omitzero"`
	SolidAngle   output.Number `json:"main_beam_square_deg,omitempty"`
	MainBeam     output.Number `json:"main_beam_efficiency,omitempty"`
}

// geometry returns the source, and the antenna's own beam if its widths were given.
func (o sourceOptions) geometry() (source beam.Source, main beam.MainBeam, err error) {
	source = beam.Source{Disc: o.discArcsec > 0, Size: cmp.Or(o.discArcsec, o.gaussianArcsec) * unit.Arcsecond}
	widths, scale := o.widthsArcsec, unit.Arcsecond
	if widths == nil {
		widths, scale = o.widthsArcmin, unit.Arcminute
	}
	switch {
	case len(widths) > 2 || len(widths) == 0 && source.Size > 0:
		return source, main, usagef("give the beam's width, or two, with --width-arcsec or --width-arcmin")
	case o.brightness > 0 && (source.Size == 0 || o.frequency == 0):
		return source, main, usagef("--brightness-k needs --frequency-ghz, and --disc-arcsec or --gaussian-arcsec")
	case o.brightness > 0 && o.brightness < 3:
		return source, main, usagef("--brightness-k is no more than the cosmic background's: give the source's own temperature")
	case len(widths) == 0:
		return source, main, nil
	}
	if main = (beam.MainBeam{widths[0] * scale, widths[len(widths)-1] * scale}); o.scanned {
		main, err = main.Deconvolve(source)
	}
	return source, main, err
}

func runEfficiencySource(con *console, o sourceOptions) error {
	source, main, err := o.geometry()
	if err != nil {
		return err
	}
	if o.diameter == 0 {
		cfg, err := o.config.load(con)
		if err != nil {
			return err
		}
		if o.diameter = cfg.Antenna.DiameterM; !(o.diameter > 0) {
			return usagef("give --diameter-m, --config or --preset")
		}
	}
	wavelength, flux := beam.Wavelength(o.frequency*unit.Gigahertz), o.flux*beam.Jansky
	if o.brightness > 0 {
		flux = source.Flux(o.brightness, wavelength)
	}
	coupling, geometric := main.Coupling(source), math.Pi*o.diameter*o.diameter/4
	area := beam.EffectiveArea(o.temperature, flux*coupling)
	r := sourceEfficiency{
		FluxJy: output.Number(flux / beam.Jansky), Coupling: output.Number(coupling), AreaM2: output.Number(area),
		Aperture: output.Number(area / geometric), JyPerK: output.Number(flux * coupling / beam.Jansky / o.temperature),
		WidthsArcsec: [2]float64{main[0] / unit.Arcsecond, main[1] / unit.Arcsecond},
		SolidAngle:   output.Number(main.SolidAngle() / unit.Degree / unit.Degree), MainBeam: output.Number(main.Efficiency(area, wavelength)),
	}
	const mostMainBeam = 1.1   // a Gaussian overstates a real beam by up to an eighth
	const leastCoupling = 0.25 // the source is then about twice as wide as the beam
	if r.Aperture > 1 || r.MainBeam > mostMainBeam {
		con.warn("An efficiency is over 100 %, which no antenna has. Check the flux (1 Jy is 10⁻²⁶ W m⁻² Hz⁻¹), the temperature scale and the widths.")
	}
	if coupling < leastCoupling {
		con.warn("The source is much wider than the beam, so sidelobes and the error beam add to the temperature, and these efficiencies are too high.")
	}
	return con.result(r, func(w io.Writer) {
		if source.Size > 0 {
			fmt.Fprintf(w, "Flux in the beam:\t%.1f %% of %.5g Jy\n", 100*coupling, r.FluxJy)
		}
		fmt.Fprintf(w, "Effective area:\t%.4g m² of %.4g m², or %.4g Jy/K\n", area, geometric, r.JyPerK)
		fmt.Fprintf(w, "Aperture efficiency:\t%s\n", report.Fixed(float64(r.Aperture), 3))
		if r.SolidAngle > 0 {
			fmt.Fprintf(w, "Main beam:\t%.1f″ × %.1f″, %.3g square degrees\n", r.WidthsArcsec[0], r.WidthsArcsec[1], r.SolidAngle)
		}
		if r.MainBeam > 0 {
			fmt.Fprintf(w, "Main-beam efficiency:\t%.3f, as a Gaussian\n", r.MainBeam)
		}
	})
}
