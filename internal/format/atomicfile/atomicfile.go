// Package atomicfile writes files so that a crash, a full disk or a failed encoder leaves either the old content
// or the new, never a part. Content goes to a hidden file beside the target, is synced, and is then renamed.
//
// New files get the ordinary permissions (0666 less the umask) and replaced files keep theirs. A symbolic link is
// followed, not replaced. The target's folder must exist.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write creates or replaces the file at path with what content writes. The writer is buffered.
func Write(path string, content func(io.Writer) error) error {
	var set Set
	if err := set.Add(path, content); err != nil {
		return err
	}
	return set.Publish()
}

// Create is like [Write], but if path exists it changes nothing and returns an error that matches [fs.ErrExist].
// Of several processes that create the same path, one succeeds.
func Create(path string, content func(io.Writer) error) error {
	if _, err := os.Lstat(path); err == nil {
		return failure(path, fs.ErrExist)
	}
	temp, err := stage(path, content)
	if err != nil {
		return failure(path, err)
	}
	defer remove(temp)
	err = os.Link(temp, path)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		err = claimAndRename(temp, path)
	}
	if err != nil {
		return failure(path, err)
	}
	SyncDir(filepath.Dir(path))
	return nil
}

// Bytes returns content that consists of data.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// claimAndRename stands in for a hard link on file systems that have none, such as a memory stick's FAT.
func claimAndRename(temp, path string) error {
	claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = claim.Close(); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		remove(path)
	}
	return err
}

// stage writes and syncs a hidden file beside path, and returns its name.
func stage(path string, content func(io.Writer) error) (temp string, err error) {
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		return "", errors.New("it is a folder or a device, not a file")
	}
	file, err := os.OpenFile(hiddenName(path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return "", err
	}
	defer func() {
		if closeErr := file.Close(); err == nil {
			err = closeErr
		}
		if err != nil || temp == "" { // the latter if content panicked
			remove(file.Name())
		}
	}()
	if statErr == nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions to keep
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err := content(buffered); err != nil {
		return "", err
	}
	if err := buffered.Flush(); err != nil {
		return "", err
	}
	return file.Name(), file.Sync()
}

func hiddenName(path string) string {
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".holo-%016x.tmp", rand.Uint64()))
}

// SyncDir makes a rename durable where the system can: Windows and some network file systems cannot sync a folder.
func SyncDir(dir string) {
	if file, err := os.Open(dir); err == nil {
		_ = file.Sync()
		_ = file.Close()
	}
}

// remove tidies a file away. Failing to do so loses nothing.
func remove(path string) { _ = os.Remove(path) }

// failure names the file that the user asked for in place of the hidden one.
func failure(path string, err error) error {
	switch cause := err.(type) { //nolint:errorlint // only the system's own errors are unwrapped, not the content's
	case *fs.PathError:
		err = cause.Err
	case *os.LinkError:
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
