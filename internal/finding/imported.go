package finding

import "strings"

// UnstatedConvention is another program's map whose sign or orientation has not been given.
func UnstatedConvention(keys []string) Finding {
	return Doubt.of("unstated_convention", "a FITS map does not say which way is positive or from which side it is seen, and a wrong guess reverses or mirrors "+
		"every move; it was taken as positive toward the focus and seen from in front, unless set otherwise: check it against a panel that you know, and set %s",
		strings.Join(keys, " and ")).keys(keys...)
}

// AssumedResolution is another program's map that does not state its resolution.
func AssumedResolution(metres float64) Finding {
	return Warning.of("assumed_resolution", "the map does not state its resolution, which the error bars depend on, so %.3g m was assumed; set import.resolution_m", metres).
		with("resolution_m", metres).keys("import.resolution_m")
}
