package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/present/report"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

func newCampaignRecordCommand(con *console) *cobra.Command {
	var told rounds.Report
	var scale float64
	cmd := &cobra.Command{
		Use:   "record DIR [FILE]",
		Short: "Record what the crew really did",
		Long: `Record notes which moves of an order were made, and by how much. A later record
of a move replaces an earlier one; both stay in the journal.

FILE is the order's table as the crew sends it back, as CSV or a workbook. In the
column done, x means as ordered and no means not done. Another amount goes in
made_um, signed as move_um is, or in turns_made. For a move that went the other
way, also put RAISE or LOWER in done. Rows left blank are left alone.

A PLACE is a panel, such as 3-7, or one adjuster, such as 3-7:2.`,
		Example: `  holo campaign record dish --all
  holo campaign record dish --all --except 3-7,5-12:1
  holo campaign record dish --done 3-7 --made 3-7:2=-30 --note "at its stop"
  holo campaign record dish returned.csv
  holo campaign record dish --all --before-map 2`,
	}
	f := cmd.Flags()
	f.IntVar(&told.Order, "order", 0, "the work is of order `N` (default: the file's own, or the latest)")
	f.BoolVar(&told.All, "all", false, "every move not yet on record was made as ordered")
	f.StringSliceVar(&told.Except, "except", nil, "with --all, leave out these `PLACES`")
	f.StringSliceVar(&told.Done, "done", nil, "the moves at these `PLACES` were made as ordered")
	f.StringArrayVar(&told.Made, "made", nil, "another amount, as `PLACE=MICROMETRES`, positive for RAISE; may be repeated")
	f.StringSliceVar(&told.NotDone, "not-done", nil, "the moves at these `PLACES` were not made after all")
	f.Float64Var(&scale, "scale", 1, "every move made was really this `FACTOR` times the one ordered, as from a wrong pitch")
	f.IntVar(&told.BeforeMap, "before-map", 0, "the work came before map `N`, which has been added already")
	f.BoolVar(&told.Now, "now", false, "the work came after every map, though some were added after the order")
	cmd.MarkFlagsMutuallyExclusive("before-map", "now")
	addNoteFlag(cmd, &told.Note)
	return onCampaign(cmd, 0, 1, func(c *campaign.Campaign, files []string) error {
		if len(files) > 0 {
			told.File = files[0]
		}
		if f.Changed("scale") {
			told.Scale = &scale
		}
		switch {
		case len(told.Except) > 0 && !told.All:
			return usagef("--except goes with --all")
		case !(math.Abs(scale) <= 100):
			return usagef("--scale is %g: give a factor such as 0.8 or -1", scale)
		case !told.All && told.Scale == nil && len(files)+len(told.Done)+len(told.Made)+len(told.NotDone) == 0:
			return usagef("say what was done: give --all, --done, --made, --not-done or the table that the crew sent back")
		}
		recorded, err := rounds.Record(c, told)
		if err != nil {
			return err
		}
		con.warn(recorded.Warnings...)
		return con.result(recorded, func(w io.Writer) {
			if recorded.Entry == 0 {
				fmt.Fprint(w, "That adds nothing to the record. ")
			} else {
				fmt.Fprintf(w, "Recorded as entry %d. ", recorded.Entry)
			}
			fmt.Fprintf(w, "Order %d has %d of %s done.\n", recorded.Order, recorded.Done, report.Count(recorded.Moves, "move"))
		})
	})
}
