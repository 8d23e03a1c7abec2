package config

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/textenc"
)

// Verify is the [verify] table.
type Verify struct {
	Passed string `toml:"passed" json:"passed,omitempty" doc:"The set-up for which a shim test confirmed the sign, as holo verify gives it. For any other set-up the report and the sheet say that the sign is unproven."`
}

// Setup spells what decides the sign and orientation of a map, as [Verify] records it. Another frequency may mean
// another sideband, and so another sign.
func (c Config) Setup() string {
	m := c.Measurement
	parts := []string{c.Antenna.Name}
	if m.FrequencyGHz != nil {
		parts = append(parts, fmt.Sprintf("%.3g GHz", *m.FrequencyGHz))
	}
	on := func(key *bool) bool { return key != nil && *key }
	parts = append(parts, fmt.Sprintf("conjugate %t, swap_uv %t, flip_u %t, flip_v %t", on(m.Conjugate), on(m.SwapUV), on(m.FlipU), on(m.FlipV)))
	if c.Input.UVHOLPhase == "negate" {
		parts = append(parts, "uvhol_phase negate")
	}
	if radio := c.Receiver.Soapy; radio.SignalChannel != nil && *radio.SignalChannel > 0 || radio.ReferenceChannel != nil && *radio.ReferenceChannel == 0 {
		parts = append(parts, "channels exchanged")
	}
	return strings.TrimPrefix(strings.Join(parts, ", "), ", ")
}

// RecordShimTest sets verify.passed in a TOML file, and leaves the rest of it as it is.
func RecordShimTest(path, setup string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	text, line := string(data), "passed = "+strconv.Quote(setup)
	if earlier := regexp.MustCompile(`(?m)^passed *=[^\r\n]*`); earlier.MatchString(text) {
		text = earlier.ReplaceAllLiteralString(text, line)
	} else if strings.Contains(text, "\r\n") {
		text += "\r\n[verify]\r\n" + line + "\r\n"
	} else {
		text += "\n[verify]\n" + line + "\n"
	}
	// Reading it back shows a file that is in another format or encoding, or that has the table in another form.
	content, _ := textenc.Decode([]byte(text))
	settings, _ := parse(content, formatOf(path, content), path, "")
	for _, s := range settings {
		if s.key == "verify.passed" && s.value == setup {
			return atomicfile.Write(path, atomicfile.Bytes([]byte(text)))
		}
	}
	return fmt.Errorf("%s was left as it is, since only plain TOML can be added to: set verify.passed in it to %q", path, setup)
}
