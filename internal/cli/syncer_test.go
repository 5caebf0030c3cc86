package cli

import (
	"errors"
	"sync/atomic"
	"syscall"
	"testing"
)

// failingOnce is a file whose first sync fails.
type failingOnce struct {
	err   error
	syncs atomic.Int64
}

func (f *failingOnce) Sync() error {
	if f.syncs.Add(1) == 1 {
		return f.err
	}
	return nil
}

func TestAFailedSyncOnTheWayFailsTheOutput(t *testing.T) {
	for cause, want := range map[error]error{syscall.EIO: syscall.EIO, syscall.EINVAL: nil} {
		var s syncer
		file := &failingOnce{err: cause}
		s.wrote(file, syncStep)
		s.await()
		s.wrote(file, syncStep-1)
		if err := s.finish(file); !errors.Is(err, want) || file.syncs.Load() != 2 {
			t.Errorf("%v gives %v after %d syncs", cause, err, file.syncs.Load())
		}
	}
}
