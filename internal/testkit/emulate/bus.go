package emulate

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/testkit/need"
)

// A USBDevice is plugged into a [Bus] at high speed.
type USBDevice struct {
	Vendor, Product uint16
	Name, Serial    string
	// Instrument, if set, gives it a USBTMC interface, number 1, with bulk endpoints 0x82 and 0x03.
	Instrument Instrument
	// ClearHangs makes the instrument fall silent for good at INITIATE_CLEAR, as a Rigol DS1000Z does.
	ClearHangs bool
	// Locked makes its node unreadable, as if a udev rule were missing.
	Locked bool
}

// Unplugged is a reply with which an [Instrument] on a [Bus] pulls out its cable.
const Unplugged = "\x00unplugged"

// A Bus is a set of USB devices that the real libusb sees, in place of the computer's own, under umockdev.
type Bus struct {
	env    []string
	prefix []string
}

// StartBus plugs the devices into bus 1, at addresses from 2 up. An instrument that is sent anything which USBTMC
// forbids fails the test.
func StartBus(t testing.TB, devices ...USBDevice) Bus {
	t.Helper()
	flagsFor(t, "libusb-1.0", "libusb-1.0-0-dev")
	need.Program(t, "umockdev-run", "umockdev")
	bed := exec.Command(compile(t, "usbfs.cpp", "usbfs", flagsFor(t, "umockdev-1.0", "libumockdev-dev")...), "")
	nodes := map[string]*gadget{}
	for i, d := range devices {
		g := &gadget{USBDevice: d, t: t}
		node := fmt.Sprintf("/dev/bus/usb/001/%03d", i+2)
		nodes[node] = g
		bed.Args[1] += fmt.Sprintf("P: /devices/usb1/1-%[1]d\nN: %[2]s\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\nE: DEVNAME=%[3]s\n"+
			"A: busnum=1\\n\nA: devnum=%[1]d\\n\nA: speed=480\\n\nA: bConfigurationValue=1\\n\nH: descriptors=%[4]X\n\n",
			i+2, strings.TrimPrefix(node, "/dev/"), node, g.descriptors())
		bed.Args = append(bed.Args, node)
	}
	const preload = "LD_PRELOAD=libumockdev-preload.so.0"
	scratch, err := os.MkdirTemp("", "usb") // t.TempDir may be too long a name for a socket
	need.NoError(t, err)
	bed.Env, bed.Stderr = append(os.Environ(), preload, "TMPDIR="+scratch), os.Stderr
	answers, err := bed.StdinPipe()
	need.NoError(t, err)
	output, err := bed.StdoutPipe()
	need.NoError(t, err)
	need.NoError(t, bed.Start())
	lines := bufio.NewScanner(output)
	started := lines.Scan()
	root := lines.Text()
	relayed := make(chan struct{})
	go func() {
		defer close(relayed)
		relay(t, lines, answers, nodes)
	}()
	t.Cleanup(func() {
		need.NoError(t, answers.Close())
		<-relayed
		need.NoError(t, bed.Wait())
		need.NoError(t, os.RemoveAll(scratch))
	})
	if !started {
		t.Fatal("the umockdev test bed did not start")
	}

	bus := Bus{env: []string{preload, "UMOCKDEV_DIR=" + root}}
	for node, g := range nodes {
		if !g.Locked {
			continue
		}
		need.NoError(t, os.Chmod(filepath.Join(root, node), 0))
		if os.Geteuid() == 0 { // root ignores a file's mode until it gives up the power to
			bus.prefix = []string{need.Program(t, "setpriv", "util-linux"), "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"}
		}
	}
	return bus
}

func relay(t testing.TB, lines *bufio.Scanner, answers io.Writer, nodes map[string]*gadget) {
	for lines.Scan() {
		var node, text string
		var endpoint, length int
		_, err := fmt.Sscan(lines.Text(), &node, &endpoint, &length, &text)
		sent, hexErr := hex.DecodeString(strings.TrimPrefix(text, "x"))
		if err != nil || hexErr != nil || nodes[node] == nil {
			t.Errorf("the test bed said %q", lines.Text())
			continue
		}
		reply, errno := nodes[node].transfer(endpoint, length, sent)
		fmt.Fprintf(answers, "%d x%x\n", errno, reply)
	}
}

// Command returns a command that sees the bus.
func (b Bus) Command(program string, args ...string) *exec.Cmd {
	line := slices.Concat(b.prefix, []string{program}, args)
	command := exec.Command(line[0], line[1:]...)
	command.Env = append(os.Environ(), b.env...)
	return command
}

// OnBus reports whether this process sees the devices. If it does not, OnBus runs the calling top-level test again in
// a process that does, and passes on its failure; the caller should then return. The instruments run in this process.
func OnBus(t *testing.T, devices ...USBDevice) bool {
	t.Helper()
	const marker = "EMULATED_BUS_TEST"
	if os.Getenv(marker) == t.Name() {
		return true
	}
	self, err := os.Executable()
	need.NoError(t, err)
	again := StartBus(t, devices...).Command(self, "-test.v", "-test.timeout=5m", "-test.run=^"+t.Name()+"$")
	again.Env = append(again.Env, marker+"="+t.Name())
	if output, err := again.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Errorf("under umockdev: %v\n%s", err, output)
	}
	return false
}
