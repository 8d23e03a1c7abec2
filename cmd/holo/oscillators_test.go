package main

import (
	"context"
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/testkit/emulate"
	"github.com/radio-holography/holo/internal/testkit/need"
)

const lnbRate = 100e3

// lnbs returns the samples of a beacon at +12.3 kHz behind two LNBs, the dish's some way off in frequency. A spur of
// the given amplitude is at −30 kHz in the dish's channel alone.
func lnbs(offsetHz, spur float64) func(i int64) (signal, reference complex64) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) / 100 }
	return func(i int64) (signal, reference complex64) {
		tone := func(amplitude, hz float64) complex128 { return cmplx.Rect(amplitude, 2*math.Pi*hz*float64(i)/lnbRate) }
		return complex64(tone(0.2, 12.3e3+offsetHz) + tone(spur, -30e3) + noise()), complex64(tone(0.4, 12.3e3) + noise())
	}
}

func runHere(ctx context.Context, args ...string) (status int, output string) {
	var stdout, stderr strings.Builder
	status = run(ctx, args, &console{stdout: &stdout, stderr: &stderr})
	return status, stdout.String() + stderr.String()
}

func TestCorrelateRefusesTwoOscillators(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		offsetHz, spur float64
		flags, want    string
	}{
		{20e3, 0, "", `do not share an oscillator: the dish's tone is \+(1999|2000)\d Hz from`},
		{-100, 0, "", `do not share an oscillator: the dish's tone is -(9|10)\d Hz from`},
		{3, 0, "", "do not share an oscillator: the phase turns steadily, by 3 turns"},
		{61, 0, "", "do not share an oscillator"},
		{3, 0, "--set scan.power=true", "148 good"},
		{0, 0.4, "", "148 good"},
		{0, 0.7, "--set correlator.offset_hz=12e3 --set correlator.span_hz=5e3", "148 good"},
	} {
		samples, sample := make([]complex64, 3*lnbRate), lnbs(c.offsetHz, c.spur)
		for i := range len(samples) / 2 {
			samples[2*i], samples[2*i+1] = sample(int64(i))
		}
		data, err := binary.Append(nil, binary.LittleEndian, samples)
		need.NoError(t, err)
		base := filepath.Join(t.TempDir(), "lnb")
		need.NoError(t, os.WriteFile(base+".sigmf-data", data, 0o666))
		need.NoError(t, os.WriteFile(base+".sigmf-meta", []byte(`{"global": {"core:version": "1.2.0", "core:datatype": "cf32_le", "core:sample_rate": 1e5, "core:num_channels": 2}}`), 0o666))
		status, output := runHere(t.Context(), append([]string{"correlate", base, "--out", base + ".csv"}, strings.Fields(c.flags)...)...)
		_, err = os.Stat(base + ".csv")
		if usable := strings.HasSuffix(c.want, "good"); !regexp.MustCompile(c.want).MatchString(output) || usable != (status == 0) || usable != (err == nil) {
			t.Errorf("%+v: status %d\n%s", c, status, output)
		}
	}
}

func TestLiveCommandsNameTwoOscillators(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		offsetHz float64
		command  string
	}{
		"monitor, far": {20e3, "monitor --duration-s 0.5"}, "monitor, near": {3, "monitor --duration-s 1.5"},
		"acquire, far": {20e3, "acquire --out raster.csv"}, "acquire, near": {3, "acquire --out raster.csv"},
		"passive": {20e3, "acquire --passive --duration-s 1 --out vis.csv"},
	} {
		t.Run(name, func(t *testing.T) {
			r, sample := newTurntable(t), lnbs(c.offsetHz, 0)
			radio := emulate.StartRadio(t, func(s emulate.Samples) emulate.Fault {
				for i := range s.Channels[0] {
					s.Channels[0][i], s.Channels[1][i] = sample(s.First + int64(i))
				}
				return emulate.None
			})
			r.env, r.keys = radio.Env, append(r.keys, "scan.visit_dwell_s=0.5", "receiver.soapy.device="+radio.Device,
				"receiver.soapy.rate_mhz=0.1", "receiver.soapy.tune_mhz=1000", "receiver.soapy.timeout_s=60")
			cmd, stderr := r.command(strings.Fields(c.command)...)
			if err := cmd.Run(); !strings.Contains(stderr.String(), "do not share an oscillator") || r.read("raster.csv") != nil {
				t.Errorf("error %v:\n%s", err, stderr)
			}
		})
	}
}
