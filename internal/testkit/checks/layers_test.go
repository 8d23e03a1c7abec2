package checks_test

import (
	"go/ast"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A package may import its own layer and lower ones.
type layer int

const (
	below layer = iota + 1
	public
	above
	top // the root package and the programs
)

var internalLayers = map[string]layer{
	"num": below, "format": below, "model": below, "screen": below, "fit": below, "device": below, "finding": below,
	"config": above, "analysis": above, "present": above, "workflow": above, "site": above, "simulate": above, "testkit": above,
}

func layerOf(folder string) layer {
	switch parts := strings.Split(folder, "/"); parts[0] {
	case ".", "cmd", "bench":
		return top
	case "internal":
		return internalLayers[parts[1]]
	}
	return public
}

func within(folder string, groups ...string) bool {
	return slices.ContainsFunc(groups, func(group string) bool { return strings.HasPrefix(folder+"/", group+"/") })
}

func TestEachInternalFolderHasALayer(t *testing.T) {
	const mostFolders = 14 // a listing that can be read as a table of contents
	entries, err := os.ReadDir(root + "/internal")
	if err != nil {
		t.Fatal(err)
	}
	if len(entries) > mostFolders {
		t.Errorf("internal has %d entries, more than %d", len(entries), mostFolders)
	}
	for _, entry := range entries {
		if internalLayers[entry.Name()] == 0 {
			t.Errorf("internal/%s is declared neither below nor above the public packages", entry.Name())
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	for _, file := range sources(t, root) {
		for _, spec := range file.Imports {
			path, _ := literal(spec.Path)
			folder, ours := strings.CutPrefix(path, module+"/")
			if !ours {
				if path == module && layerOf(file.folder()) < above {
					t.Errorf("%s imports the root package", file.name)
				}
				continue
			}
			if layerOf(folder) > layerOf(file.folder()) {
				t.Errorf("%s imports %s, which is in a higher layer", file.name, folder)
			}
			if within(file.folder(), "internal/simulate") && within(folder, "internal/model") {
				t.Errorf("%s imports %s: the simulator must not share the physics that it tests", file.name, folder)
			}
		}
	}
}

func TestScienceNamesNoCommandOrFlag(t *testing.T) {
	science := []string{"raster", "nearfield", "retrieval", "surface", "adjusters", "beam", "antenna", "internal/model", "internal/screen", "internal/fit"}
	var commands []string
	for _, match := range regexp.MustCompile(`(?m)^holo [a-z]+`).FindAll(read(t, root+"/cmd/holo/testdata/released.txt"), -1) {
		commands = append(commands, string(match))
	}
	named := regexp.MustCompile(`(^|[^-\w])--[a-z][-a-z]*|\b(` + strings.Join(slices.Compact(commands), "|") + `)\b`)
	for _, file := range sources(t, root) {
		if !within(file.folder(), science...) {
			continue
		}
		for node := range ast.Preorder(file.File) {
			if text, ok := literal(node); ok && named.MatchString(text) {
				t.Errorf("%s names %q: return a typed finding or error instead", file.name, named.FindString(text))
			}
		}
	}
}
