package linemount

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os/exec"
	"time"
)

// A child is a program that speaks for the control system. It outlives a failed exchange, since it may be slow to
// start and must still be there to stop the mount, and is started again only if it has ended.
type child struct {
	words []string

	process *exec.Cmd
	input   io.WriteCloser
	output  chan []byte // closed when the program has ended
	cause   error       // of that, once output is closed
}

// open returns a stream to the program, without whatever it has said so far.
func (c *child) open(ctx context.Context) (io.ReadWriteCloser, error) {
	const lateReply = 100 * time.Millisecond // how long to wait for the answer to a question that was given up
	running := c.process != nil
	for quiet := time.After(lateReply); running && quiet != nil; {
		select {
		case _, running = <-c.output:
		case <-quiet:
			quiet = nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	if !running {
		if err := c.start(); err != nil {
			return nil, err
		}
	}
	live, hangUp := context.WithCancel(context.Background())
	return &stream{child: c, closed: live.Done(), hangUp: hangUp}, nil
}

func (c *child) start() (err error) {
	output, complaints := make(chan []byte, 64), new(tail)
	process := exec.Command(c.words[0], c.words[1:]...)
	process.Stdout, process.Stderr = chunks(output), complaints
	process.SysProcAttr = ownGroup()
	process.WaitDelay = time.Second // its own children may hold the pipes open
	if c.input, err = process.StdinPipe(); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	c.process, c.output = process, output
	go func() {
		_ = process.Wait() // the state says as much
		c.cause = fmt.Errorf("the program ended with %v, saying %q", process.ProcessState, bytes.TrimSpace(*complaints))
		close(output)
	}()
	return nil
}

// end closes the program's input, and kills it if it has not ended within the grace.
func (c *child) end(grace time.Duration) {
	if c.process == nil {
		return
	}
	_ = c.input.Close() // fails only if the program has ended, as does Kill
	defer time.AfterFunc(grace, func() { _ = c.process.Process.Kill() }).Stop()
	for running := true; running; {
		_, running = <-c.output
	}
}

// chunks is a writer that passes on a copy of each write.
type chunks chan<- []byte

func (c chunks) Write(p []byte) (int, error) {
	c <- bytes.Clone(p)
	return len(p), nil
}

// A tail is a writer that keeps the last few lines' worth.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const kept = 300
	*t = append(*t, p...)
	*t = (*t)[max(len(*t)-kept, 0):]
	return len(p), nil
}

// A stream is one use of a child, up to the next failure. Closing it leaves the program running.
type stream struct {
	child  *child
	unread []byte
	closed <-chan struct{}
	hangUp func()
}

func (s *stream) Read(p []byte) (int, error) {
	for len(s.unread) == 0 {
		var running bool
		select {
		case s.unread, running = <-s.child.output:
			if !running {
				return 0, s.child.cause
			}
		case <-s.closed:
			return 0, net.ErrClosed
		}
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

// Write fails only if the program has stopped listening, and then waits to tell why.
func (s *stream) Write(p []byte) (int, error) {
	n, err := s.child.input.Write(p)
	if err != nil {
		_, err = io.Copy(io.Discard, s)
	}
	return n, err
}

func (s *stream) Close() error {
	s.hangUp()
	return nil
}
