// Holo measures the shape of a reflector antenna by radio holography and tells the crew how far to turn each panel
// adjuster. Run holo help for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		// A terminal that closes must not leave a mount moving. It may hang up twice, so this outlasts the context.
		signals = append(signals, syscall.SIGHUP)
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	// The first Ctrl-C asks the command to stop cleanly. A second has its usual effect.
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], &console{stdout: os.Stdout, stderr: os.Stderr}))
}
