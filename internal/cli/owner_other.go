//go:build !unix

package cli

import "io/fs"

// Here a new file has the rights of its folder, and the mode tells one that is read-only.

func keepOwner(string, fs.FileInfo) {}

func mayWrite(string) bool { return true }
