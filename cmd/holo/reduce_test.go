package main

import (
	"bytes"
	"context"
	"io"
	"path/filepath"
	"testing"

	"github.com/radio-holography/holo/internal/need"
)

// holo runs a command line in this process, and fails the test unless it succeeds.
func holo(t testing.TB, args ...string) {
	t.Helper()
	var stderr bytes.Buffer
	if status := run(context.Background(), args, &console{stdout: io.Discard, stderr: &stderr}); status != 0 {
		t.Fatalf("holo %v: status %d: %s", args, status, &stderr)
	}
}

func BenchmarkReduceSMA(b *testing.B) {
	data := need.Shared(b, "data/sma-6m")
	for _, flag := range []string{"--no-report", "--no-report=false"} {
		b.Run(flag, func(b *testing.B) {
			out := b.TempDir()
			b.ReportAllocs()
			for b.Loop() {
				holo(b, "reduce", filepath.Join(data, "ampout.dat"), filepath.Join(data, "phaseout.dat"), "--config", filepath.Join(data, "holo.toml"), "--out", out, flag)
			}
		})
	}
}
