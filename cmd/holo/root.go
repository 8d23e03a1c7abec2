package main

import (
	"context"
	"fmt"
	"io"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/present/version"
)

type builders []func(*console) *cobra.Command

// groups lists every command under its heading in the help.
var groups = []struct {
	title    string
	commands builders
}{
	{"Getting started:", builders{newDemoCommand, newInitCommand, newVersionCommand}},
	{"Measuring:", builders{newAcquireCommand, newCorrelateCommand, newDevicesCommand, newMergeCommand, newMonitorCommand, newPlanCommand, newPointingCommand}},
	{"From measurements to moves:", builders{newConvertCommand, newExportCommand, newImportCommand, newInspectCommand, newReduceCommand, newRetrieveCommand, newSurveyCommand, newVerifyCommand}},
	{"Setting the dish:", builders{newCampaignCommand, newDiffCommand, newAverageCommand, newServeCommand}},
	{"What the surface means:", builders{newEfficiencyCommand, newFocusCommand, newPredictCommand, newSimulateCommand}},
}

func newRootCommand(con *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "holo",
		Short: "Measure a reflector antenna by radio holography, and say how to set its panels",
		Long: `Holo measures the shape of a reflector antenna by radio holography and tells the
crew how far to turn each panel adjuster.

Results go to standard output; progress and warnings go to standard error.

` + exitStatusHelp,
		Example: `  holo init --preset sma
  holo reduce raster.csv --config holo.toml --out night1`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("holo {{.Version}}\n")
	root.SetOut(con.stdout)
	root.SetErr(con.stderr)
	root.PersistentFlags().BoolVar(&con.json, "json", false, "print the result as JSON")
	root.PersistentFlags().BoolVarP(&con.quiet, "quiet", "q", false, "print no progress or notes; results, warnings and errors still appear")
	for _, g := range groups {
		root.AddGroup(&cobra.Group{ID: g.title, Title: g.title})
		for _, build := range g.commands {
			cmd := build(con)
			cmd.GroupID = g.title
			root.AddCommand(cmd)
		}
	}
	return root
}

// run executes one command line and returns its exit status.
func run(ctx context.Context, args []string, con *console) int {
	root := newRootCommand(con)
	root.InitDefaultCompletionCmd()
	started := false
	watchStart(root, &started)
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !started {
		err = withStatus(exitUsage, err)
	}
	return con.finish(ctx, cmd, err)
}

// watchStart sets *started once cobra has accepted the command line, so that its own errors can be told from a
// command's. It also makes a mistyped subcommand an error, where cobra would print help and succeed.
func watchStart(parent *cobra.Command, started *bool) {
	for _, cmd := range parent.Commands() {
		watchStart(cmd, started)
		if runE := cmd.RunE; runE != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				*started = true
				return runE(cmd, args)
			}
		} else if cmd.Run == nil {
			cmd.Args, cmd.RunE = cobra.ArbitraryArgs, helpOrUnknown
		}
	}
}

func helpOrUnknown(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmd.Help()
	}
	cmd.SuggestionsMinimumDistance = 2
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return fmt.Errorf("unknown command %q for %q: did you mean %s?", args[0], cmd.CommandPath(), near[0])
	}
	return fmt.Errorf("unknown command %q for %q", args[0], cmd.CommandPath())
}

func newVersionCommand(con *console) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version of holo",
		Example: "  holo version --json",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return runVersion(con) },
	}
}

func runVersion(con *console) error {
	build := struct {
		Version  string `json:"version"`
		Go       string `json:"go"`
		Platform string `json:"platform"`
	}{version.String(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
	return con.result(build, func(w io.Writer) {
		fmt.Fprintf(w, "holo %s, built with %s for %s\n", build.Version, build.Go, build.Platform)
	})
}
