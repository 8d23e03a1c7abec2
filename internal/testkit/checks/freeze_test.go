package checks_test

import (
	"flag"
	"fmt"
	"go/constant"
	"go/types"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

var release = flag.String("release", "", "rewrite testdata from the source in this `folder`; see scripts/freeze")

// freeze rewrites testdata if -release asks for it. The API is kept as Go declarations, which any later Go can read;
// the compiler's export data lasts for only two versions.
func freeze(t *testing.T, name string, content func(files []source) []byte) {
	t.Helper()
	if *release == "" {
		return
	}
	if err := os.WriteFile(name, content(sources(t, *release)), 0o644); err != nil {
		t.Fatal(err)
	}
}

// declarations returns one file for each package, with its exported names and the types that they need.
func declarations(public []*types.Package) []byte {
	f := freezer{stubs: map[string]*stub{}, seen: map[types.Object]bool{}}
	for _, pkg := range public {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				f.declare(object)
			}
		}
	}
	archive := txtar.Archive{Comment: []byte("The exported declarations of the last release. Written by scripts/freeze.\n")}
	for _, path := range slices.Sorted(maps.Keys(f.stubs)) {
		s := f.stubs[path]
		lines := slices.Concat([]string{"package " + s.pkg.Name()}, slices.Sorted(maps.Keys(s.imports)), slices.Sorted(slices.Values(s.lines)))
		archive.Files = append(archive.Files, txtar.File{Name: path, Data: []byte(strings.Join(lines, "\n"))})
	}
	return txtar.Format(&archive)
}

// compilersName matches what the compiler calls an unnamed result in a function that ranges over an iterator.
var compilersName = regexp.MustCompile(`#rv\d+`)

type freezer struct {
	stubs map[string]*stub
	seen  map[types.Object]bool
}

// A stub is a package without its function bodies.
type stub struct {
	pkg     *types.Package
	imports map[string]bool
	lines   []string
}

func (s *stub) qualify(pkg *types.Package) string {
	if pkg.Path() == s.pkg.Path() {
		return ""
	}
	s.imports[fmt.Sprintf("import %q", pkg.Path())] = true
	return pkg.Name()
}

func (f freezer) declare(object types.Object) {
	pkg := object.Pkg()
	if pkg == nil || !strings.HasPrefix(pkg.Path(), module) || f.seen[object] {
		return
	}
	f.seen[object] = true
	if f.stubs[pkg.Path()] == nil {
		f.stubs[pkg.Path()] = &stub{pkg: pkg, imports: map[string]bool{}}
	}
	s := f.stubs[pkg.Path()]
	spell := func(t types.Type) string {
		f.follow(t)
		return compilersName.ReplaceAllString(types.TypeString(t, s.qualify), "_")
	}
	signature := func(t types.Type) string { return strings.TrimPrefix(spell(t), "func") }
	add := func(words ...string) { s.lines = append(s.lines, strings.Join(words, " ")) }
	switch object := object.(type) {
	case *types.Const:
		value := object.Val().ExactString()
		if object.Val().Kind() == constant.Float {
			value = "1.0*" + value // or the fraction would be a division of integers
		}
		if kind := spell(object.Type()); !strings.HasPrefix(kind, "untyped") {
			value = kind + "(" + value + ")"
		}
		add("const", object.Name(), "=", value)
	case *types.Var:
		add("var", object.Name(), spell(object.Type()))
	case *types.Func:
		add("func", object.Name()+signature(object.Type()))
	case *types.TypeName:
		named, ok := object.Type().(*types.Named)
		if !ok {
			add("type", object.Name(), "=", spell(types.Unalias(object.Type())))
			return
		}
		add("type", spell(named), spell(withoutPrivateFields(named.Underlying(), pkg)))
		for method := range named.Methods() {
			if method.Exported() {
				add("func ("+spell(method.Signature().Recv().Type())+")", method.Name()+signature(method.Type()))
			}
		}
	}
}

// withoutPrivateFields keeps of a struct's unexported fields only whether they let it be compared.
func withoutPrivateFields(t types.Type, pkg *types.Package) types.Type {
	whole, ok := t.(*types.Struct)
	if !ok {
		return t
	}
	fields := slices.DeleteFunc(slices.Collect(whole.Fields()), func(v *types.Var) bool { return !v.Exported() && !v.Embedded() })
	if !types.Comparable(whole) && types.Comparable(types.NewStruct(fields, nil)) {
		fields = append(fields, types.NewField(0, pkg, "_", types.NewSlice(types.Typ[types.Int]), false))
	}
	return types.NewStruct(fields, nil)
}

// follow declares the named types that t is made of.
func (f freezer) follow(t types.Type) {
	switch t := t.(type) {
	case *types.Named:
		f.declare(t.Obj())
		for argument := range t.TypeArgs().Types() {
			f.follow(argument)
		}
	case *types.Alias:
		f.declare(t.Obj())
	case *types.Map:
		f.follow(t.Key())
		f.follow(t.Elem())
	case interface{ Elem() types.Type }:
		f.follow(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			f.follow(field.Type())
		}
	case *types.Signature:
		for _, v := range slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables()) {
			f.follow(v.Type())
		}
	case *types.Interface:
		for method := range t.Methods() {
			f.follow(method.Type())
		}
		for embedded := range t.EmbeddedTypes() {
			f.follow(embedded)
		}
	}
}
