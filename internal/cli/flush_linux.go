package cli

import (
	"os"

	"golang.org/x/sys/unix"
)

// beginFlush starts to write a range of a file to the disk. It is only a hint.
func beginFlush(file *os.File, offset, length int64) {
	_ = unix.SyncFileRange(int(file.Fd()), offset, length, unix.SYNC_FILE_RANGE_WRITE)
}
