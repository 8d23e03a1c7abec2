package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/present/chart"
)

// plotFlags are --plot and --force, for a command that draws one figure.
type plotFlags struct {
	file  string
	force bool
}

func (p *plotFlags) add(cmd *cobra.Command, what string) {
	cmd.Flags().StringVar(&p.file, "plot", "", "plot "+what+" in `FILE`, which ends in .png, .svg or .pdf")
	cmd.Flags().BoolVar(&p.force, "force", false, "replace the plot if it exists")
}

// write does nothing if no plot was asked for.
func (p plotFlags) write(figure chart.Figure) error {
	if p.file == "" {
		return nil
	}
	format, err := chart.ParseFormat(strings.TrimPrefix(filepath.Ext(p.file), "."))
	if err != nil {
		return usagef("give --plot a file that ends in .png, .svg or .pdf")
	}
	return writeFile(p.file, p.force, ": give another --plot, or --force to overwrite", func(w io.Writer) error { return chart.Render(w, figure, format) })
}
