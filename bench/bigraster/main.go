// Bigraster writes a raster of any size for timing holo reduce: back-and-forth rows on the dish of a configuration.
// It uses the same fast transform as the reduction, since holo simulate's direct sum would take hours at 512 × 512,
// so it says nothing about accuracy.
//
//	bigraster CONFIG SAMPLES_A_SIDE > raster.csv
package main

import (
	"bufio"
	"log"
	"math"
	"math/cmplx"
	"os"
	"strconv"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/model/quadrature"
	"github.com/radio-holography/holo/internal/num/nufft"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/raster"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: bigraster CONFIG SAMPLES_A_SIDE")
	}
	cfg, err := config.Load(config.Sources{File: os.Args[1]})
	check(err)
	n, err := strconv.Atoi(os.Args[2])
	check(err)
	a, err := cfg.Antenna.Build()
	check(err)
	dish, err := cfg.Simulate.Dish(a, cfg.Measurement)
	check(err)
	g, err := optics.New(a.Geometry(), cfg.Measurement.Setup(), optics.Exact)
	check(err)

	r, step := &raster.Raster{Measurement: cfg.Measurement, Timed: true}, 0.8*g.Beamwidth()
	var u, v []float64
	for i := range n * n {
		row, column, time := i/n, float64(i%n)-float64(n-1)/2, 0.05*float64(i)+2*float64(i/n)
		u = append(u, step*(column*float64(1-row%2*2)+0.03*math.Sin(4.1*time)))
		v = append(v, step*(float64(row)-float64(n-1)/2+0.03*math.Sin(2.7*time)))
		r.Samples = append(r.Samples, raster.Sample{Time: time, X: u[i], Y: v[i]})
	}
	nodes := quadrature.Aperture(a.Geometry(), g.K*step*(0.75*float64(n)+30))
	currents, values := make([]complex128, len(nodes.X)), make([]complex128, len(u))
	for i, x := range nodes.X {
		y := nodes.Y[i]
		path := g.Fixed(x, y) - 2*a.Obliquity(x, y)*dish.Surface.Error(nodes.Panel[i], x, y)
		currents[i] = cmplx.Rect(nodes.Area[i]*dish.Illumination.At(a.Radius(), x, y), -g.K*path)
	}
	kernel := optics.NewKernel(g, u, v)
	nufft.New(kernel.Places(nodes.X, nodes.Y), kernel.Frequencies(u, v), 1e-5).Forward(values, currents)
	for i, value := range values {
		r.Samples[i].Value = value * cmplx.Rect(1, -g.K*g.Lever(u[i], v[i]))
	}
	simulate.Settings{SNR: 1e4}.Spoil(r)

	out := bufio.NewWriter(os.Stdout)
	check(raster.Write(out, r))
	check(out.Flush())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
