package sigmf

import (
	"cmp"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"path/filepath"
	"strings"
)

// blockBytes is about how much of a dataset is read at a time.
const blockBytes = 256 << 10

// A dataset is the samples of one recording, read once from start to end.
type dataset struct {
	layout
	datatype
	meta     metadata
	metaName string
	name     string
	channels int

	reader io.Reader
	hash   hash.Hash // nil if the metadata gives none
	frames []byte    // the latest block
}

// describe reads a recording's metadata.
func describe(f *files, base string) (*dataset, error) {
	d := &dataset{metaName: base + metaSuffix}
	text, err := f.text(d.metaName)
	if err != nil {
		return nil, err
	}
	if d.meta, err = parseMetadata(text); err == nil {
		d.datatype, err = parseDatatype(d.meta.Global.Datatype)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.metaName, err)
	}
	d.name = filepath.Join(filepath.Dir(d.metaName), cmp.Or(d.meta.Global.Dataset, filepath.Base(base+dataSuffix)))
	d.channels = int(*d.meta.Global.Channels)
	return d, nil
}

func (d *dataset) frameSize() int { return d.channels * d.size }

func (d *dataset) open(f *files) error {
	file, err := f.open(d.name)
	if err != nil {
		return fmt.Errorf("the samples of %s: %w", d.metaName, err)
	}
	if d.layout, err = newLayout(d.meta, file.Size(), int64(d.frameSize())); err != nil {
		return fmt.Errorf("%s: %w", d.metaName, err)
	}
	d.reader = file
	if d.meta.Global.SHA512 != "" {
		d.hash = sha512.New()
		d.reader = io.TeeReader(file, d.hash)
	}
	return nil
}

// read passes over skip bytes and reads n frames.
func (d *dataset) read(skip int64, n int) error {
	_, err := io.CopyN(io.Discard, d.reader, skip)
	if d.frames = d.frames[:n*d.frameSize()]; err == nil {
		_, err = io.ReadFull(d.reader, d.frames)
	}
	if errors.Is(err, io.EOF) { // which must not pass for the end of the recording
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return fmt.Errorf("reading %s: %w", d.name, err)
	}
	return nil
}

// verify reads what is left and compares the whole with core:sha512.
func (d *dataset) verify() error {
	if d.hash == nil {
		return nil
	}
	if _, err := io.Copy(io.Discard, d.reader); err != nil {
		return fmt.Errorf("reading %s: %w", d.name, err)
	}
	if !strings.EqualFold(hex.EncodeToString(d.hash.Sum(nil)), d.meta.Global.SHA512) {
		return fmt.Errorf("%s does not match its core:sha512, so it is damaged or was changed: copy it again, or delete that key from %s to use it as it is", d.name, d.metaName)
	}
	return nil
}
