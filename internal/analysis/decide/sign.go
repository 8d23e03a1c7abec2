package decide

import (
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/retrieval"
)

// SignCaution says that the sign of a map's moves is unproven. It returns "" if a shim test is on record for the
// configuration as it was used, or if the map has no wavelength and so no phase to reverse.
func SignCaution(cfg config.Config, method string, wavelength float64) string {
	switch {
	case !(wavelength > 0):
		return ""
	case method == string(retrieval.Misell) || method == string(retrieval.Zernike):
		return finding.UnprovenDefocus().Text
	case cfg.Verify.Passed == cfg.Setup():
		return ""
	}
	return finding.UnprovenSign(cfg.Verify.Passed).Text
}
