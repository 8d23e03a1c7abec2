// Holo measures the shape of a reflector antenna by radio holography and tells the crew how far to turn each panel
// adjuster. Run holo help for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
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
	paceCollector()
	os.Exit(run(ctx, os.Args[1:], &console{stdout: os.Stdout, stderr: os.Stderr}))
}

// The exit statuses.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitPartial     = 3
	exitInterrupted = 130
)

const exitStatusHelp = `Exit status:
  0    done; there may be warnings, or doubts about the result
  1    failed
  2    the command line is wrong
  3    some of several inputs failed, and the rest were done
  130  interrupted`

// A statusError is an error with an exit status other than exitFailure.
type statusError struct {
	error
	status int
}

func (e statusError) Unwrap() error { return e.error }

func withStatus(status int, err error) error { return statusError{err, status} }

// usagef returns an error for a command line that makes no sense.
func usagef(format string, args ...any) error {
	return withStatus(exitUsage, fmt.Errorf(format, args...))
}

// explained puts advice in place of cobra's own message about the number of arguments.
func explained(check cobra.PositionalArgs, advice string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if check(cmd, args) != nil {
			return usagef("%s", advice)
		}
		return nil
	}
}

// finish reports how a command ended and returns its exit status.
func (c *console) finish(ctx context.Context, cmd *cobra.Command, err error) int {
	if err == nil {
		return 0
	}
	status, message := exitFailure, strings.TrimSpace(err.Error())
	if known, ok := errors.AsType[statusError](err); ok {
		status = known.status
	}
	if ctx.Err() != nil {
		status = exitInterrupted
		message = strings.NewReplacer(context.Cause(ctx).Error(), "interrupted", context.Canceled.Error(), "interrupted").Replace(message)
	}
	c.say("holo: " + message)
	if status == exitUsage {
		c.say(fmt.Sprintf("Run '%s --help' for usage.", cmd.CommandPath()))
	}
	return status
}

// interruptible returns the result of work, or at once if ctx ends first. It is for a calculation that cannot be
// stopped and writes nothing: the process is about to exit.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
