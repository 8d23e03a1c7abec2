package input

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"github.com/radio-holography/holo/internal/format/casa"
	"github.com/radio-holography/holo/raster"
)

// IsArray reports whether the source is an interferometer's Measurement Set, which [Source.Antennas] reads.
func (s Source) IsArray() bool { return len(s.Paths) == 1 && casa.Is(s.Paths[0]) }

// An Antenna is one that scanned in a Measurement Set.
type Antenna struct {
	Name string // as the set has it, made safe as a file name
	Path string // of the set

	data raster.DataSet
}

// Antennas reads a Measurement Set. Progress may be nil.
func (s Source) Antennas(ctx context.Context, options Options, progress func(finished, total int)) ([]Antenna, error) {
	sets, err := raster.List(ctx, s.Paths[0], options, progress)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	var antennas []Antenna
	taken := names{}
	for _, set := range sets {
		antennas = append(antennas, Antenna{Name: taken.unique(safe(set.Name)), Path: s.Paths[0], data: set})
	}
	return antennas, nil
}

// String names the set and the antenna, for a message.
func (a Antenna) String() string { return a.Path + " (" + a.Name + ")" }

// Load returns the antenna's raster at each frequency. A set is many files of many gigabytes, so the digest in Files
// is that of the samples that were taken from it.
func (a Antenna) Load() (*Input, error) {
	rasters, err := a.data.Rasters()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", a, err)
	}
	digest := sha256.New()
	for _, r := range rasters {
		var numbers []float64
		for _, s := range r.Samples {
			numbers = append(numbers, s.Time, s.X, s.Y, real(s.Value), imag(s.Value))
		}
		_ = binary.Write(digest, binary.LittleEndian, numbers) // a hash takes anything
	}
	return &Input{Name: a.Name, Files: []File{{Path: a.Path, SHA256: hex.EncodeToString(digest.Sum(nil))}}, Rasters: rasters}, nil
}

// LoadAll loads the source or, if it is a Measurement Set, each of its antennas. It stops at the first fault.
func (s Source) LoadAll(ctx context.Context, options Options, progress func(finished, total int)) ([]*Input, error) {
	if !s.IsArray() {
		in, err := s.Load(options)
		return []*Input{in}, err
	}
	antennas, err := s.Antennas(ctx, options, progress)
	inputs := make([]*Input, len(antennas))
	for i := 0; i < len(antennas) && err == nil; i++ {
		inputs[i], err = antennas[i].Load()
	}
	return inputs, err
}
