package raster_test

import (
	"fmt"
	"os"
	"strings"

	"github.com/radio-holography/holo/raster"
)

func ExampleRead() {
	const file = "# frequency_ghz: 92\nAz (deg);El (deg);Amp (dB);Phase (deg)\n211,5;9;-20;0\n"
	rasters, err := raster.Read(strings.NewReader(file), raster.ReadOptions{})
	if err == nil {
		err = raster.Write(os.Stdout, rasters[0])
	}
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// # holo_raster_version: 1
	// # holo_raster_samples: 1
	// # frequency_ghz: 92
	// az_deg,el_deg,re,im,kind
	// 211.5000000000,9.0000000000,1.000000000e-01,0.000000000e+00,map
}
