package parallel

import "io"

// Writer passes what it is given on to another writer in the background, so that making the next bytes
// and writing the last ones overlap. It must be closed, and is not safe for concurrent use.
type Writer struct {
	out     io.Writer
	buffer  []byte
	outcome chan error // of the write that is under way; nil if there is none
	err     error
}

// NewWriter returns a Writer to out, which is never written to twice at once.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Write returns the error of an earlier write.
func (w *Writer) Write(data []byte) (int, error) {
	if err := w.Close(); err != nil {
		return 0, err
	}
	w.buffer, w.outcome = append(w.buffer[:0], data...), make(chan error, 1)
	go func() {
		_, err := w.out.Write(w.buffer)
		w.outcome <- err
	}()
	return len(data), nil
}

// Close waits until all is written, and returns the first error.
func (w *Writer) Close() error {
	if w.outcome != nil {
		w.err = <-w.outcome
		w.outcome = nil
	}
	return w.err
}
