package casa

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

// magic stands before each outermost object of an AipsIO stream.
const magic = 0xbebebebe

// mostAxes bounds the axes of an array. A Measurement Set needs four.
const mostAxes = 16

var errCutOff = errors.New("it ends too soon")

// A stream decodes AipsIO, casacore's serialisation. After the first fault it yields zeros, and err says why.
type stream struct {
	data  []byte
	order binary.ByteOrder
	err   error
}

func (s *stream) fail(format string, figures ...any) {
	if s.err == nil {
		s.err = fmt.Errorf(format, figures...)
	}
	s.data = nil
}

// take returns the next n bytes, or nil if there are too few.
func (s *stream) take(n int) []byte {
	if n < 0 || n > len(s.data) {
		s.fail("%w", errCutOff)
		return nil
	}
	taken := s.data[:n]
	s.data = s.data[n:]
	return taken
}

func (s *stream) bool() bool {
	b := s.take(1)
	return b != nil && b[0]&1 != 0
}

func (s *stream) uint() int {
	if b := s.take(4); b != nil {
		return int(s.order.Uint32(b))
	}
	return 0
}

func (s *stream) int() int { return int(int32(s.uint())) }

// size reads a count or an offset, which takes 64 bits in the later versions of most objects.
func (s *stream) size(wide bool) int {
	if !wide {
		return s.uint()
	}
	const most = 1 << 50 // so that sums of offsets cannot overflow
	b := s.take(8)
	if b == nil || s.order.Uint64(b) > most {
		s.fail("it holds an impossible size")
		return 0
	}
	return int(s.order.Uint64(b))
}

// count reads the number of items that follow, each of at least itemBytes.
func (s *stream) count(itemBytes int) int {
	n := s.uint()
	if n*itemBytes > len(s.data) {
		s.fail("%w", errCutOff)
		return 0
	}
	return n
}

func (s *stream) string() string { return string(s.take(s.uint())) }

// object reads the header of an object of the given kind, and returns its version.
func (s *stream) object(kind string, newest int) int {
	if s.uint() == magic {
		s.uint() // the length
	}
	found, _, _ := strings.Cut(s.string(), "<") // an array's kind may name its element
	version := s.uint()
	if found != kind {
		s.fail("it has %.40q where %s belongs", found, kind)
	} else if version > newest {
		s.fail("it has version %d of %s, and holo reads up to version %d", version, kind, newest)
	}
	return version
}

// skip ignores a nested object.
func (s *stream) skip() { s.take(s.uint() - 4) }

// sizes reads n counts or offsets.
func (s *stream) sizes(n int, wide bool) []int {
	values := make([]int, n)
	for i := range values {
		values[i] = s.size(wide)
	}
	return values
}

func (s *stream) block(wide bool) []int {
	s.object("Block", 1)
	return s.sizes(s.count(4), wide)
}

func (s *stream) shape() []int {
	wide := s.object("IPosition", 2) == 2
	return s.sizes(s.axes(), wide)
}

func (s *stream) axes() int {
	n := s.uint()
	if n > mostAxes {
		s.fail("it has an array of %d axes", n)
		return 0
	}
	return n
}
