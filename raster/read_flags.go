package raster

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/table"
)

// kindNames are what holo writes in the column kind.
var kindNames = [...]string{Map: "map", Boresight: "boresight", Slew: "slew", Flagged: "flagged"}

func (r *Raster) takeKinds(t *table.Table) error {
	labels := t.Texts("kind")
	for i, label := range labels {
		if label != "map" && label != "boresight" {
			label = table.Key(label)
		}
		switch label {
		case "map", "", "scan", "scanning", "raster", "data":
		case "boresight", "bore", "cal", "calibration", "track", "tracking":
			r.Samples[i].Kind = Boresight
		case "slew", "slewing", "turn", "turnaround", "settle", "settling", "stop", "idle":
			r.Samples[i].Kind = Slew
		case "flagged", "bad":
			r.Samples[i].Kind = Flagged
		default:
			return t.Errorf(i, "kind", "%s is neither map nor boresight, nor slew; correct it, or rename the column", table.Quote(labels[i]))
		}
	}
	return nil
}

// takeFlags reads a column that marks the bad rows, or one that marks the good. Any word that does not say "no" is
// taken as a reason to flag.
func (r *Raster) takeFlags(t *table.Table) error {
	for _, names := range [][2]string{{"flag", "valid"}, {"valid", "flag"}} {
		name, opposite := names[0], names[1]
		var bad []int
		for i, cell := range t.Texts(name) {
			truth, isTruth := table.ParseTruth(cell)
			isFine := slices.Contains([]string{"", "-", "--", "ok", "good", "valid", "none", "na", "nan"}, strings.ToLower(cell))
			if !isFine && (!isTruth || truth == (name == "flag")) {
				bad = append(bad, i)
			}
		}
		switch {
		case len(bad) == 0:
		case len(bad) == t.Len():
			r.add(finding.IgnoredFlags(name))
		case len(bad) > t.Len()/2:
			return fmt.Errorf("the column %s marks %d of the %d rows as bad; if it means the opposite call it %s, if it means something else "+
				"rename it, and if it is right delete those rows", name, len(bad), t.Len(), opposite)
		default:
			for _, i := range bad {
				r.Samples[i].Kind = Flagged
			}
		}
	}
	return nil
}

// takeWeights flags a sample of no weight, or of a negative one, which is how AIPS flags.
func (r *Raster) takeWeights(t *table.Table) error {
	weights := t.Numbers("weight")
	if hasNumber(weights) && !slices.ContainsFunc(weights, isPositive) {
		r.add(finding.IgnoredFlags("weight"))
		return nil
	}
	for i, weight := range weights {
		if weight <= 0 {
			r.Samples[i].Kind = Flagged
		} else if !math.IsNaN(weight) {
			r.Samples[i].Weight = weight
		}
	}
	return nil
}
