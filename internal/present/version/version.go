// Package version says which build of holo is running.
package version

import "runtime/debug"

// release is set by the linker, with -X, when an archive is built.
var release string

// String returns the release, or else the version that Go derived from the repository, or else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
