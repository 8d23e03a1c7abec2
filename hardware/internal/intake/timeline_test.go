package intake

import (
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/testkit/property"
)

// A radio whose crystal is off by up to 50 ppm delivers after 0.2 ms plus a random delay, and now and then loses
// samples. Counting alone would be 3 ms out after the minute, and going by arrival 2 ms on average.
func TestDatesFollowADriftingRadioThroughJitter(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		const rate, length, latency = 1e6, 4000, 200 * time.Microsecond
		drift := rapid.Float64Range(-50e-6, 50e-6).Draw(t, "drift")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		epoch := time.Unix(1e9, 0)
		taken := func(sample int64) time.Time {
			return epoch.Add(time.Duration(float64(sample) * 1e9 / rate * (1 + drift)))
		}

		line := timeline{stream: hardware.Stream{Rate: rate}}
		arrived := epoch.Add(30 * time.Millisecond)
		var end time.Time
		for sample := int64(0); sample < 60*rate; sample += length {
			dropped := sample > rate && random.IntN(1000) == 0
			if dropped {
				sample += 1 + random.Int64N(50_000)
			}
			if due := taken(sample + length).Add(latency + time.Duration(random.ExpFloat64()*2e6)); due.After(arrived) {
				arrived = due
			}
			dated := line.date(Delivery{Length: length, Stamped: true, Stamp: 7e9 + sample*1000, Arrived: arrived})
			first, gap := dated.first, dated.gap
			if wrong := first.Sub(taken(sample)) - latency; gap != dropped || sample > rate && wrong.Abs() > 300*time.Microsecond {
				t.Fatalf("sample %d is dated %v late; gap %t, want %t", sample, wrong, gap, dropped)
			}
			// The correlator takes a step of 1 ms for a break in the stream.
			if step := first.Sub(end); sample > 0 && !gap && step.Abs() > 250*time.Microsecond {
				t.Fatalf("the dates step by %v at sample %d", step, sample)
			}
			end = first.Add(line.stream.Duration(length))
		}
	})
}

func TestASteppedRadioClockIsAGapAndMovesNoDate(t *testing.T) {
	for _, step := range []time.Duration{-time.Hour, time.Hour} {
		line, now := timeline{stream: hardware.Stream{Rate: 1e6}}, time.Unix(1e9, 0)
		line.date(Delivery{Length: 1000, Stamped: true, Stamp: 1e13, Arrived: now})
		dated := line.date(Delivery{Length: 1000, Stamped: true, Stamp: 1e13 + int64(step), Arrived: now.Add(time.Millisecond)})
		first, gap := dated.first, dated.gap
		if !gap || !first.Equal(now) {
			t.Errorf("a step of %v: gap %t, dated %v late", step, gap, first.Sub(now))
		}
	}
}
