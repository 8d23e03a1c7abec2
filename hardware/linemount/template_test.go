package linemount

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestAReplyOfACommandsOwnFormGivesItsAnglesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func() string {
		letters := []rune(`%\.*+?()[]^$|{}"=,;° Ws`)
		return string([]rune{'#', letters[random.IntN(len(letters))], letters[random.IntN(len(letters))], '/'})
	}
	for range 500 {
		before, between, after := text(), text(), text()
		c, err := parseCommand(before + "{el:+00.000}" + between + "{az}" + after)
		form, formErr := parseReply(before+"{el}"+between+"{az}"+after, "az", "el")
		if err != nil || formErr != nil {
			t.Fatal(err, formErr)
		}
		want := map[string]float64{"az": 720*random.Float64() - 360, "el": 100*random.Float64() - 10}
		line := fmt.Sprintf(c.format, want["az"], want["el"])
		fields := form.FindStringSubmatch(line)
		if fields == nil {
			t.Fatalf("%q does not match %v", line, form)
		}
		for axis, angle := range want {
			if got, err := strconv.ParseFloat(fields[form.SubexpIndex(axis)], 64); err != nil || math.Abs(got-angle) > c.step/2 {
				t.Fatalf("%s of %g came back from %q as %g", axis, angle, line, got)
			}
		}
	}
}
