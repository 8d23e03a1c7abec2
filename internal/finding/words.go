package finding

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/num/unit"
)

// Fixed spells a number with the given decimals and a true minus sign, or as a dash if it is not finite.
func Fixed(x float64, decimals int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "–"
	}
	digits := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	if x < 0 && strings.Trim(digits, "0.") != "" {
		return "−" + digits
	}
	return digits
}

// Micrometres spells a length given in metres to about three figures, with its unit.
func Micrometres(length float64) string {
	return Fixed(length/unit.Micrometre, DecimalsFor(length/unit.Micrometre)) + " µm"
}

// DecimalsFor returns the decimals that show x to about three figures.
func DecimalsFor(x float64) int {
	switch x = math.Abs(x); {
	case x < 1:
		return 2
	case x < 100:
		return 1
	}
	return 0
}

// Count spells a number of things, such as "1 panel" or "3 panels".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// listed names a few things of a kind, such as "targets A7, B2".
func listed(noun string, names []string) string {
	const shown = 8
	switch {
	case len(names) == 1:
		return noun + " " + names[0]
	case len(names) > shown:
		return fmt.Sprintf("%d %ss (%s and others)", len(names), noun, strings.Join(names[:shown], ", "))
	}
	return noun + "s " + strings.Join(names, ", ")
}
