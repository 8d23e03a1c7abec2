package main

import (
	"flag"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var freezeTo = flag.String("freeze", "", "write the commands and flags to this `file`; see scripts/freeze")

// commandLines lists a command and those under it, each with its aliases and with every flag that it accepts.
func commandLines(cmd *cobra.Command) []string {
	path := cmd.CommandPath()
	lines := []string{path + "\n"}
	for _, alias := range cmd.Aliases {
		lines = append(lines, path+" alias "+alias+"\n")
	}
	cmd.InitDefaultVersionFlag()
	for _, flags := range []*pflag.FlagSet{cmd.LocalFlags(), cmd.InheritedFlags()} {
		flags.VisitAll(func(f *pflag.Flag) {
			lines = append(lines, path+" --"+f.Name+" "+f.Value.Type()+"\n")
			if f.Shorthand != "" {
				lines = append(lines, path+" --"+f.Name+" -"+f.Shorthand+"\n")
			}
		})
	}
	for _, sub := range cmd.Commands() {
		lines = append(lines, commandLines(sub)...)
	}
	return lines
}

func TestReleasedCommandsAndFlagsStillExist(t *testing.T) {
	current := commandLines(newRootCommand(&console{stdout: io.Discard, stderr: io.Discard}))
	if *freezeTo != "" {
		if err := os.WriteFile(*freezeTo, []byte(strings.Join(current, "")), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	released, err := os.ReadFile("testdata/released.txt")
	if err != nil || len(released) == 0 {
		t.Fatalf("read %d bytes: %v", len(released), err)
	}
	for line := range strings.Lines(string(released)) {
		if !slices.Contains(current, line) {
			t.Errorf("gone or changed: %s", line)
		}
	}
}
