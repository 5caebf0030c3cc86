// Package version tells which build this is.
package version

import "runtime/debug"

// stamp is set by the linker in release builds.
var stamp string

// String returns the version of the release, else that of the module, else "dev".
func String() string {
	if stamp != "" {
		return stamp
	}
	if info, found := debug.ReadBuildInfo(); found && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
