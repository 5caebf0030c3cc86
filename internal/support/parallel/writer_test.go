package parallel_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/support/parallel"
)

func TestAWriterKeepsOrderAndItsOwnCopy(t *testing.T) {
	var out strings.Builder
	w, data := parallel.NewWriter(&out), []byte("a")
	for range 5 {
		_, _ = w.Write(data)
		data[0]++
	}
	if err := w.Close(); err != nil || out.String() != "abcde" {
		t.Errorf("got %q and %v", out.String(), err)
	}
}

func TestAWriterReportsAFailureLater(t *testing.T) {
	reader, pipe := io.Pipe()
	_ = reader.Close()
	w := parallel.NewWriter(pipe)
	_, first := w.Write([]byte("a"))
	_, second := w.Write([]byte("b"))
	if first != nil || !errors.Is(second, io.ErrClosedPipe) || !errors.Is(w.Close(), io.ErrClosedPipe) {
		t.Errorf("got %v, then %v", first, second)
	}
}
