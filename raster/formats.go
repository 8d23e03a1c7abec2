package raster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/radio-holography/holo/internal/format/casa"
	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
)

// A DataSet is one of the things in an input that can be analysed alone: a map in a file, or an antenna in a
// Measurement Set.
type DataSet struct {
	Name string // the map's label, which may be empty, or the antenna's name

	rasters func() ([]*Raster, error)
}

// Rasters returns the map's one raster, or the antenna's raster at each frequency.
func (d DataSet) Rasters() ([]*Raster, error) { return d.rasters() }

// List returns the data sets in a file that [Read] takes, or in a Measurement Set's folder or tar archive. There is
// at least one. Progress, which may be nil, is told how much of a Measurement Set has been read.
func List(ctx context.Context, path string, options ReadOptions, progress func(finished, total int)) ([]DataSet, error) {
	return list(&source{ctx: ctx, path: path, options: options, progress: progress}, func() ([]byte, error) { return limits.ReadFile(path) })
}

// A source is an input whose format is to be found. Its content is read and decoded only if a format asks for it.
type source struct {
	ctx      context.Context
	path     string // "" for a stream
	options  ReadOptions
	progress func(finished, total int)
	data     func() ([]byte, error)
	text     func() (string, error)
}

// A format is a kind of input. Has reports whether a source is of that kind.
type format struct {
	has  func(*source) bool
	list func(*source) ([]DataSet, error)
}

// formats are tried in order. The last takes anything, so it is the one to say why a source cannot be read at all.
var formats = [...]format{
	{isMeasurementSet, listAntennas},
	{hasBytes(fits.Is), fromBytes(parseFITS)},
	{hasText(isGRASP), fromText(parseGRASP)},
	{hasText(isUVHOL), fromText(parseUVHOL)},
	{func(*source) bool { return true }, fromText(parseAnyTable)},
}

func list(s *source, stored func() ([]byte, error)) ([]DataSet, error) {
	if err := s.options.check(); err != nil {
		return nil, err
	}
	s.data = sync.OnceValues(func() ([]byte, error) {
		data, err := stored()
		if err != nil {
			return nil, err
		}
		return limits.Expand(data)
	})
	s.text = sync.OnceValues(func() (string, error) {
		data, err := s.data()
		if err != nil {
			return "", err
		}
		return table.Decode(data, tableSpec(s.options))
	})
	i := 0
	for !formats[i].has(s) {
		i++
	}
	sets, err := formats[i].list(s)
	switch block := s.options.Block; {
	case err != nil:
		return nil, err
	case block > len(sets):
		return nil, fmt.Errorf("input.block is %d, but the file's last map is number %d", block, len(sets))
	case block > 0:
		return sets[block-1 : block], nil
	}
	return sets, nil
}

func hasBytes(is func([]byte) bool) func(*source) bool {
	return func(s *source) bool {
		data, _ := s.data()
		return is(data)
	}
}

func hasText(is func(string) bool) func(*source) bool {
	return func(s *source) bool {
		text, err := s.text()
		return err == nil && is(text)
	}
}

func fromBytes(parse func([]byte, ReadOptions) ([]*Raster, error)) func(*source) ([]DataSet, error) {
	return func(s *source) ([]DataSet, error) { return listMaps(s.data, parse, s.options) }
}

func fromText(parse func(string, ReadOptions) ([]*Raster, error)) func(*source) ([]DataSet, error) {
	return func(s *source) ([]DataSet, error) { return listMaps(s.text, parse, s.options) }
}

// listMaps makes a data set of each raster in a file.
func listMaps[T []byte | string](read func() (T, error), parse func(T, ReadOptions) ([]*Raster, error), options ReadOptions) ([]DataSet, error) {
	content, err := read()
	if err != nil {
		return nil, err
	}
	rasters, err := parse(content, options)
	var sets []DataSet
	for _, r := range rasters {
		sets = append(sets, DataSet{r.Label, func() ([]*Raster, error) { return []*Raster{r}, nil }})
	}
	return sets, err
}

func isMeasurementSet(s *source) bool {
	if s.path != "" {
		return casa.Is(s.path)
	}
	const tarMagic = 257 // its place in the first header
	data, _ := s.data()
	return len(data) > tarMagic && bytes.HasPrefix(data[tarMagic:], []byte("ustar")) && bytes.IndexByte(data[:tarMagic], 0) >= 0
}

var errStreamedArchive = errors.New("this is a tar archive; a Measurement Set must be named alone, and cannot come through a pipe")
