package rotctld

import (
	"math"
	"strings"
	"testing"
)

func FuzzReply(f *testing.F) {
	for _, seed := range []string{"211.50\n9.00", "211,50\n9,00", "nan\n1e999", "-0\n.5\nextra", "12", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, lines string) {
		r := reply{values: strings.Split(lines, "\n")}
		numbers, err := r.numbers(2)
		if err != nil {
			return
		}
		for i, x := range numbers {
			if digit := lastDigit(r.values[i]); math.IsNaN(x) || math.IsInf(x, 0) || !(digit >= 0 && digit <= 1) {
				t.Errorf("%q was read as %g, with a last digit worth %g", r.values[i], x, digit)
			}
		}
	})
}
