package textline_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"testing"
	"time"

	"github.com/radio-holography/holo/internal/device/failure"
	"github.com/radio-holography/holo/internal/device/textline"
	"github.com/radio-holography/holo/internal/testkit/emulate"
	"github.com/radio-holography/holo/internal/testkit/need"
)

func TestSerialPortDiscardsALateReply(t *testing.T) {
	gaveUp, answered := make(chan struct{}), make(chan struct{})
	path := emulate.SerialPort(t, func(wire io.ReadWriter) {
		for lines := bufio.NewScanner(wire); lines.Scan(); {
			if lines.Text() == "slow" {
				<-gaveUp
			}
			_, _ = io.WriteString(wire, "re "+lines.Text()+"\r")
			if lines.Text() == "slow" {
				close(answered)
			}
		}
	})
	conn, err := textline.New("serial:" + path + ",9600")
	need.NoError(t, err)
	defer conn.Reset()

	need.NoError(t, conn.Write(t.Context(), []byte("slow\n")))
	brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := conn.Read(brief); !errors.Is(err, failure.ErrTimeout) {
		t.Errorf("got %v, want a time-out", err)
	}
	close(gaveUp)
	<-answered
	need.NoError(t, conn.Write(t.Context(), []byte("next\n")))
	if reply, err := conn.Read(t.Context()); string(reply) != "re next" {
		t.Errorf("got %q, %v", reply, err)
	}
}
