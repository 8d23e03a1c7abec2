package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/report"
)

// addOutputFlags gives cmd --out, --force, --no-report and --plots, which fill in job.
func addOutputFlags(cmd *cobra.Command, job *output.Job) {
	job.Command = cmd.Name()
	cmd.Flags().StringVarP(&job.Dir, "out", "o", "", "write the results in the folder `DIR`")
	cmd.Flags().BoolVar(&job.Force, "force", false, "replace the results of another run")
	cmd.Flags().BoolVar(&job.NoReport, "no-report", false, "write no "+output.ReportFile)
	cmd.Flags().Func("plots", "also write each plot as a file, in `FORMAT` png, svg or pdf", func(name string) (err error) {
		job.Plots, err = chart.ParseFormat(name)
		return err
	})
	require(cmd, "out")
	complete(cmd, "out", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	complete(cmd, "plots", cobra.FixedCompletions([]string{"png", "svg", "pdf"}, cobra.ShellCompDirectiveNoFileComp))
}

// summary prints the warnings, doubts and outcome of a run that wrote its results in dir. Under --json the outcome
// is the content of summary.json.
func (c *console) summary(dir string, s *output.Summary) error {
	c.findings(s.Findings)
	return c.result(s, func(w io.Writer) {
		fmt.Fprintf(w, "%s. %s\n", s.Verdict.Headline, s.Verdict.Reason)
		rms := func(label string, r output.RMS) {
			fmt.Fprintf(w, "%s\t%s normal\t%s half-path\t%s weighted\n", label, micrometres(r.NormalUM), micrometres(r.HalfPathUM), micrometres(r.WeightedUM))
		}
		rms("Surface rms:", s.RMS)
		if s.Expected != nil {
			rms("After setting:", *s.Expected)
		}
		for _, name := range s.Files {
			if label, main := map[string]string{output.SurfaceFile: "Map:", output.AdjustersFile: "Moves:", output.ReportFile: "Report:"}[name]; main {
				fmt.Fprintf(w, "%s\t%s\n", label, filepath.Join(dir, name))
			}
		}
	})
}

func micrometres(um output.Number) string { return report.Micrometres(float64(um) / 1e6) }
