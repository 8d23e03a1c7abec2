// Package checks_test checks the source as a whole: its layers, and what it promised in the last release.
package checks_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	module = "github.com/radio-holography/holo"
	root   = "../../.."
)

// A source is a Go file that is not a test.
type source struct {
	name string // from the module's root, with slashes
	*ast.File
}

func (s source) folder() string { return path.Dir(s.name) }

// sources parses the module at dir. Reading the files here also tells go test when its cached result is out of date.
func sources(t *testing.T, dir string) []source {
	t.Helper()
	var all []source
	err := filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == dir {
			return err
		}
		if entry.IsDir() && (entry.Name() == "testdata" || entry.Name()[0] == '.') {
			return fs.SkipDir
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		name, err = filepath.Rel(dir, name)
		all = append(all, source{filepath.ToSlash(name), file})
		return err
	})
	if err != nil || len(all) == 0 {
		t.Fatalf("read %d files in %s: %v", len(all), dir, err)
	}
	return all
}

// publicPackages returns the import paths that another module can use.
func publicPackages(files []source) []string {
	var paths []string
	for _, file := range files {
		if file.Name.Name != "main" && !slices.Contains(strings.Split(file.folder(), "/"), "internal") {
			paths = append(paths, path.Join(module, file.folder()))
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// literal returns the value of a string literal.
func literal(node ast.Node) (string, bool) {
	lit, ok := node.(*ast.BasicLit)
	if !ok || lit.Kind != token.STRING {
		return "", false
	}
	text, err := strconv.Unquote(lit.Value)
	return text, err == nil
}
