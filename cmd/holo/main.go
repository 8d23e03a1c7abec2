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
	go prepareHeap() // while the command line and the configuration are read
	// The first Ctrl-C asks the command to stop cleanly. A second has its usual effect.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], &console{stdout: os.Stdout, stderr: os.Stderr}))
}
