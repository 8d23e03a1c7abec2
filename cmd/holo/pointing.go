package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/model/pointing"
	"github.com/radio-holography/holo/internal/workflow/offsets"
)

func newPointingCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "pointing",
		Short: "Fit a pointing model, or one cut through the beam",
		Long: `Pointing finds the centre of a scan across a source, and fits the model of an
alt-azimuth mount to many such offsets. holo acquire applies that model.`,
		Example: `  holo pointing cut scan.csv --baseline
  holo pointing fit offsets.csv --plot residuals.png`,
	}
	cmd.AddCommand(newPointingFitCommand(con), newPointingCutCommand(con))
	return cmd
}

func newPointingFitCommand(con *console) *cobra.Command {
	var plot plotFlags
	var names []string
	cmd := &cobra.Command{
		Use:   "fit TABLE",
		Short: "Fit the seven-term model to measured offsets",
		Long: `Fit gives each term with its uncertainty, leaves out the outliers, and prints
the [pointing] table for the configuration.

TABLE has the columns az_deg, el_deg, xel_offset_arcsec (on the sky) or
az_offset_arcsec (by the encoder), el_offset_arcsec, and perhaps sigma_arcsec.
An offset is what the encoders read on the source, minus its position with
refraction and with no pointing model.`,
		Example: `  holo pointing fit offsets.csv --plot residuals.png
  holo pointing fit satellites.csv --terms IA,IE,AN,AW`,
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			terms, err := chooseTerms(names)
			if err != nil {
				return err
			}
			run, err := offsets.FitModel(args[0], terms, con.warn)
			if err != nil {
				return err
			}
			if err := plot.write(run.Figure()); err != nil {
				return err
			}
			return con.result(run, func(w io.Writer) { printModel(w, run) })
		},
	}
	cmd.Flags().StringSliceVar(&names, "terms", nil, "fit only this `LIST` of IA, IE, CA, NPAE, AN, AW and ECEC")
	plot.add(cmd, "the residuals")
	return cmd
}

// chooseTerms returns the indices of the named terms, or of all if none is named.
func chooseTerms(names []string) (terms []int, err error) {
	unknown := slices.Clone(names)
	for i, term := range pointing.Terms {
		is := func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), term.Name) }
		if len(names) == 0 || slices.ContainsFunc(names, is) {
			terms, unknown = append(terms, i), slices.DeleteFunc(unknown, is)
		}
	}
	if len(unknown) > 0 {
		return nil, usagef("--terms has %q: give any of IA, IE, CA, NPAE, AN, AW and ECEC", unknown[0])
	}
	return terms, nil
}

func printModel(w io.Writer, run *offsets.Run) {
	fmt.Fprintf(w, "Residuals of %d observations: %.2f″ rms in cross-elevation, %.2f″ in elevation.\n", run.Used, run.RMSXElArcsec, run.RMSElArcsec)
	for _, o := range run.Outliers {
		fmt.Fprintf(w, "Line %d was left out: it is off by %+.1f″ in cross-elevation and %+.1f″ in elevation.\n", o.Line, o.XElArcsec, o.ElArcsec)
	}
	fmt.Fprintf(w, "The model is uncertain by at most %.2f″ between elevations of 10° and 80°. For the configuration:\n\n[pointing]\n", run.UncertaintyArcsec)
	for _, t := range run.Terms {
		fmt.Fprintf(w, "%s_arcsec = %.2f\t# ± %.2f\t%s\n", strings.ToLower(t.Name), t.Arcsec, t.SigmaArcsec, t.Meaning)
	}
}

func newPointingCutCommand(con *console) *cobra.Command {
	var plot plotFlags
	var baseline bool
	cmd := &cobra.Command{
		Use:   "cut TABLE",
		Short: "Centre, width and sidelobes of one scan across a source",
		Long: `Cut fits a Gaussian to the top of the main lobe, and finds the highest sidelobe
on each side. TABLE has the columns offset_arcsec and power (or power_db).`,
		Example: `  holo pointing cut scan.csv --baseline --plot cut.png`,
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			cut, err := offsets.FitCut(args[0], baseline, con.warn)
			if err != nil {
				return err
			}
			if err := plot.write(cut.Figure()); err != nil {
				return err
			}
			return con.result(cut, func(w io.Writer) {
				fmt.Fprintf(w, "Centre:\t%+.2f″ ± %.2f″\n", cut.CentreArcsec, cut.CentreSigmaArcsec)
				fmt.Fprintf(w, "Half-power width:\t%.2f″ ± %.2f″\n", cut.WidthArcsec, cut.WidthSigmaArcsec)
				for _, lobe := range cut.Sidelobes {
					fmt.Fprintf(w, "Sidelobe:\t%.1f dB, %+.0f″ from the centre\n", lobe.LevelDB, lobe.OffsetArcsec)
				}
				if len(cut.Sidelobes) == 0 {
					fmt.Fprintln(w, "Sidelobes:\tnone above the noise within the cut")
				}
			})
		},
	}
	cmd.Flags().BoolVar(&baseline, "baseline", false, "first subtract the straight line through the cut's ends, as for total power")
	plot.add(cmd, "the readings and the fit")
	return cmd
}
