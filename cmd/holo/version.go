package main

import (
	"fmt"
	"io"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/present/version"
)

func init() { register(groupStart, newVersionCommand) }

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
