package rig

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/gofrs/flock"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// A Recording is the raster file of a scan in progress. Each row is written together with a line that counts the
// rows done, and synced; whatever follows the last such line is a write that did not finish.
type Recording struct {
	Rows    int             // done
	Earlier []raster.Sample // in the file when it was resumed

	path    string
	file    *os.File
	lock    *flock.Flock
	total   int
	empty   bool // created, and nothing recorded
	pending bytes.Buffer
	writer  *raster.Writer
}

const (
	scanKey    = "holo_scan"
	scanFormat = "version 1 "
	doneMark   = "# rows done "
)

// scanNote says all that must be the same for two runs to make one map. Rates and times may change.
func scanNote(p *acquisition.Plan) string {
	quantity := "voltage"
	if p.Power {
		quantity = "power"
	}
	lines := "lines"
	if p.InColumns {
		lines = "columns"
	}
	return fmt.Sprintf("%s%s of %s in %d %s over %.6g beamwidths of %.6g deg at a step of %.6g", scanFormat, p.Pattern, quantity, p.Rows, lines, p.Width, p.Beamwidth/unit.Degree, p.Step)
}

// Create starts the file of a plan's scan. It never replaces one.
func Create(path string, p *acquisition.Plan, comments []string) (*Recording, error) {
	return begin(path, p, func(r *Recording) error {
		err := atomicfile.Create(path, func(w io.Writer) error {
			return raster.NewWriter(w, emptyRaster(p)).Header(append(slices.Clone(comments), scanKey+": "+scanNote(p))...)
		})
		if err != nil {
			return err
		}
		r.empty = true
		r.file, err = os.OpenFile(path, os.O_WRONLY, 0)
		return err
	})
}

// Resume carries on a file that [Create] started for the same scan, from its last whole row.
func Resume(path string, p *acquisition.Plan, comments []string) (*Recording, error) {
	return begin(path, p, func(r *Recording) error {
		data, err := limits.ReadFile(path)
		if err == nil {
			data, err = r.recall(data, p, slices.Contains(comments, SimulatedComment))
		}
		if err != nil {
			return fmt.Errorf("%s cannot be resumed, and was left as it is: %w", path, err)
		}
		if r.file, err = os.OpenFile(path, os.O_WRONLY, 0); err != nil || r.Rows == r.total {
			return err
		}
		return r.file.Truncate(int64(len(data)))
	})
}

// Finished reports whether a file holds the whole of a plan's map. It may have been stepped, for a slow mount.
func Finished(path string, p *acquisition.Plan, simulated bool) bool {
	data, err := limits.ReadFile(path)
	stepped := *p
	stepped.Pattern = acquisition.Stepped
	return err == nil && slices.ContainsFunc([]*acquisition.Plan{p, &stepped}, func(p *acquisition.Plan) bool {
		r := Recording{total: p.Rows}
		_, err := r.recall(data, p, simulated)
		return err == nil && r.Rows == r.total
	})
}

