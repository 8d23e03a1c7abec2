package finding

import (
	"github.com/radio-holography/holo/internal/num/unit"
)

// OtherName is for a map whose antenna has another name than the one it is used with.
func OtherName(theirs, ours string) Finding {
	return Warning.of("other_antenna_name", "A map of %q is taken to be of %q.", theirs, ours).keys("antenna.name")
}

// OtherLayout is for a map whose panels or adjusters differ from those it is used with.
func OtherLayout() Finding {
	return Warning.of("other_layout", "A map was reduced with another layout of panels, so its own adjusters.csv does not match the labels used here.")
}

// OtherElevation is for two maps that gravity deforms differently. The elevations are in degrees.
func OtherElevation(one, other string, oneDeg, otherDeg float64) Finding {
	return Warning.of("other_elevation", "%s was measured at an elevation of %.0f° and %s at %.0f°, so gravity differs between them.", one, oneDeg, other, otherDeg).
		with("apart_deg", otherDeg-oneDeg).about(one, other)
}

// SmoothedToMatch is for a map that is coarser than those it is combined with.
func SmoothedToMatch(name string, resolution float64) Finding {
	return Warning.of("smoothed_to_match", "%s resolves only %.3g m, so the finer maps were smoothed to match it.", name, resolution).
		with("resolution_m", resolution).about(name)
}

// DoubtedTerm is for a doubted map in a difference, which gives no moves and so has no order to stop.
func DoubtedTerm(name, doubt string) Finding {
	return Warning.of("doubted_map", "%s may be wrong: %s", name, doubt).about(name)
}

// DoubtedMap is for a campaign that has no better map than a doubted one.
func DoubtedMap(number int, results string) Finding {
	return Doubt.of("doubted_map", "Map %d may be wrong: see its doubts in %s, and then reanalyse or measure again.", number, results).about(results)
}

// MapsLeftOut is for maps that are not in a mean.
func MapsLeftOut(maps, why string) Finding {
	return Warning.of("maps_left_out", "Left out %s: %s.", maps, why)
}

// ExcessScatter is for maps that differ by more than their noise. If no journal vouches for them, the dish itself may
// have changed.
func ExcessScatter(excess float64, vouched bool) Finding {
	f := Warning.of("excess_scatter", "The maps differ by %.1f times their own noise, so the uncertainty of the mean has been raised to match.", excess)
	if !vouched {
		f.Text += " If the dish was adjusted between them, they should not be averaged."
	}
	return f.with("excess", excess)
}

// UnrecordedOrder is for an order whose moves show between two maps. Next is the first map that has them.
func UnrecordedOrder(order, before, next, last int) Finding {
	return Doubt.of("unrecorded_order",
		"Order %d seems to have been carried out between maps %d and %d, but no move of it is on record. Record the work, with holo campaign record --order %[1]d --before-map %[4]d.",
		order, before, last, next).with("order", float64(order))
}

// UnconfirmedMoves is for a surface that includes moves made after the last map.
func UnconfirmedMoves() Finding {
	return Warning.of("unconfirmed_moves", "Moves have been made since the last map. They are taken to be as recorded, which only a new map can confirm.")
}

// ExtrapolatedRigging is for a rigging angle outside the elevations that were measured.
func ExtrapolatedRigging(low, high float64) Finding {
	low, high = low/unit.Degree, high/unit.Degree
	return Warning.of("extrapolated_rigging", "The rigging angle lies outside the maps, which span %.0f° to %.0f°, so the surface there is extrapolated.", low, high).
		with("lowest_deg", low).with("highest_deg", high)
}

// PanelsRefitted is for a map that was reanalysed without its measurement.
func PanelsRefitted() Finding {
	return Note.of("panels_refitted", "The campaign lacks this map's measurement, so its surface is as it was added and only the panels were fitted again.")
}

// WorkDiffers is for a change of surface that is not what the recorded moves would give.
func WorkDiffers(text string) Finding { return Warning.of("work_differs", "%s", text) }

// UnprovenSign is for a set-up with no shim test on record. Passed is the set-up that has one, if any.
func UnprovenSign(passed string) Finding {
	cause := "no shim test is on record for this set-up"
	if passed != "" {
		cause = "the shim test on record is for another set-up (" + passed + ")"
	}
	return Note.of("unproven_sign", "The sign of the moves is unproven: %s. Before the crew starts, shim one panel and run holo verify --record.", cause).keys("verify.passed")
}

// UnprovenDefocus is for a map from power alone, whose sign is that of the defocus.
func UnprovenDefocus() Finding {
	return Note.of("unproven_sign", "The sign of the moves is unproven: it rests on the sign of the defocus. If this set-up is new, move one panel first, measure again and look at the difference.")
}

// OwnSource is for a map whose raster places the source elsewhere than the campaign's settings do.
func OwnSource(path string) Finding {
	return Note.of("own_source", "%s has its own position of the source, which was used in place of the campaign's. "+
		"If the campaign's is right, undo this entry and add it with --set measurement.source_az_deg and source_el_deg.", path).
		keys("measurement.source_az_deg", "measurement.source_el_deg")
}

// MapsDisagree is for maps that differ by far too much to be of one surface.
func MapsDisagree(one, other string, excess, repeatability float64, inCampaign bool) Finding {
	remedy := "average only the maps that agree"
	if inCampaign {
		remedy = "record the work that was done between them, or undo the later and add it with --new-round, or undo the one that is wrong"
	}
	return Doubt.of("maps_disagree", "The surfaces of %s and %s differ by %.1f times their own noise, and repeat only to %s rms. The dish changed between them, or one is wrong: %s.",
		one, other, excess, Micrometres(repeatability), remedy).with("excess", excess).about(one, other)
}
