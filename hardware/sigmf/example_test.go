package sigmf_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware/sigmf"
)

func Example() {
	recording, err := sigmf.Open(sigmf.Options{}, "../../testdata/iq/beacon.sigmf-meta")
	if err != nil {
		log.Fatal(err)
	}
	defer recording.Close() //nolint:errcheck // only read
	reader, err := correlator.NewReader(recording, correlator.Settings{Integration: 100 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}
	for {
		v, err := reader.Read(context.Background())
		if err != nil {
			fmt.Println(err)
			return
		}
		if v.Flags == 0 {
			fmt.Printf("%s %.2f at %.0f°\n", v.Time.Format("15:04:05.000"), cmplx.Abs(v.Value), cmplx.Phase(v.Value)*180/math.Pi)
		}
	}
	// Output:
	// 22:00:00.250 0.50 at -30°
	// 22:00:00.350 0.50 at -30°
	// 22:00:00.450 0.50 at -30°
	// EOF
}
