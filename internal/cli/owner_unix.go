//go:build unix

package cli

import (
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// keepOwner gives a file the owner and group of another, as far as this user may.
func keepOwner(path string, of fs.FileInfo) {
	if stat, known := of.Sys().(*syscall.Stat_t); known && os.Chown(path, int(stat.Uid), int(stat.Gid)) != nil {
		_ = os.Chown(path, -1, int(stat.Gid))
	}
}

func mayWrite(path string) bool { return unix.Access(path, unix.W_OK) == nil }
