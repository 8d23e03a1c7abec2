package checks_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"
)

// load returns the types of packages, as the module at dir sees them.
func load(t *testing.T, dir string, paths []string) []*types.Package {
	t.Helper()
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("cannot load the packages in %s: %v", dir, err)
	}
	var all []*types.Package
	for _, pkg := range loaded {
		all = append(all, pkg.Types)
	}
	return all
}

// frozen imports packages from an archive of declarations.
// It begins with the standard packages that they import.
type frozen struct {
	archive *txtar.Archive
	checked map[string]*types.Package
}

func newFrozen(t *testing.T, text []byte) frozen {
	t.Helper()
	f := frozen{txtar.Parse(text), map[string]*types.Package{}}
	var standard []string
	for _, match := range regexp.MustCompile(`(?m)^import "([^."]+)"`).FindAllSubmatch(text, -1) {
		standard = append(standard, string(match[1]))
	}
	if len(standard) > 0 {
		for _, pkg := range load(t, root, standard) {
			f.checked[pkg.Path()] = pkg
		}
	}
	return f
}

func (f frozen) Import(path string) (*types.Package, error) {
	if f.checked[path] != nil {
		return f.checked[path], nil
	}
	i := slices.IndexFunc(f.archive.Files, func(file txtar.File) bool { return file.Name == path })
	if i < 0 {
		return nil, fs.ErrNotExist
	}
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, f.archive.Files[i].Data, 0)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: f, IgnoreFuncBodies: true}
	f.checked[path], err = config.Check(path, positions, []*ast.File{file}, nil)
	return f.checked[path], err
}

// breaks lists the changes that could stop a user's program from compiling. A type that moves to another package
// counts as one, even if an alias stays behind.
func breaks(old, now *types.Package) (messages []string) {
	for _, change := range apidiff.Changes(old, now).Changes {
		if !change.Compatible {
			messages = append(messages, change.Message)
		}
	}
	return messages
}

func read(t *testing.T, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil || len(text) == 0 {
		t.Fatalf("read %d bytes of %s: %v", len(text), name, err)
	}
	return text
}

func imported(t *testing.T, from frozen, path string) *types.Package {
	t.Helper()
	pkg, err := from.Import(path)
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

func TestReleasedAPIStillCompiles(t *testing.T) {
	const name = "testdata/api.txtar"
	freeze(t, name, func(files []source) []byte { return declarations(load(t, *release, publicPackages(files))) })
	released := newFrozen(t, read(t, name))
	current := load(t, root, publicPackages(sources(t, root)))
	for _, file := range released.archive.Files {
		if strings.Contains(file.Name, "/internal/") {
			continue
		}
		i := slices.IndexFunc(current, func(pkg *types.Package) bool { return pkg.Path() == file.Name })
		if i < 0 {
			t.Errorf("package %s is gone", file.Name)
			continue
		}
		for _, message := range breaks(imported(t, released, file.Name), current[i]) {
			t.Errorf("%s: %s", file.Name, message)
		}
	}
}

func TestBreaksAreFound(t *testing.T) {
	const (
		function = "func F(int)\n"
		point    = "type P struct{ X int }\n"
	)
	parse := func(text string) *types.Package {
		return imported(t, newFrozen(t, []byte("-- p --\npackage p\n"+text)), "p")
	}
	for _, c := range []struct{ now, want string }{
		{function + point + "func G()", ""},
		{function + "type P struct{ Y int }", "P.X: removed"},
		{point, "F: removed"},
		{point + "func F(int, int)", "F: changed"},
		{function + "type P struct{ X int; Y []int }", "comparable"},
	} {
		got := strings.Join(breaks(parse(function+point), parse(c.now)), "\n")
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s\ngot %q, want %q", c.now, got, c.want)
		}
	}
}

// routes lists the patterns that are given to a ServeMux.
func routes(files []source) (patterns []string) {
	for _, file := range files {
		for node := range ast.Preorder(file.File) {
			call, ok := node.(*ast.CallExpr)
			if !ok || len(call.Args) != 2 {
				continue
			}
			method, ok := call.Fun.(*ast.SelectorExpr)
			if pattern, isText := literal(call.Args[0]); ok && isText && strings.HasPrefix(method.Sel.Name, "Handle") {
				patterns = append(patterns, pattern+"\n")
			}
		}
	}
	return patterns
}

func TestReleasedRoutesStillExist(t *testing.T) {
	const name = "testdata/routes.txt"
	freeze(t, name, func(files []source) []byte { return []byte(strings.Join(routes(files), "")) })
	current := routes(sources(t, root))
	for route := range strings.Lines(string(read(t, name))) {
		if !slices.Contains(current, route) {
			t.Errorf("this route is gone: %s", route)
		}
	}
}
