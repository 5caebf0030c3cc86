package server

import (
	"fmt"
	"sync"

	"google.golang.org/grpc/codes"

	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// disk counts the bytes of all spooled files. They are unlinked, so a host that measures the folder does not see them.
type disk struct {
	budget int64 // 0 for none

	mutex sync.Mutex
	used  int64
}

func (d *disk) inUse() int64 {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.used
}

// diskShare is what the files of one job take together. It is safe for concurrent use.
type diskShare struct {
	disk  *disk
	bytes int64 // under the disk's mutex
}

// claim never waits: uploads that each hold a part of the budget would wait for each other.
func (s *diskShare) claim(bytes int64) error {
	d := s.disk
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.budget > 0 && bytes > d.budget-s.bytes {
		size := convert.FormatSize(uint64(d.budget))
		message := fmt.Sprintf("the files of this call need more temporary space than the server's budget of %s (--spool-budget)", size)
		return failure(codes.InvalidArgument, diag.TooLarge, message)
	}
	if d.budget > 0 && bytes > d.budget-d.used {
		return noRoomToSpool()
	}
	s.bytes += bytes
	d.used += bytes
	return nil
}

// release is for when the job has closed its files.
func (s *diskShare) release() {
	s.disk.mutex.Lock()
	defer s.disk.mutex.Unlock()
	s.disk.used -= s.bytes
	s.bytes = 0
}

func noRoomToSpool() error { return overloaded("the server has no room to spool the file") }
