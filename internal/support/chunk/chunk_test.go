package chunk

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestChunksAreFullAndNeverChangeOnceSent(t *testing.T) {
	var sent [][]byte
	w := NewWriter(func(chunk []byte) error {
		sent = append(sent, chunk)
		return nil
	})
	var want []byte
	for i, size := range []int{0, 1, Size - 1, 3*Size + 5, 7} {
		data := bytes.Repeat([]byte{byte('a' + i)}, size)
		if n, err := w.Write(data); n != size || err != nil {
			t.Fatalf("%d of %d bytes are written: %v", n, size, err)
		}
		want = append(want, data...)
		clear(data)
	}
	if err := errors.Join(w.Flush(), w.Flush()); err != nil {
		t.Fatal(err)
	}
	if len(sent) != 5 || len(sent[3]) != Size || len(sent[4]) != 12 || !bytes.Equal(bytes.Join(sent, nil), want) {
		t.Errorf("%d chunks are sent, which have %d of %d bytes", len(sent), len(bytes.Join(sent, nil)), len(want))
	}
}

func TestAFailureToSendEndsAWrite(t *testing.T) {
	w := NewWriter(func([]byte) error { return io.ErrClosedPipe })
	if n, err := w.Write(make([]byte, 3*Size)); n != Size || !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("%d bytes are written: %v", n, err)
	}
}

func TestFullChunksCanBeJoinedInBase64(t *testing.T) {
	if text := base64.StdEncoding.EncodeToString(make([]byte, Size)); strings.HasSuffix(text, "=") {
		t.Error("a full chunk has padding")
	}
}
