package emulate

import (
	"fmt"
	"io"
	"os"
	"sync"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/radio-holography/holo/internal/testkit/need"
)

// SerialPort returns the path of a pseudo-terminal, at whose far end the device runs until a Read fails. Like a real
// device, it does not notice the port being closed and opened again.
func SerialPort(t testing.TB, device func(io.ReadWriter)) string {
	t.Helper()
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	need.NoError(t, err)
	far := os.NewFile(uintptr(fd), "pseudo-terminal")
	need.NoError(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	need.NoError(t, err)
	modes, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	need.NoError(t, err)
	modes.Lflag &^= unix.ECHO // a wire does not echo
	need.NoError(t, unix.IoctlSetTermios(fd, unix.TCSETS, modes))

	path := fmt.Sprint("/dev/pts/", number)
	near, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY, 0) // held open, or the far end would see a hang-up
	need.NoError(t, err)
	var running sync.WaitGroup
	running.Go(func() { device(far) })
	t.Cleanup(func() {
		need.NoError(t, far.Close())
		running.Wait()
		need.NoError(t, near.Close())
	})
	return path
}
