package intake

import (
	"encoding/binary"
	"io"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/testkit/property"
)

// A radio with a constant stamp sends its samples in bursts, each with a random delay. Now and then the computer is
// held up, and in half of those cases the radio loses samples and does not say so.
func TestUnreportedLossesAreMarkedAndHoldUpsAreNot(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		const rate, period = 4000, time.Second / 4000
		burst := rapid.Int64Range(4, 1000).Draw(t, "burst")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		taken := func(sample int64) time.Time { return time.Unix(1e9, 0).Add(time.Duration(sample) * period) }
		q := New(hardware.Stream{Format: hardware.CS16, Rate: rate})

		var next int64 // the sample that the reader expects
		var losses, marked int
		check := func() {
			for len(q.ready) > 0 {
				block, _ := q.Read(t.Context())
				first := int64(binary.LittleEndian.Uint32(block.Signal))
				last := int64(binary.LittleEndian.Uint32(block.Signal[4*block.Len()-4:]))
				if block.Overflow != (first != next) || last-first != int64(block.Len()-1) {
					t.Fatalf("samples %d to %d came in place of %d, with overflow %t", first, last, next, block.Overflow)
				}
				if wrong := block.Time.Sub(taken(first)); wrong.Abs() > 2*punctual {
					t.Fatalf("sample %d is dated %v late", first, wrong)
				}
				if next = last + 1; block.Overflow {
					marked++
				}
			}
		}
		var arrived time.Time
		for sample, trouble := int64(0), int64(rate); sample < 20*rate; {
			if sample > trouble && sample < 16*rate {
				trouble += 3 * rate
				arrived = arrived.Add(time.Duration(random.Int64N(int64(time.Second))))
				if random.IntN(2) == 0 {
					sample += 40 + random.Int64N(1000)
					losses++
				}
			}
			end := sample + burst
			if due := taken(end).Add(time.Duration(random.Int64N(int64(2 * time.Millisecond)))); due.After(arrived) {
				arrived = due
			}
			for sample < end {
				signal, _ := q.Room()
				n := min(int64(len(signal)/4), end-sample)
				for i := range n {
					binary.LittleEndian.PutUint32(signal[4*i:], uint32(sample+i))
				}
				sample += n
				d := Delivery{Length: n, Stamped: true, Arrived: arrived}
				if end == burst { // the first arrivals set the epoch, which is tested elsewhere
					d.Arrived = taken(sample)
				}
				q.Accept(d)
				check()
			}
		}
		q.End(io.EOF)
		if check(); marked != losses || next < 19*rate {
			t.Fatalf("%d losses, %d marked, and %d samples read", losses, marked, next)
		}
	})
}

func TestAStreamThatNeverCatchesUpStillFlows(t *testing.T) {
	q, now := New(hardware.Stream{Format: hardware.CS8, Rate: 1000}), time.Unix(1e9, 0)
	for range 1000 {
		now = now.Add(10 * time.Millisecond)
		q.Accept(Delivery{Length: 5, Arrived: now})
	}
	blocks := len(q.ready)
	for i := range blocks {
		if block, _ := q.Read(t.Context()); block.Overflow != (i > 0) {
			t.Errorf("block %d: overflow %t", i, block.Overflow)
		}
	}
	if blocks < 10 {
		t.Errorf("only %d blocks in 10 s", blocks)
	}
}