// begin opens the file under a lock. That is on a file of its own, since on Windows it would keep readers out.
func begin(path string, p *acquisition.Plan, open func(*Recording) error) (*Recording, error) {
	r := &Recording{path: path, total: p.Rows, lock: flock.New(filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".lock"))}
	r.writer = raster.NewWriter(&r.pending, emptyRaster(p))
	if locked, err := r.lock.TryLock(); err != nil {
		if failure, ok := errors.AsType[*fs.PathError](err); ok {
			err = failure.Err
		}
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	} else if !locked {
		return nil, fmt.Errorf("%s is being recorded by another holo: stop that one first", path)
	}
	err := open(r)
	if err == nil {
		_, err = r.file.Seek(0, io.SeekEnd)
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// recall checks that a file is this scan's, sets Rows and Earlier, and returns the part of it that is whole.
func (r *Recording) recall(data []byte, p *acquisition.Plan, simulated bool) ([]byte, error) {
	var scan string
	notes := table.Notes(string(data))
	for _, note := range notes {
		if note.Key == scanKey {
			scan = note.Value
		}
	}
	switch {
	case !strings.HasPrefix(scan, "version ") || !bytes.HasPrefix(data, []byte("# holo_raster_version")) || bytes.Contains(data, []byte("\r\n")):
		return nil, errors.New("it is not a raster as holo acquire left it")
	case !strings.HasPrefix(scan, scanFormat):
		return nil, fmt.Errorf("its %s is %s, but this holo knows only %s; use a newer holo", scanKey, table.Quote(scan), strings.TrimSpace(scanFormat))
	case scan != scanNote(p):
		return nil, fmt.Errorf("it is a scan of\n  %s\nbut the configuration now asks for\n  %s\nGive the settings that it was started with", scan[len(scanFormat):], scanNote(p)[len(scanFormat):])
	case IsSimulated(notes) != simulated:
		return nil, errors.New("one of it and the rig is simulated and the other is real")
	}
	whole, err := r.countRows(data)
	if err != nil {
		return nil, err
	}
	rasters, err := raster.Read(bytes.NewReader(data[:whole]), raster.ReadOptions{})
	if err != nil {
		return nil, err
	}
	if err := sameSource(rasters[0], p); err != nil {
		return nil, err
	}
	was, now := reflect.ValueOf(rasters[0].Measurement), reflect.ValueOf(p.Measurement)
	for i := range was.NumField() {
		if !reflect.DeepEqual(was.Field(i).Interface(), now.Field(i).Interface()) {
			return nil, fmt.Errorf("measurement.%s differs from its header's: give the settings that it was started with", was.Type().Field(i).Tag.Get("toml"))
		}
	}
	r.Earlier = rasters[0].Samples
	return data[:whole], nil
}

// countRows sets Rows from the last count in a file, and returns where that line ends, or the headings if there is none.
func (r *Recording) countRows(data []byte) (whole int, err error) {
	var end int
	for line := range bytes.Lines(data) {
		if end += len(line); line[len(line)-1] != '\n' {
			break
		}
		if count, isMark := bytes.CutPrefix(line, []byte(doneMark)); isMark {
			done, _, _ := strings.Cut(string(count), " of ")
			if r.Rows, err = strconv.Atoi(done); err != nil || r.Rows < 0 || r.Rows > r.total {
				return 0, fmt.Errorf("its line %s is not a count of rows", table.Quote(string(line)))
			}
			whole = end
		} else if whole == 0 && line[0] != '#' {
			whole = end
		}
	}
	// No write has a row after a visit, so that is more than a torn one, and must not be cut off.
	if _, rest, found := bytes.Cut(data[whole:], []byte("boresight\n")); found && bytes.Contains(rest, []byte("map\n")) {
		return 0, errors.New("its lines that count the rows have been taken out")
	}
	return whole, nil
}

// Record is an [acquisition.Job]'s: it returns once the samples are on the disk.
func (r *Recording) Record(samples []raster.Sample, rows int) error {
	r.pending.Reset()
	err := r.writer.Append(samples)
	fmt.Fprintf(&r.pending, "%s%d of %d\n", doneMark, rows, r.total)
	if err == nil {
		_, err = r.file.Write(r.pending.Bytes())
	}
	if err == nil {
		err = r.file.Sync()
	}
	if err != nil {
		return fmt.Errorf("%w: make room on the disk, or copy the file to another", err)
	}
	r.Rows, r.empty = rows, r.empty && rows == 0
	return nil
}

// Close releases the file, and deletes it if it was just created and has no row, so that the scan can be started again.
func (r *Recording) Close() (err error) {
	if r.file != nil {
		err = r.file.Close()
	}
	if r.empty {
		err = errors.Join(err, os.Remove(r.path))
	}
	err = errors.Join(err, r.lock.Close())
	_ = os.Remove(r.lock.Path()) // if it stays it is empty and unlocked, and does no harm
	return err
}
