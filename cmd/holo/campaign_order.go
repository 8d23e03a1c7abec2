package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/report"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

func newCampaignOrderCommand(con *console) *cobra.Command {
	var request rounds.Request
	var rigging float64
	var reprint int
	cmd := &cobra.Command{
		Use:   "order DIR",
		Short: "Issue a work order from the maps since the last adjustment",
		Long: `Order averages the maps taken since the last adjustment and issues the moves that
are worth making: those of panels that stand out from the noise, within the travel
that each adjuster has left. The crew's papers go in DIR/orders.

If nothing is worth moving it says so, and issues nothing.`,
		Example: `  holo campaign order dish
  holo campaign order dish --panels 40 --dry-run
  holo campaign order dish --fraction 0.7
  holo campaign order dish --rigging-deg 50`,
	}
	f := cmd.Flags()
	f.IntVar(&request.Panels, "panels", 0, "move only the `N` panels that gain most")
	f.Float64Var(&request.Fraction, "fraction", 1, "make only this `FRACTION` of each move")
	f.BoolVar(&request.All, "all", false, "also make the moves that are within the noise, slight or ambiguous")
	f.Float64Var(&rigging, "rigging-deg", 0, "fit gravity to maps at several elevations, and set the dish for this one, in `DEGREES`")
	f.BoolVar(&request.DryRun, "dry-run", false, "say what the order would achieve, and issue nothing")
	f.BoolVar(&request.Replace, "replace", false, "drop what is left of the last order: those moves were not made")
	f.BoolVar(&request.Force, "force", false, "issue it in spite of doubts")
	f.IntVar(&reprint, "reprint", 0, "write the papers of order `N` again, and issue nothing")
	addNoteFlag(cmd, &request.Note)
	for _, flag := range []string{"panels", "fraction", "all", "rigging-deg", "dry-run", "replace", "note"} {
		cmd.MarkFlagsMutuallyExclusive("reprint", flag)
	}
	return onCampaign(cmd, 0, 0, func(c *campaign.Campaign, _ []string) error {
		switch {
		case f.Changed("reprint"):
			return reprintOrder(con, c, reprint)
		case f.Changed("panels") && request.Panels < 1:
			return usagef("--panels is %d: give 1 or more", request.Panels)
		case !(request.Fraction > 0 && request.Fraction <= 1):
			return usagef("--fraction is %g: give more than 0 and at most 1, such as 0.7", request.Fraction)
		case f.Changed("rigging-deg"):
			angle, err := elevationOf("--rigging-deg", rigging)
			if err != nil {
				return err
			}
			request.Rigging = &angle
		}
		issued, err := rounds.Issue(c, request)
		if err != nil {
			return err
		}
		con.warn(issued.Warnings...)
		return con.result(issued, func(w io.Writer) { printIssued(w, issued) })
	})
}

// elevationOf returns in radians an elevation that a flag gave in degrees.
func elevationOf(flag string, degrees float64) (float64, error) {
	if !(degrees >= 0 && degrees <= 90) {
		return 0, usagef("%s has %g: give an elevation from 0 to 90", flag, degrees)
	}
	return degrees * unit.Degree, nil
}

func printIssued(w io.Writer, o *rounds.Issued) {
	if o.Moves == 0 {
		fmt.Fprintf(w, "No order: by %s, no panel is worth moving. The surface is at %s rms.\n", rounds.MapNames(o.Maps), micrometres(o.BeforeUM))
		return
	}
	title := "An order would have"
	if o.Order > 0 {
		title = fmt.Sprintf("Order %d has", o.Order)
	}
	fmt.Fprintf(w, "%s %s on %s, the largest %s.\n", title, report.Count(o.Moves, "move"), report.Count(o.Panels, "panel"), micrometres(o.LargestUM))
	fmt.Fprintf(w, "By %s, it should take the surface from %s to %s rms.\n", rounds.MapNames(o.Maps), micrometres(o.BeforeUM), micrometres(o.ExpectedUM))
	for _, file := range o.Files {
		fmt.Fprintln(w, file)
	}
}

func reprintOrder(con *console, c *campaign.Campaign, number int) error {
	s, err := c.State()
	if err != nil {
		return err
	}
	files, err := rounds.Papers(c, s, number)
	if err != nil {
		return err
	}
	return con.result(files, func(w io.Writer) { fmt.Fprintln(w, strings.Join(files, "\n")) })
}
