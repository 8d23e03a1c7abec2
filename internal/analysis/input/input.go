// Package input takes the commands from the paths on their command line to rasters.
//
// [Group] decides which files belong together, which is quick and cannot fail. Each [Source] is then loaded on its
// own, so a batch can load in parallel and one bad file does not stop the rest.
package input

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"sync"

	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/raster"
)

// Options is the configuration's [input] table.
type Options = raster.ReadOptions

// A Source is one file, or the amplitude and phase files of one beam.
type Source struct {
	// Name is short, safe as a file name, and differs from that of every other Source of the same Group.
	Name  string
	Paths []string // as they were given; of a pair, the amplitude first if the names tell
	piped [][]byte // for each path, the content if it is a pipe that had to be read to be grouped
}

// An Input is a loaded Source.
type Input struct {
	Name    string
	Files   []File
	Rasters []*raster.Raster // at least one
}

// A File identifies what was read.
type File = summary.Input

// Load reads the source. Its errors name the files.
func (s Source) Load(options Options) (*Input, error) {
	if s.IsArray() {
		return nil, fmt.Errorf("%s is a Measurement Set, which can only be reduced or inspected on its own; for anything else, convert it to rasters first", s)
	}
	in := &Input{Name: s.Name, Files: make([]File, len(s.Paths))}
	var hashing sync.WaitGroup
	defer hashing.Wait()
	var contents []*bytes.Buffer
	for i, path := range s.Paths {
		data, err := s.content(i)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		contents = append(contents, bytes.NewBuffer(data))
		hashing.Go(func() {
			sum := sha256.Sum256(data)
			in.Files[i] = File{Path: path, SHA256: hex.EncodeToString(sum[:])}
		})
	}
	var err error
	if len(contents) == 2 {
		in.Rasters = make([]*raster.Raster, 1)
		in.Rasters[0], err = raster.ReadPair(contents[0], contents[1], options)
	} else {
		in.Rasters, err = raster.Read(contents[0], options)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	return in, nil
}

func (s Source) content(i int) ([]byte, error) {
	if i < len(s.piped) && s.piped[i] != nil {
		return s.piped[i], nil
	}
	return limits.ReadFile(s.Paths[i])
}

// String returns the source's paths, for a message.
func (s Source) String() string { return strings.Join(s.Paths, " and ") }

// One returns the input's raster, or an error that lists them if there are several.
func (in *Input) One() (*raster.Raster, error) {
	if len(in.Rasters) == 1 {
		return in.Rasters[0], nil
	}
	var list []string
	for _, r := range in.Rasters[:min(len(in.Rasters), 8)] {
		list = append(list, fmt.Sprintf("%q", r.Label))
	}
	if len(list) < len(in.Rasters) {
		list = append(list, "...")
	}
	return nil, fmt.Errorf("%s holds %d maps (%s); choose one with input.block, which counts from 1",
		in.Files[0].Path, len(in.Rasters), strings.Join(list, "; "))
}
