package spool_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/support/spool"
)

func TestOnlyWhatOutgrowsMemoryIsClaimedAndNothingStays(t *testing.T) {
	for size, wantClaimed := range map[int]int64{spool.MemoryLimit: 0, spool.MemoryLimit + 1: spool.MemoryLimit + 1} {
		claimed, text := int64(0), strings.Repeat("abcdefg", size)[:size]
		s := &spool.Spool{Dir: spool.Folder{Path: t.TempDir(), Claim: func(bytes int64) error {
			claimed += bytes
			return nil
		}}}
		_, firstErr := io.WriteString(s, text[:100])
		_, secondErr := io.WriteString(s, text[100:])
		got, readErr := io.ReadAll(s.Reader())
		closeErr := s.Close()
		left, listErr := os.ReadDir(s.Dir.Path)
		if err := errors.Join(firstErr, secondErr, readErr, closeErr, listErr); err != nil {
			t.Fatal(err)
		}
		if string(got) != text || claimed != wantClaimed || len(left) > 0 {
			t.Errorf("of %d bytes, %d return and %d are claimed; left behind: %v", size, len(got), claimed, left)
		}
	}
}

func TestCheckNamesWhatIsWrongWithAFolder(t *testing.T) {
	if err := (spool.Folder{Path: filepath.Join(t.TempDir(), "missing")}).Check(); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing folder gives %v", err)
	}
	full := errors.New("full")
	if err := (spool.Folder{Path: t.TempDir(), Claim: func(int64) error { return full }}).Check(); !errors.Is(err, full) {
		t.Errorf("a refused claim gives %v", err)
	}
}
