package ephemeris

import (
	"bytes"
	"encoding/json"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/internal/model/sky"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/testkit/need"
)

// testdata/reference.py makes up sites, stars and orbits, and says where astropy and python3-sgp4 see them.
func TestAgainstAstropyAndSGP4(t *testing.T) {
	need.Python(t, "astropy")
	cmd, stderr := exec.Command(need.Python(t, "sgp4"), "testdata/reference.py"), new(bytes.Buffer)
	cmd.Stderr = stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, stderr)
	}
	var cases []struct {
		Kind, TLE                                    string
		Lon, Lat, Height, UT1, Unix, RA, Dec, Az, El float64
	}
	need.NoError(t, json.Unmarshal(out, &cases))
	worst := map[string]float64{}
	for _, c := range cases {
		site := Site{sky.Site{Longitude: c.Lon, Latitude: c.Lat}, c.Height, c.UT1}
		var source Source = Star{site, c.RA, c.Dec}
		if c.TLE != "" {
			source, err = ParseTLE(c.TLE, "", site)
			need.NoError(t, err)
		}
		az, el, err := source.At(time.UnixMicro(int64(c.Unix * 1e6)))
		need.NoError(t, err)
		worst[c.Kind] = max(worst[c.Kind], math.Hypot(math.Remainder(az-c.Az, 2*math.Pi)*math.Cos(el), el-c.El)/unit.Arcsecond)
	}
	for _, kind := range []string{"star", "geostationary", "inclined", "navigation", "other"} {
		miss := worst[kind]
		if t.Logf("%s: at most %.2f″", kind, miss); !(miss > 0 && miss < 3) {
			t.Fail()
		}
	}
}

const (
	first  = "1 99001U 26001A   26350.50000000  .00000000  00000-0  00000-0 0  999X"
	second = "2 99001   0.0500  85.0000 0003000 200.0000 353.0000  1.00273000    1X"
)

// summed puts a line's checksum in place of its X.
func summed(line string) string {
	for _, digit := range "0123456789" {
		if whole := line[:68] + string(digit); intact(whole) {
			return whole + "\n"
		}
	}
	panic(line)
}

func TestChoosingAndRefusingElements(t *testing.T) {
	one := summed(first) + summed(second)
	changed := func(from, to string) string {
		return summed(strings.Replace(first, from, to, 1)) + summed(strings.Replace(second, from, to, 1))
	}
	two := "0 EXAMPLE 1\n" + one + "EXAMPLE 2  \r\n" + strings.ReplaceAll(changed("99001", "00902"), "\n", " \r\n")
	for _, c := range []struct{ text, name, want string }{
		{one, "", ""}, {two, "example 1", ""}, {two, "EXAMPLE 2", ""}, {two, "902", ""},
		{two, "", "2 element sets"}, {two, "EXAMPLE", "no satellite"}, {"", "", "no two-line"},
		{summed(first), "", "lines 1 and 2"},
		{strings.Replace(one, "353.", "354.", 1), "", "checksums"},
		{strings.Replace(one, "   0.05", " 0.05", 1), "", "69 characters"},
		{changed("85.0000", "    NaN"), "", "not an orbital element"},
		{changed(" 1.0027", "15.5027"), "", "15.5 revolutions"},
		{changed("0003000", "7003000"), "", "eccentricity of 0.7"},
	} {
		s, err := ParseTLE(c.text, c.name, Site{})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q in\n%s: got %v, want %q", c.name, c.text, err, c.want)
		}
		if err != nil {
			continue
		}
		if _, _, err := s.At(s.Epoch.AddDate(0, 4, 0)); err == nil || !s.Epoch.Equal(time.Date(2026, 12, 16, 12, 0, 0, 0, time.UTC)) {
			t.Errorf("the epoch is %v, and four months later: %v", s.Epoch, err)
		}
	}
}

func TestTableFollowsAStarThroughNorth(t *testing.T) {
	star := Star{Site: Site{Site: sky.Site{Latitude: -0.4}}, RA: 1, Dec: 0.3}
	start := time.Date(2026, 12, 20, 20, 0, 0, 0, time.UTC)
	var k Table
	for minutes := 0; minutes <= 400; minutes += 5 {
		at := start.Add(time.Duration(minutes) * time.Minute)
		if az, el, _ := star.At(at); minutes <= 240 || minutes > 300 {
			k.Times, k.Az, k.El = append(k.Times, float64(at.Unix())), append(k.Az, math.Mod(az+2*math.Pi, 2*math.Pi)), append(k.El, el)
		}
	}
	if k.Az[0] > 1 || k.Az[48] < 5 {
		t.Fatalf("the star goes from %g to %g, not through north", k.Az[0], k.Az[48])
	}
	for at := start; at.Sub(start) <= 240*time.Minute; at = at.Add(37 * time.Second) {
		wantAz, wantEl, _ := star.At(at)
		az, el, err := k.At(at)
		if miss := math.Hypot(math.Remainder(az-wantAz, 2*math.Pi), el-wantEl) / unit.Arcsecond; err != nil || !(miss < 0.5) {
			t.Fatalf("at %v: %.2f″, %v", at, miss, err)
		}
	}
	for minutes, want := range map[time.Duration]string{-1: "runs only", 401: "runs only", 270: "gap from 2026-12-21 00:00:00"} {
		if _, _, err := k.At(start.Add(minutes * time.Minute)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("after %d minutes: %v", minutes, err)
		}
	}
}
