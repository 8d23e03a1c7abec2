package emulate

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// Headers names a library's C headers, against which the compiler checks a Go binding.
type Headers struct {
	Package, Debian string // for pkg-config, and the Debian package that provides it
	Files           []string
}

// A Struct pairs a Go struct with a C one. Members names the C member for each Go field, separated by spaces; "_"
// passes over a field.
type Struct struct {
	Go         reflect.Type
	C, Members string
}

// A Constant pairs a C name with the value that Go has for it.
type Constant struct {
	C  string
	Go int
}

// Each type is reduced to what a calling convention sees: its class times 100, plus its size.
const shapes = `
#include <cstddef>
#include <type_traits>
template <class T> constexpr int shape() {
    if constexpr (std::is_void_v<T>) return 0;
    else return sizeof(T) + 100 * (std::is_pointer_v<T> ? 1 : std::is_floating_point_v<T> ? 2 : std::is_class_v<T> ? 3 : 4);
}
template <int...> struct Shapes;
template <class R, class... A> Shapes<shape<R>(), shape<A>()...> *signature(R (*)(A...));
`

func shape(t reflect.Type) int {
	switch t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Uintptr, reflect.String, reflect.Slice:
		return 100 + int(reflect.TypeFor[uintptr]().Size())
	case reflect.Float32, reflect.Float64:
		return 200 + int(t.Size())
	case reflect.Struct:
		return 300 + int(t.Size())
	}
	return 400 + int(t.Size())
}

// Check fails the test unless every function of api, a struct as dynlib binds it, has the headers' number, classes
// and sizes of arguments and result, every struct has their layout, and every constant their value.
func (h Headers) Check(t testing.TB, api reflect.Type, structs []Struct, constants []Constant) {
	t.Helper()
	var text strings.Builder
	for _, file := range h.Files {
		fmt.Fprintf(&text, "#include <%s>\n", file)
	}
	text.WriteString(shapes)
	assert := func(format string, args ...any) {
		claim := fmt.Sprintf(format, args...)
		fmt.Fprintf(&text, "static_assert(%s, %q);\n", claim, claim)
	}
	for field := range api.Fields() {
		list := "0"
		if field.Type.NumOut() > 0 {
			list = fmt.Sprint(shape(field.Type.Out(0)))
		}
		for in := range field.Type.Ins() {
			list += fmt.Sprint(", ", shape(in))
		}
		assert("std::is_same_v<decltype(signature(%s)), Shapes<%s> *>", field.Tag.Get("c"), list)
	}
	for _, s := range structs {
		assert("sizeof(%s) == %d", s.C, s.Go.Size())
		for i, member := range strings.Fields(s.Members) {
			if field := s.Go.Field(i); member != "_" {
				assert("offsetof(%s, %s) == %d && shape<decltype(%[1]s::%[2]s)>() == %[4]d", s.C, member, field.Offset, shape(field.Type))
			}
		}
	}
	for _, c := range constants {
		assert("%s == %d", c.C, c.Go)
	}
	runCompiler(t, text.String(), append(flagsFor(t, h.Package, h.Debian), "-fsyntax-only"))
}
