package emulate

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"testing"
)

// Linux's numbers for the ways in which a transfer fails to complete.
const (
	notYet   = 11 // EAGAIN
	noDevice = 19 // ENODEV
	stalled  = 32 // EPIPE
)

// A gadget is the device's side of USB and of USBTMC 1.0, written without reference to the driver.
type gadget struct {
	USBDevice
	t testing.TB

	command, reply []byte
	tag            byte   // of the last bulk-out header
	request        []byte // a REQUEST_DEV_DEP_MSG_IN not yet answered
	aborting       bool   // an empty packet is owed
	halted, gone   bool
	hung           bool
}

func (g *gadget) descriptors() []byte {
	config := []byte{9, 2, 0, 0, 1, 1, 0, 0x80, 50 /* interface: */, 9, 4, 0, 0, 0, 0xff, 0, 0, 0}
	if g.Instrument != nil {
		config[4] = 2
		config = append(config, 9, 4, 1, 0, 3, 0xfe, 3, 1, 0,
			7, 5, 0x82, 2, 0, 2, 0, // bulk in
			7, 5, 0x03, 2, 0, 2, 0, // bulk out
			7, 5, 0x84, 3, 2, 0, 1) // interrupt in
	}
	config[2] = byte(len(config))
	return append([]byte{18, 1, 0, 2, 0, 0, 0, 64, byte(g.Vendor), byte(g.Vendor >> 8), byte(g.Product), byte(g.Product >> 8), 0, 1, 0, 1, 2, 1}, config...)
}

func (g *gadget) transfer(endpoint, length int, sent []byte) (reply []byte, errno int) {
	switch {
	case g.gone:
		return nil, noDevice
	case g.hung && endpoint != 0:
		return nil, notYet
	case endpoint == 0:
		return g.control(sent)
	case endpoint == 0x03:
		return nil, g.bulkOut(sent)
	case endpoint == 0x82 && length%512 == 0:
		return g.bulkIn()
	}
	g.t.Errorf("a transfer of %d bytes on endpoint %#x", length, endpoint)
	return nil, stalled
}

func (g *gadget) control(setup []byte) (reply []byte, errno int) {
	is := func(want ...byte) bool { return bytes.Equal(setup, want) }
	switch {
	case bytes.HasPrefix(setup, []byte{0x80, 6, 0, 3}): // the languages
		return []byte{4, 3, 0x09, 0x04}, 0
	case setup[0] == 0x80 && setup[1] == 6 && setup[2] <= 2 && setup[3] == 3: // a string
		text := []string{1: g.Name, 2: g.Serial}[setup[2]]
		reply = []byte{byte(2 + 2*len(text)), 3}
		for _, c := range []byte(text) {
			reply = append(reply, c, 0)
		}
		return reply, 0
	case is(0x02, 1, 0, 0, 0x03, 0, 0, 0): // CLEAR_FEATURE(ENDPOINT_HALT)
		g.halted = false
		return nil, 0
	case is(0x02, 1, 0, 0, 0x82, 0, 0, 0):
		return nil, 0
	case is(0xa2, 1, setup[2], 0, 0x03, 0, 2, 0): // INITIATE_ABORT_BULK_OUT: transfers here are never half done
		return []byte{0x80, g.tag}, 0
	case is(0xa2, 3, setup[2], 0, 0x82, 0, 2, 0): // INITIATE_ABORT_BULK_IN
		if g.request == nil || g.request[1] != setup[2] {
			return []byte{0x80, g.tag}, 0
		}
		g.request, g.aborting = nil, true
		return []byte{1, setup[2]}, 0
	case is(0xa2, 4, 0, 0, 0x82, 0, 8, 0): // CHECK_ABORT_BULK_IN_STATUS
		if g.aborting {
			return []byte{2, 1, 0, 0, 0, 0, 0, 0}, 0
		}
		return []byte{1, 0, 0, 0, 0, 0, 0, 0}, 0
	case is(0xa1, 5, 0, 0, 1, 0, 1, 0): // INITIATE_CLEAR
		g.command, g.reply, g.request, g.tag, g.halted = nil, nil, nil, 0, true
		g.hung = g.ClearHangs
		return []byte{1}, 0
	case is(0xa1, 6, 0, 0, 1, 0, 2, 0): // CHECK_CLEAR_STATUS
		return []byte{1, 0}, 0
	}
	g.t.Errorf("an unknown control request: % x", setup)
	return nil, stalled
}

func (g *gadget) bulkOut(sent []byte) (errno int) {
	if g.halted || g.request != nil || len(sent) < 12 || len(sent)%4 != 0 ||
		sent[1] == 0 || sent[1] == g.tag || sent[1]+sent[2] != 0xff || sent[3]|sent[8]&^1|sent[9]|sent[10]|sent[11] != 0 {
		g.t.Errorf("a forbidden transfer (halted %t, request open %t): % x", g.halted, g.request != nil, sent)
		return stalled
	}
	g.tag = sent[1]
	switch size := int(binary.LittleEndian.Uint32(sent[4:])); {
	case sent[0] == 2 && size > 0 && len(sent) == 12 && sent[8] == 0:
		g.request = sent
	case sent[0] == 1 && size > 0 && (size+3)/4*4 == len(sent)-12:
		if g.command = append(g.command, sent[12:12+size]...); sent[8] == 1 {
			reply := g.Instrument(strings.TrimSuffix(string(g.command), "\n"))
			if g.command, g.reply, g.gone = nil, nil, reply == Unplugged; reply != "" {
				g.reply = []byte(reply + "\n")
			}
		}
	default:
		g.t.Errorf("a malformed transfer: % x", sent)
		return stalled
	}
	return 0
}

func (g *gadget) bulkIn() (reply []byte, errno int) {
	switch {
	case g.aborting:
		g.aborting = false
		return nil, 0
	case g.request == nil || len(g.reply) == 0:
		return nil, notYet
	}
	n := min(len(g.reply), int(binary.LittleEndian.Uint32(g.request[4:])))
	header := []byte{2, g.request[1], g.request[2], 0, byte(n), byte(n >> 8), byte(n >> 16), 0, 0, 0, 0, 0}
	if n == len(g.reply) {
		header[8] = 1
	}
	reply = slices.Concat(header, g.reply[:n], make([]byte, n%2))
	g.request, g.reply = nil, g.reply[n:]
	return reply, 0
}
