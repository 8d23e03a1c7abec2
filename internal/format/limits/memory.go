package limits

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
)

// What reading a table needs at its peak: each byte as stored and as text, and each line as columns and as a sample.
const (
	readBytesPerByte = 2
	readBytesPerLine = 150
)

// smallNeed is a need, in bytes, that any computer meets, and that is not worth a look at the system.
const smallNeed = 128 << 20

// CheckMemory refuses work that would need more bytes than this computer has. What names the work, as in "a map of
// 4000 × 4000 pixels".
func CheckMemory(what string, need float64, remedy string) error {
	if need < smallNeed || need <= memory() {
		return nil
	}
	const gigabyte = 1e9
	return fmt.Errorf("%s would need about %.1f GB of memory, and holo may use %.1f GB here: %s", what, need/gigabyte, memory()/gigabyte, remedy)
}

// memory returns the bytes that holo may use: GOMEMLIMIT if that is set, and otherwise the least of the limits that
// Linux states.
func memory() float64 {
	if limit := debug.SetMemoryLimit(-1); limit < math.MaxInt64 {
		return float64(limit)
	}
	return systemMemory()
}

var systemMemory = sync.OnceValue(func() float64 {
	const assumed = 16e9 // on another system: a laptop's
	stated := func(path, pattern string) float64 {
		data, _ := os.ReadFile(path)
		if match := regexp.MustCompile(pattern).FindSubmatch(data); match != nil {
			number, _ := strconv.ParseFloat(string(match[1]), 64)
			return number
		}
		return math.Inf(1)
	}
	least := stated("/proc/meminfo", `MemTotal: +(\d+)`) * 1024
	if math.IsInf(least, 1) {
		return assumed
	}
	own, _ := os.ReadFile("/proc/self/cgroup")
	_, group, _ := strings.Cut(strings.TrimSpace(string(own)), "0::")
	for _, file := range []string{group + "/memory.max", "/memory.max", "/memory/memory.limit_in_bytes"} {
		least = min(least, stated("/sys/fs/cgroup"+file, `^(\d+)`))
	}
	// Go reserves address space before it holds anything.
	if space := stated("/proc/self/limits", `Max address space +(\d+)`); !math.IsInf(space, 1) {
		least = min(least, space-1024*(stated("/proc/self/status", `VmSize:\s+(\d+)`)-stated("/proc/self/status", `VmRSS:\s+(\d+)`)))
	}
	return least
})

// A gauge is a writer that keeps nothing, and fails once it has been given more than could be read as a table.
type gauge struct{ bytes, lines int }

func (g *gauge) Write(data []byte) (int, error) {
	g.bytes += len(data)
	g.lines += bytes.Count(data, []byte{'\n'})
	if err := Check("lines", g.lines, Lines); err != nil {
		return 0, refusal{err}
	}
	if need := float64(readBytesPerByte*g.bytes + readBytesPerLine*g.lines); need > smallNeed && need > memory() {
		return 0, refusal{CheckMemory(fmt.Sprintf("the first %d lines alone", g.lines), need, "average or thin the samples, or use a larger computer")}
	}
	return len(data), nil
}

// A refusal is a gauge's error, and no fault of the file that was being read.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

// gaugeFile passes a large file through a gauge, before any memory is set aside for it.
func gaugeFile(file io.ReaderAt, size int64) error {
	if size < Lines { // too few bytes to pass the limit, or to matter
		return nil
	}
	_, err := io.Copy(new(gauge), io.NewSectionReader(file, 0, size))
	return err
}
