package emulate

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/testkit/need"
)

//go:embed native
var native embed.FS

// flagsFor returns the compiler's flags for a pkg-config package, which the given Debian package provides.
func flagsFor(t testing.TB, name, debianPackage string) []string {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the emulated devices need Linux")
	}
	flags, err := exec.Command(need.Program(t, "pkg-config", "pkg-config"), "--cflags", "--libs", name).Output()
	if err != nil {
		need.Missing(t, name+" (Debian package "+debianPackage+")")
	}
	return strings.Fields(string(flags))
}

// compile builds a file of native/ and returns the product's path, alone in its folder. Products are cached by their
// source and flags, since several test binaries want the same one.
func compile(t testing.TB, source, product string, flags ...string) string {
	t.Helper()
	text, err := native.ReadFile("native/" + source)
	need.NoError(t, err)
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	dir := filepath.Join(cache, "holo-tests", fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(text, flags))))
	path := filepath.Join(dir, product)
	if _, err := os.Stat(path); err == nil {
		return path
	}
	need.NoError(t, os.MkdirAll(dir, 0o755))
	scratch, err := os.MkdirTemp(filepath.Dir(dir), "build")
	need.NoError(t, err)
	defer func() { need.NoError(t, os.RemoveAll(scratch)) }()
	built := filepath.Join(scratch, product)
	runCompiler(t, string(text), append([]string{"-O1", "-o", built}, flags...))
	need.NoError(t, os.Rename(built, path))
	return path
}

func runCompiler(t testing.TB, text string, flags []string) {
	t.Helper()
	compiler := exec.Command(need.Program(t, "g++", "g++"), append([]string{"-std=c++17", "-x", "c++", "-"}, flags...)...)
	compiler.Stdin = strings.NewReader(text)
	if output, err := compiler.CombinedOutput(); err != nil {
		t.Fatalf("g++: %v\n%s", err, output)
	}
}
