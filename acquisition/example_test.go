package acquisition_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sim"
	"github.com/radio-holography/holo/raster"
)

func ExampleNewPlan() {
	a, err := antenna.Spec{DiameterM: 12, FocalLengthM: 4.8, AxisToVertexM: 2.18}.Build()
	if err != nil {
		log.Fatal(err)
	}
	plan, err := acquisition.NewPlan(acquisition.Request{
		Antenna: a, Measurement: raster.Measurement{FrequencyGHz: new(78.92), DistanceM: new(315.0)},
		Resolution: 0.15, Accuracy: 5e-6,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d rows, refocus %.0f mm, signal-to-noise %.0f dB\n", plan.Rows, plan.Refocus*1e3, 20*math.Log10(plan.NeededSNR))
	// Output: 100 rows, refocus 96 mm, signal-to-noise 67 dB
}

// A scan of a Gaussian beam, through the simulated mount and receiver and the real correlator.
func ExamplePlan_Run() {
	a, err := antenna.Spec{DiameterM: 3, FocalLengthM: 1.2}.Build()
	if err != nil {
		log.Fatal(err)
	}
	plan, err := acquisition.NewPlan(acquisition.Request{
		Antenna: a, Measurement: raster.Measurement{FrequencyGHz: new(100.0), SourceAzDeg: new(0.0), SourceElDeg: new(0.0)}, Resolution: 0.375,
	})
	if err != nil {
		log.Fatal(err)
	}
	clock := hardware.NewVirtualClock(time.Now())
	mount := sim.NewMount(clock, sim.MountSettings{})
	receiver := sim.NewReceiver(clock, sim.ReceiverSettings{SNR: 1e4, Response: func(t time.Time) complex128 {
		at := mount.At(t)
		return complex(math.Exp(-(at.Az*at.Az+at.El*at.El)/(plan.Beamwidth*plan.Beamwidth)), 0)
	}})
	source, err := correlator.NewReader(receiver, correlator.Settings{Integration: plan.Integration})
	if err != nil {
		log.Fatal(err)
	}

	measured := raster.Raster{Measurement: plan.Measurement, Frame: raster.AzEl, Timed: true}
	outcome, err := plan.Run(context.Background(), acquisition.Rig{Clock: clock, Mount: mount, Source: source}, acquisition.Job{
		Record: func(samples []raster.Sample, _ int) error {
			measured.Samples = append(measured.Samples, samples...)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d rows at %.0f dB\n", outcome.Rows, 20*math.Log10(outcome.SNR))
	// Output: 10 rows at 60 dB
}
