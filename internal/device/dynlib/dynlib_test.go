package dynlib

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/radio-holography/holo/hardware"
)

func TestAMissingLibraryNamesTheRemedy(t *testing.T) {
	absent := Source{Files: []string{"libholo-absent.so.1", "libholo-absent.so.2"}, Remedy: "install it"}
	err := Library{Name: "Absent", Linux: absent, Darwin: absent, Windows: absent}.Bind(new(struct{}))
	if !errors.Is(err, hardware.ErrNoLibrary) || !strings.HasPrefix(err.Error(), "Absent library not found") || !strings.HasSuffix(err.Error(), ": install it") {
		t.Errorf("error %v", err)
	}
}

func TestBindTriesEachFileAndNamesAMissingFunction(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs the GNU C library")
	}
	libc := Library{Linux: Source{Files: []string{"libholo-absent.so.1", "libc.so.6"}, Remedy: "upgrade it"}}
	var api struct {
		Find func(text string, c int32) *byte `c:"strchr"`
	}
	if err := libc.Bind(&api); err != nil {
		t.Fatal(err)
	}
	if found, none := String(api.Find("key=value\x00", '=')), String(api.Find("key", '=')); found != "=value" || none != "" {
		t.Errorf("strchr gave %q and %q", found, none)
	}
	var newer struct {
		Call func() `c:"holo_absent"`
	}
	if err := libc.Bind(&newer); err == nil || err.Error() != "libc.so.6 cannot be used (it has no holo_absent): upgrade it" {
		t.Errorf("error %v", err)
	}
}
