package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

// A logLine is a [campaign.Entry] as it is printed.
type logLine struct {
	Number int       `json:"entry"`
	Time   time.Time `json:"time"`
	What   string    `json:"what"`
	Note   string    `json:"note,omitempty"`
	Undone bool      `json:"undone,omitempty"`
}

func printEntries(con *console, entries ...campaign.Entry) error {
	lines := make([]logLine, len(entries))
	for i, e := range entries {
		lines[i] = logLine(e)
	}
	return con.result(lines, func(w io.Writer) {
		for _, line := range lines {
			text := line.What
			if line.Undone {
				text += " (UNDONE)"
			}
			if line.Note != "" {
				text += ": " + strings.Join(strings.Fields(line.Note), " ")
			}
			fmt.Fprintf(w, "%d\t%s\t%s\n", line.Number, line.Time.Format("2006-01-02 15:04 MST"), text)
		}
	})
}

func newCampaignLogCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{Use: "log DIR", Short: "List the journal's entries", Example: "  holo campaign log dish"}
	return onCampaign(cmd, 0, 0, func(c *campaign.Campaign, _ []string) error {
		s, err := c.State()
		if err != nil {
			return err
		}
		return printEntries(con, s.Entries...)
	})
}

func newCampaignUndoCommand(con *console) *cobra.Command {
	var note string
	cmd := &cobra.Command{
		Use:   "undo DIR ENTRY",
		Short: "Make an entry of the journal void, by adding another",
		Long: `Undo withdraws a map, cancels an order, takes back a record of work, or returns
to the settings before a reanalysis. Nothing is deleted, and an undo can itself be
undone. It corrects the record only: it asks nobody to turn an adjuster back.

holo campaign log gives the entries' numbers.`,
		Example: `  holo campaign undo dish 7 --note "snow on the dish"`,
	}
	addNoteFlag(cmd, &note)
	return onCampaign(cmd, 1, 1, func(c *campaign.Campaign, args []string) error {
		number, err := strconv.Atoi(args[0])
		if err != nil {
			return usagef("%q is not the number of an entry: holo campaign log lists them", args[0])
		}
		s, err := c.Undo(number, note)
		if err != nil {
			return err
		}
		return printEntries(con, s.Entries[number-1], s.Entries[len(s.Entries)-1])
	})
}

func newCampaignTravelCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "travel DIR",
		Short:   "Print each adjuster's net travel since the start, as CSV",
		Example: "  holo campaign travel dish > travel.csv",
	}
	return onCampaign(cmd, 0, 0, func(c *campaign.Campaign, _ []string) error {
		s, err := c.State()
		if err != nil {
			return err
		}
		sheet, err := rounds.TravelSheet(s)
		if err != nil {
			return err
		}
		if con.json {
			return con.result(rounds.Travels(s), nil)
		}
		return sheet.WriteCSV(con.stdout)
	})
}
