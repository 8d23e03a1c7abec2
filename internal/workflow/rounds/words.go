package rounds

import (
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/report"
)

// um returns a length in micrometres.
func um(length float64) output.Number { return output.Number(length / unit.Micrometre) }

// inMicrometres returns an image in micrometres.
func inMicrometres(image []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(image)), 1/unit.Micrometre, image)
}

// MapNames spells rising map numbers, such as "map 3", "maps 3 and 5" or "maps 3 to 9".
func MapNames(numbers []int) string {
	n := len(numbers)
	words := make([]string, n)
	for i, number := range numbers {
		words[i] = strconv.Itoa(number)
	}
	switch {
	case n == 0:
		return "no map"
	case n == 1:
		return "map " + words[0]
	case n > 2 && numbers[n-1]-numbers[0] == n-1:
		return fmt.Sprintf("maps %s to %s", words[0], words[n-1])
	}
	return fmt.Sprintf("maps %s and %s", strings.Join(words[:n-1], ", "), words[n-1])
}

// some lists the first few of some labels.
func some(labels []string) string {
	const shown = 8
	if len(labels) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(labels[:shown], ", "), len(labels)-shown)
	}
	return strings.Join(labels, ", ")
}

// Length spells a length given in micrometres.
func Length(um output.Number) string { return report.Micrometres(float64(um) * unit.Micrometre) }
