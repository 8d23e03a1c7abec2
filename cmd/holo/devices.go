package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/internal/site/devices"
)

func newDevicesCommand(con *console) *cobra.Command {
	var device string
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the radios and USB instruments attached, and what is missing",
		Long: `List the radios that SoapySDR can see and the USBTMC instruments, each with the setting that selects it.
Then say what is missing or wrong, and the remedy: a library, a radio's module, a udev rule, a USB 3 port.

Nothing is set or moved. Every installed SoapySDR module searches, and some search the network, unless
--device names one. The exit status is 0 even if something is missing.`,
		Example: "  holo devices\n  holo devices --device driver=uhd --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			survey, err := interruptible(cmd.Context(), func() (devices.Survey, error) { return devices.Find(device), nil })
			if err != nil {
				return err
			}
			return con.result(survey, func(w io.Writer) { printDevices(w, survey) })
		},
	}
	cmd.Flags().StringVar(&device, "device", "", "look only for radios that match SoapySDR's `ARGS`")
	return cmd
}

func printDevices(w io.Writer, s devices.Survey) {
	heading := func(title string, count int) {
		if count == 0 {
			title += ": none"
		}
		fmt.Fprintln(w, title)
	}
	heading("Libraries", len(s.Libraries))
	for _, library := range s.Libraries {
		state := "missing"
		if library.Installed {
			state = cmp.Or(library.Version, "installed")
		}
		fmt.Fprintf(w, "  %s\t%s\n", library.Name, state)
	}
	heading("SoapySDR modules", len(s.Modules))
	for _, module := range s.Modules {
		fmt.Fprintf(w, "  %s\n", module)
	}
	heading("Radios", len(s.Radios))
	for _, radio := range s.Radios {
		fmt.Fprintf(w, "  %s\tdevice = %q\n", radio.Name, radio.Device)
	}
	heading("USB instruments", len(s.Instruments))
	for _, instrument := range s.Instruments {
		name := cmp.Or(instrument.Name, "unnamed")
		if !instrument.Usable {
			name = "cannot be opened"
		}
		fmt.Fprintf(w, "  %s\taddress = %q\n", name, instrument.Address)
	}
	heading("Problems", len(s.Problems))
	for _, problem := range s.Problems {
		fmt.Fprintf(w, "  %s: %s\n", problem.Subject, strings.ReplaceAll(problem.Message, "\n", "\n    "))
	}
	if len(s.Radios)+len(s.Instruments) == 0 {
		fmt.Fprintln(w, "\nThe simulated rig, recordings, rotctld and instruments on TCP need none of this.")
	}
}
