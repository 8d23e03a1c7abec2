package finding

import "fmt"

// UnsharedOscillators is the error for two channels that are mixed down by different oscillators.
type UnsharedOscillators struct {
	OffsetHz float64 // of the dish's tone from the reference's; or the rate at which the phase turns
	Apart    bool    // whether the tones were seen apart
}

func (e UnsharedOscillators) Error() string {
	const remedy = "Two LNBs or down-converters must run from one oscillator or one frequency reference"
	if e.Apart {
		return fmt.Sprintf("the channels do not share an oscillator: the dish's tone is %+.0f Hz from the reference's. %s. "+
			"If that tone is interference, point at the source, or narrow the search with correlator.offset_hz and span_hz", e.OffsetHz, remedy)
	}
	return fmt.Sprintf("the channels do not share an oscillator: the phase turns steadily, by %.2g turns a second or an alias of that. %s", e.OffsetHz, remedy)
}
