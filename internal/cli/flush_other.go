//go:build !linux

package cli

import "os"

func beginFlush(*os.File, int64, int64) {}
