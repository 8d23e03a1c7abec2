package finding

import "github.com/radio-holography/holo/internal/num/unit"

// ModelUnsettled is a model of the dish that did not converge.
func ModelUnsettled(rounds int) Finding {
	return Warning.of("model_unsettled", "The model of the dish had not settled after %d rounds, so fine detail may still ring: check the scan's coverage and the antenna's description.", rounds).
		with("rounds", float64(rounds))
}

// NoisyMap is a map that is too noisy for its stated errors to hold.
func NoisyMap(sigma float64) Finding {
	return Doubt.of("noisy_map", "The map is mostly noise (%.0f µm in each resolution cell), so the moves are worse than stated: integrate longer, or measure a smaller map.", sigma/unit.Micrometre).
		with("noise_um", sigma/unit.Micrometre)
}

// Vortices counts the places where the phase does not unwrap. Many are a doubt.
func Vortices(count int, many bool) Finding {
	severity, remedy := Warning, ""
	if many {
		severity, remedy = Doubt, ": the surface is too rough or the map too noisy. Measure at a lower frequency, or begin with holo survey"
	}
	return severity.of("vortices", "The phase does not unwrap cleanly at %d places, so errors there may be out by half a wavelength%s.", count, remedy).with("vortices", float64(count))
}

// Remedies for a panel with too little data, by whether the map is a survey's.
var (
	forAnyData  = map[bool]string{false: "Measure a wider map, or check the masks.", true: "Put targets on them."}
	forMoreData = map[bool]string{false: "A wider map would resolve more.", true: "A panel needs a target near each adjuster."}
)

// AmbiguousPanels may be half a wavelength out.
func AmbiguousPanels(panels []string, _ bool) Finding {
	return Warning.of("ambiguous_panels", "Near a quarter wavelength out, and so perhaps half a wavelength the other way: %s. Check by hand or at a lower frequency before moving.", listed("panel", panels)).
		about(panels...)
}

// UnmeasuredPanels have no moves.
func UnmeasuredPanels(panels []string, surveyed bool) Finding {
	return Warning.of("unmeasured_panels", "Too little data for any move: %s. %s", listed("panel", panels), forAnyData[surveyed]).about(panels...)
}

// PistonPanels were fitted in height alone.
func PistonPanels(panels []string, surveyed bool) Finding {
	return Warning.of("piston_panels", "Too little data for tilts, so only the height was fitted: %s. %s", listed("panel", panels), forMoreData[surveyed]).about(panels...)
}

// RigidPanels were fitted as planes.
func RigidPanels(panels []string, surveyed bool) Finding {
	return Warning.of("rigid_panels", "Too little data for the panel model, so only a plane was fitted: %s. %s", listed("panel", panels), forMoreData[surveyed]).about(panels...)
}

// LimitedPanels need more travel than their adjusters have.
func LimitedPanels(panels []string, _ bool) Finding {
	return Warning.of("limited_panels", "Cut to the travel limit: %s.", listed("panel", panels)).about(panels...)
}
