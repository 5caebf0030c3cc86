package view

// What the content of a page takes. A text counts each time that it is used, as it does in the page.
const (
	bytesPerThing  = 320
	bytesPerFact   = 112
	bytesPerEntry  = 96
	bytesPerShape  = 160
	bytesPerNumber = 12
	// bytesPerID is for an entry in the builder's maps.
	bytesPerID = 48
)

func (f fact) bytes() int {
	return bytesPerFact + len(f.Name) + len(f.Text) + len(f.URL) + len(f.Things)*bytesPerNumber
}

func (e entry) bytes() int { return bytesPerEntry + len(e.Text) }

// bytes is zero for nil.
func (s *shape) bytes() int {
	if s == nil {
		return 0
	}
	bytes := bytesPerShape
	for _, line := range s.Lines {
		bytes += (len(line) + 2) * bytesPerNumber
	}
	return bytes
}

// grow counts memory that a thing has come to need. If that is refused, the builder stops.
func (t *thing) grow(bytes int) {
	t.bytes += bytes
	t.memory.Take(bytes)
}

// isStopped reports whether the page is no longer wanted, or has no more memory.
func (b *builder) isStopped() bool { return b.ctx.Err() != nil }
