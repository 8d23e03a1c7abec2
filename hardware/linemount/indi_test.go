package linemount_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/linemount"
	"github.com/radio-holography/holo/internal/testkit/need"
)

// The simulator is an equatorial mount that starts on the pole, at an hour angle of 6 h. Its own axes, which the
// bridge never reads, show whether it went where it was sent.
func TestTheBridgeDrivesINDIsSimulator(t *testing.T) {
	t.Parallel()
	need.Program(t, "indi_simulator_telescope", "indi-bin")
	home := t.TempDir()
	s := plain("")
	s.PositionReply = "POS {az} {el} {time}"
	s.Program = []string{need.Python(t, "xml"), filepath.Join(need.Root(t), "scripts", "indi-bridge.py"), "--latitude-deg=45", "--longitude-deg=-70", "--",
		"env", "HOME=" + home, "sh", "-c", `indi_simulator_telescope | tee "$HOME/log"`}
	m := open(t, s, usual)
	if p := position(t, m); apart(p.Pointing, at(0, 45)) > 1e-4 {
		t.Fatalf("the pole is at %g°, %g°", p.Az/degree, p.El/degree)
	}

	// At an hour angle of 6 h, sin el = sin 45° sin dec and tan az = −cos dec / (cos 45° sin dec).
	sin, cos := math.Sincos(86 * degree)
	target := hardware.Pointing{Az: math.Atan2(-cos, sin/math.Sqrt2), El: math.Asin(sin / math.Sqrt2)}
	need.NoError(t, m.Point(t.Context(), target))
	if p := standing(t, m, func(p hardware.Pointing) bool { return apart(p, target) < 0.01 }); apart(p, target) > 0.003 {
		t.Errorf("it stands %g° from its target", apart(p, target))
	}
	log, err := os.ReadFile(filepath.Join(home, "log"))
	need.NoError(t, err)
	for axis, want := range map[string]float64{"PRIMARY": 90, "SECONDARY": 86} {
		values := regexp.MustCompile(`<oneNumber\s+name=.`+axis+`.>\s*(\S+)\s*<`).FindAllSubmatch(log, -1)
		if got, err := strconv.ParseFloat(string(values[len(values)-1][1]), 64); err != nil || math.Abs(got-want) > 0.02 {
			t.Errorf("the %s axis is at %g°, want %g°", axis, got, want)
		}
	}

	far := at(-80, 10)
	need.NoError(t, m.Point(t.Context(), far))
	for apart(position(t, m).Pointing, target) < 0.1 {
		time.Sleep(20 * time.Millisecond)
	}
	need.NoError(t, m.Stop(t.Context()))
	if p := standing(t, m, func(hardware.Pointing) bool { return true }); apart(p, far) < 10 {
		t.Errorf("it went on to %g°, %g°", p.Az/degree, p.El/degree)
	}
}

// standing waits until the mount is in a wanted place, and has moved in a second by less than it would by tracking.
func standing(t *testing.T, m *linemount.Mount, wanted func(hardware.Pointing) bool) hardware.Pointing {
	t.Helper()
	for giveUp, since := time.Now().Add(time.Minute), position(t, m); time.Now().Before(giveUp); time.Sleep(50 * time.Millisecond) {
		switch p := position(t, m); {
		case !wanted(p.Pointing) || apart(p.Pointing, since.Pointing) > 1e-4:
			since = p
		case p.Time.Sub(since.Time) > time.Second:
			return p.Pointing
		}
	}
	t.Fatalf("the mount does not come to rest: it is at %+v", position(t, m))
	return hardware.Pointing{}
}
