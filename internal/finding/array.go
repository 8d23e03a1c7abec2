package finding

import "strings"

// Extracted says what was taken from a Measurement Set for one antenna.
func Extracted(column string, references []string, channels, bands int) Finding {
	return Note.of("extracted", "%s was read against %s, and %d channels were averaged into %d", column, strings.Join(references, ", "), channels, bands).
		about(references...).with("channels", float64(channels)).with("bands", float64(bands))
}

// AssumedReferences are antennas that were taken to be on the source with no pointing to show it.
func AssumedReferences(names []string) Finding {
	return Warning.of("assumed_references", "POINTING has nothing for %s, which were taken to stay on the source; confirm that with input.references", strings.Join(names, ", ")).
		keys("input.references").about(names...)
}

// NoVisits is an interferometer's map that had to be calibrated on its own centre.
func NoVisits() Finding {
	return Warning.of("no_visits", "there are no boresight scans, so the gains were taken from the centre of the map and their drift is not known; "+
		"if input.scans is set, add the boresight scans to it").keys("input.scans")
}

// Unpointed counts integrations that the POINTING table does not cover.
func Unpointed(lost, total int) Finding {
	return Warning.of("unpointed", "%d of the map's %d integrations were left out, because POINTING does not say where the antenna was", lost, total).
		with("integrations", float64(lost))
}

// SparsePointing is a POINTING table with fewer rows than the motion needs.
func SparsePointing(ratio float64) Finding {
	return Warning.of("sparse_pointing", "POINTING has one row for every %.3g integrations, and the antenna was taken to move steadily between them; "+
		"if it stopped at each point, the positions are wrong", ratio).with("integrations", ratio)
}

// WideChannels are channels that blur the aperture even though they are not averaged.
func WideChannels(cells float64) Finding {
	return Warning.of("wide_channels", "one channel is so wide that it blurs the rim by %.1f resolution cells; use data that were averaged less in frequency", cells).
		with("cells", cells)
}

// ArrayPhaseCentre is an interferometer's map with no word of the point that its phase refers to.
func ArrayPhaseCentre() Finding {
	return Note.of("array_phase_centre", "the phase was taken as referred to the dish's mid-depth plane; if the correlator refers it to the crossing of "+
		"the mount's axes, as is usual, set measurement.reference_z_m to minus antenna.axis_to_vertex_m").keys("measurement.reference_z_m")
}
