// Package chunk cuts files into the pieces in which they travel over gRPC.
package chunk

// Size keeps a message within 512 KiB. Smaller ones cost more system calls, and larger ones more memory for each stream.
// It is a multiple of 3, so that chunks in base64 have no padding, and can be joined as text.
const Size = (512<<10 - 64) / 3 * 3

// Writer passes what is written to it on in chunks. Each has memory of its own, since gRPC
// may still read a message after it is sent.
type Writer struct {
	send    func(chunk []byte) error
	filling []byte
}

// NewWriter returns a Writer that must be flushed.
func NewWriter(send func(chunk []byte) error) *Writer { return &Writer{send: send} }

func (w *Writer) Write(data []byte) (written int, err error) {
	for written < len(data) && err == nil {
		if w.filling == nil {
			w.filling = make([]byte, 0, Size)
		}
		n := min(Size-len(w.filling), len(data)-written)
		w.filling = append(w.filling, data[written:written+n]...)
		written += n
		if len(w.filling) == Size {
			err = w.Flush()
		}
	}
	return written, err
}

// Flush sends a chunk that is not full.
func (w *Writer) Flush() error {
	if len(w.filling) == 0 {
		return nil
	}
	full := w.filling
	w.filling = nil
	return w.send(full)
}
