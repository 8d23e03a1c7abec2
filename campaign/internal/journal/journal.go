// Package journal keeps a file of JSON lines that only grows, and that several processes may share.
//
// A line counts once it is whole. What a crash leaves of a line that was being written was never confirmed to
// anyone, so readers pass over it and the next writer writes over it. Readers take no lock.
package journal

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// Step is called between the steps of every write. Tests replace it to kill the process there.
var Step = func() {}

// lockTimeout is how long a writer waits for another, which holds the lock only to append one line.
const lockTimeout = time.Minute

// A File is one process's view of a journal. It is not safe for concurrent use.
type File struct {
	Path string

	seen os.FileInfo
	end  int64  // of the last whole line
	last []byte // that line as stored
}

// Read returns the lines added since the last call, without their line ends. If the file is not what was read before
// with more added, as when a backup has replaced it, again is true and the lines are all of them.
func (f *File) Read() (lines [][]byte, again bool, err error) {
	info, err := os.Stat(f.Path)
	if err != nil {
		return nil, false, err
	}
	if f.seen != nil && info.Size() == f.end && info.ModTime().Equal(f.seen.ModTime()) && os.SameFile(info, f.seen) {
		return nil, false, nil
	}
	again = f.seen == nil || !os.SameFile(info, f.seen)
	var data []byte
	if !again {
		if data, err = f.readFrom(f.end - int64(len(f.last))); err != nil {
			return nil, false, err
		}
		var kept bool
		data, kept = bytes.CutPrefix(data, f.last)
		again = !kept
	}
	if again {
		f.Forget()
		if data, err = f.readFrom(0); err != nil {
			return nil, false, err
		}
	}
	for stored := range bytes.Lines(data) {
		data = data[len(stored):]
		line := bytes.TrimSpace(bytes.TrimPrefix(stored, []byte("\uFEFF")))
		// A power cut can leave zeros in a line whose end did reach the disk.
		if torn := !bytes.HasSuffix(stored, []byte("\n")) || bytes.IndexByte(stored, 0) >= 0; len(data) == 0 && torn && !json.Valid(line) {
			break
		}
		f.end, f.last = f.end+int64(len(stored)), stored
		if len(line) > 0 {
			lines = append(lines, line)
		}
	}
	f.seen, f.last = info, bytes.Clone(f.last)
	return lines, again, nil
}

// Forget makes the next Read start again.
func (f *File) Forget() { *f = File{Path: f.Path} }

func (f *File) readFrom(offset int64) ([]byte, error) {
	file, err := os.Open(f.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil {
		data.Grow(int(max(info.Size()-offset, 0)) + bytes.MinRead)
	}
	if _, err := file.Seek(offset, io.SeekStart); err != nil {
		return nil, err
	}
	_, err = data.ReadFrom(file)
	return data.Bytes(), err
}

// Lock waits until no other writer is at work. The system lifts the lock of a process that dies.
func (f *File) Lock() (unlock func(), err error) {
	lock := flock.New(filepath.Join(filepath.Dir(f.Path), ".lock"), flock.SetPermissions(0o666))
	ctx, cancel := context.WithTimeout(context.Background(), lockTimeout)
	defer cancel()
	if _, err := lock.TryLockContext(ctx, 2*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("another holo has kept %s locked for %v: let it finish or stop it, and try again", f.Path, lockTimeout)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock %s for writing: %w", f.Path, err)
	}
	Step()
	return func() { _ = lock.Unlock() }, nil
}

// Append adds a line and returns once it is on disk. The caller holds the lock, and has called Read since taking it.
func (f *File) Append(line []byte) (err error) {
	file, err := os.OpenFile(f.Path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_ = file.Truncate(f.end) // what was refused must not turn up later
		}
		err = errors.Join(err, file.Close())
	}()
	if f.end > 0 && !bytes.HasSuffix(f.last, []byte("\n")) {
		line = append([]byte("\n"), line...)
	}
	if err := file.Truncate(f.end); err != nil {
		return err
	}
	Step()
	if _, err := file.WriteAt(append(line, '\n'), f.end); err != nil {
		return err
	}
	Step()
	err = file.Sync()
	Step()
	return err
}
