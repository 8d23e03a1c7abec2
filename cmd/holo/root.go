package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/present/version"
)

// A group is a heading in the list of commands.
type group string

const (
	groupStart    group = "Getting started:"
	groupMeasure  group = "Measuring:"
	groupReduce   group = "From measurements to moves:"
	groupCampaign group = "Setting the dish:"
	groupAnalyse  group = "What the surface means:"
)

type registration struct {
	group group
	build func(*console) *cobra.Command
}

var registered []registration

// register adds a subcommand. Each command's file calls it from init.
func register(g group, build func(*console) *cobra.Command) {
	registered = append(registered, registration{g, build})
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
	for _, g := range []group{groupStart, groupMeasure, groupReduce, groupCampaign, groupAnalyse} {
		for _, r := range registered {
			if r.group != g {
				continue
			}
			if !root.ContainsGroup(string(g)) {
				root.AddGroup(&cobra.Group{ID: string(g), Title: string(g)})
			}
			cmd := r.build(con)
			cmd.GroupID = string(g)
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
