package input

import (
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// name calls each source after its file, adding the folder and then a number where that is needed to tell them apart.
func name(sources []Source) {
	uses := map[string]int{}
	for i, source := range sources {
		base := filepath.Base(source.Paths[0])
		if strings.EqualFold(filepath.Ext(base), ".gz") {
			base = base[:len(base)-len(".gz")]
		}
		sources[i].Name = safe(strings.TrimSuffix(base, filepath.Ext(base)))
		uses[strings.ToLower(sources[i].Name)]++
	}
	taken := map[string]bool{}
	for i, source := range sources {
		stem := source.Name
		if dir := filepath.Base(filepath.Dir(source.Paths[0])); uses[strings.ToLower(stem)] > 1 && strings.Trim(dir, `./\`) != "" {
			stem = safe(dir) + "-" + stem
		}
		unique := stem
		for n := 2; taken[strings.ToLower(unique)]; n++ {
			unique = stem + "-" + strconv.Itoa(n)
		}
		sources[i].Name, taken[strings.ToLower(unique)] = unique, true
	}
}

func safe(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("+-_.", r) {
			return r
		}
		return '_'
	}, name)
	if name = strings.Trim(name, "."); name == "" {
		return "raster"
	}
	return name
}
