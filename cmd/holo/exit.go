package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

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
