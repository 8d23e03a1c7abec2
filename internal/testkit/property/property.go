// Package property runs property tests from a fixed seed, so that a run can be repeated.
package property

import (
	"flag"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/testkit/need"
)

var seed = sync.OnceValue(func() error {
	if given := flag.Lookup("rapid.seed").Value; given.String() == "0" {
		return given.Set("1")
	}
	return nil
})

// Check is rapid.Check, with seed 1 unless -rapid.seed gives another.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	need.NoError(t, seed())
	rapid.Check(t, property)
}
