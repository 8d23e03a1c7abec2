package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

func init() { register(groupCampaign, newCampaignCommand) }

func newCampaignCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "campaign",
		Short: "Keep the record of measuring and adjusting a dish, and guide the work",
		Long: `A campaign is a folder that holds one antenna's configuration, every map as it was
recorded and as it was reduced, and a journal of the moves issued and really made.

A round is: add a map, issue an order, record the work. Adding the next map checks
that work. Status says what to do next, and when to stop.`,
		Example: `  holo campaign start dish --config holo.toml
  holo campaign add dish night1.csv
  holo campaign order dish
  holo campaign record dish --all
  holo campaign add dish night2.csv
  holo campaign status dish`,
	}
	cmd.AddCommand(newCampaignStartCommand(con), newCampaignAddCommand(con), newCampaignOrderCommand(con), newCampaignRecordCommand(con),
		newCampaignStatusCommand(con), newCampaignCheckCommand(con), newCampaignLogCommand(con), newCampaignUndoCommand(con),
		newCampaignTravelCommand(con), newCampaignReanalyseCommand(con), newCampaignGravityCommand(con))
	return cmd
}

// onCampaign makes cmd take a campaign's folder and from least to most further arguments; a negative most is no limit.
func onCampaign(cmd *cobra.Command, least, most int, run func(c *campaign.Campaign, args []string) error) *cobra.Command {
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if further := len(args) - 1; further < least || most >= 0 && further > most {
			return usagef("the form is: holo campaign %s", cmd.Use)
		}
		return nil
	}
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		c, err := campaign.Open(args[0])
		if err != nil {
			return err
		}
		return run(c, args[1:])
	}
	return cmd
}

func addNoteFlag(cmd *cobra.Command, note *string) {
	cmd.Flags().StringVar(note, "note", "", "keep `TEXT` with the journal's entry")
}

func newCampaignStartCommand(con *console) *cobra.Command {
	var flags configFlags
	var note string
	cmd := &cobra.Command{
		Use:   "start DIR --config FILE",
		Short: "Start a campaign in a new folder",
		Long: `Start makes a campaign in DIR, with its own copy of the configuration and of any
tables that it names. Later changes to those files do not reach the campaign:
bring them in with holo campaign reanalyse.`,
		Example: `  holo campaign start dish --config holo.toml
  holo campaign start ant3 --preset sma --set adjusters.pitch_mm=0.5`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usagef("name one new folder for the campaign")
			}
			return nil
		},
		RunE: func(_ *cobra.Command, args []string) error {
			cfg, err := flags.load(con)
			if err != nil {
				return err
			}
			c, err := rounds.Start(args[0], cfg, note)
			if err != nil {
				return err
			}
			status, err := campaignStatus(c)
			if err != nil {
				return err
			}
			return con.result(status, func(w io.Writer) { fmt.Fprintf(w, "Started a campaign in %s.\n%s\n", args[0], status.Advice) })
		},
	}
	flags.add(cmd)
	flags.bindMeasurement(cmd)
	addNoteFlag(cmd, &note)
	return cmd
}
