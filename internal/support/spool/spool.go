// Package spool holds a stream for random access: in memory while it is small, then on disk.
package spool

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// MemoryLimit is the most that a Spool keeps on the heap.
const MemoryLimit = 256 << 10

// Spool is written once and then read. The zero value uses the system's temporary folder.
type Spool struct {
	// Dir is the folder for the temporary file.
	Dir Folder

	memory   []byte
	file     *os.File
	unlinked bool
	size     int64
	claimed  int64
}

// Expect claims the room for a size that the spool will reach, so that a lack of it shows before the writing.
func (s *Spool) Expect(size int64) error {
	if s.Dir.Claim == nil || size <= max(s.claimed, MemoryLimit) {
		return nil
	}
	if err := s.Dir.Claim(size - s.claimed); err != nil {
		return err
	}
	s.claimed = size
	return nil
}

func (s *Spool) Write(data []byte) (int, error) {
	if s.file == nil && len(s.memory)+len(data) <= MemoryLimit {
		s.memory, s.size = append(s.memory, data...), s.size+int64(len(data))
		return len(data), nil
	}
	if err := s.Expect(s.size + int64(len(data))); err != nil {
		return 0, err
	}
	if s.file == nil {
		if err := s.moveToDisk(); err != nil {
			return 0, fmt.Errorf("spooling to a temporary file: %w", err)
		}
	}
	n, err := s.file.Write(data)
	s.size += int64(n)
	if err != nil {
		return n, fmt.Errorf("spooling to a temporary file: %w", err)
	}
	return n, nil
}

func (s *Spool) moveToDisk() (err error) {
	if s.file, err = os.CreateTemp(s.Dir.Path, "kblstep-*"); err != nil {
		return err
	}
	// Where an open file can be removed, it cannot outlive even a process that is killed.
	s.unlinked = os.Remove(s.file.Name()) == nil
	_, err = s.file.Write(s.memory)
	s.memory = nil
	return err
}

// Reader returns what has been written. It is valid until Close.
func (s *Spool) Reader() *io.SectionReader {
	if s.file != nil {
		return io.NewSectionReader(s.file, 0, s.size)
	}
	return io.NewSectionReader(bytes.NewReader(s.memory), 0, s.size)
}

// Size is the number of bytes written.
func (s *Spool) Size() int64 { return s.size }

// Close removes the temporary file.
func (s *Spool) Close() error {
	file := s.file
	s.file, s.memory = nil, nil
	if file == nil {
		return nil
	}
	if s.unlinked {
		return file.Close()
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}
