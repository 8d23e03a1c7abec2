package atomicfile

import (
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// PublishIf is [Set.Publish] if check passes. Of several processes that call it for one folder only one is at work at
// a time, so that check sees all that the others have published. Check may call [Set.Remove].
func (s *Set) PublishIf(dir string, check func() error) error {
	defer lockDir(dir)()
	if err := check(); err != nil {
		s.Discard()
		return err
	}
	return s.Publish()
}

// lockDir waits for a folder's lock, which the system lifts if its process dies. On a file system that has no locks it
// does nothing.
func lockDir(dir string) (unlock func()) {
	path := filepath.Join(dir, ".holo.lock")
	for {
		lock := flock.New(path, flock.SetPermissions(0o666))
		if lock.Lock() != nil {
			return func() { remove(path) }
		}
		// The last holder removed its file, and a lock on that keeps nobody out.
		held, _ := lock.Stat()
		if named, err := os.Stat(path); held == nil || err == nil && os.SameFile(held, named) {
			return func() {
				err := os.Remove(path)
				if _ = lock.Unlock(); err != nil { // Windows removes only a file that nobody has open
					remove(path)
				}
			}
		}
		_ = lock.Unlock()
	}
}
