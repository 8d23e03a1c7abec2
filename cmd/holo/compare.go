package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

const mapHelp = `A map is a results folder from any command. Map 3 of the campaign in dish is
dish/maps/003. The maps may differ in grid, resolution and frequency.`

func newDiffCommand(con *console) *cobra.Command {
	var job output.Job
	cmd := &cobra.Command{
		Use:   "diff BEFORE AFTER --out DIR",
		Short: "Show how the surface changed between two maps",
		Long: `Diff subtracts one surface from another and takes out the change of best-fit
paraboloid. The result is positive where the surface moved toward the focus. DIR
gets the usual map, summary and report, with difference.png and changes.csv, the
rise at each adjuster.

` + mapHelp,
		Example: `  holo diff night1 night2 --out change
  holo diff dish/maps/001 dish/maps/004 --out progress`,
		Args: explained(cobra.ExactArgs(2), "name two results folders: the earlier, then the later"),
		RunE: func(_ *cobra.Command, args []string) error {
			written, difference, err := rounds.Diff(job, args[0], args[1])
			if err != nil {
				return err
			}
			con.warn(written.Warnings...)
			return con.result(written.Summary, func(w io.Writer) {
				fmt.Fprintln(w, difference.Text())
				for _, name := range written.Files {
					fmt.Fprintln(w, filepath.Join(job.Dir, name))
				}
				printLines(w, written.Companions)
			})
		},
	}
	addOutputFlags(cmd, &job)
	return cmd
}

func newAverageCommand(con *console) *cobra.Command {
	var job output.Job
	cmd := &cobra.Command{
		Use:   "average MAP... --out DIR",
		Short: "Average maps of an unchanged dish, and measure their repeatability",
		Long: `Average takes the mean of surfaces, weighted by their noise, and works out the
moves from it with the last map's settings. Each map is also compared with the
one before it, which gives the repeatability. DIR gets the usual files, with
average.png.

` + mapHelp,
		Example: "  holo average night1 night2 night3 --out mean",
		Args:    explained(cobra.MinimumNArgs(2), "name two or more results folders"),
		RunE: func(_ *cobra.Command, args []string) error {
			written, mean, err := rounds.Average(job, args)
			if err != nil {
				return err
			}
			return con.written(job.Dir, written, func(w io.Writer) { fmt.Fprintln(w, mean.Text()) })
		},
	}
	addOutputFlags(cmd, &job)
	return cmd
}

// written is like summary, with a preface and the paths of the further files.
func (c *console) written(dir string, written *rounds.Written, preface func(io.Writer)) error {
	if c.json {
		return c.summary(dir, written.Summary)
	}
	if err := c.result(nil, preface); err != nil {
		return err
	}
	if err := c.summary(dir, written.Summary); err != nil {
		return err
	}
	return c.result(nil, func(w io.Writer) { printLines(w, written.Companions) })
}
