package cli

import (
	"cmp"
	"errors"
	"syscall"
)

// syncStep is how much is written before the next sync begins.
const syncStep = 8 << 20

// syncer sends a file to the disk while it is being written, so that little is left to wait for at the end.
// The zero value is ready.
type syncer struct {
	unsynced int
	running  chan error // nil unless a sync has been begun and not awaited
	// err is kept, since the system reports a lost write only once.
	err error
}

type syncable interface{ Sync() error }

// wrote takes note of further bytes. It does not wait.
func (s *syncer) wrote(file syncable, bytes int) {
	s.unsynced += bytes
	if isBusy := s.running != nil && len(s.running) == 0; isBusy || s.unsynced < syncStep {
		return
	}
	s.await()
	running := make(chan error, 1)
	s.unsynced, s.running = 0, running
	go func() { running <- file.Sync() }()
}

func (s *syncer) await() {
	if s.running != nil {
		s.err, s.running = cmp.Or(s.err, <-s.running), nil
	}
}

// finish returns once all is on the disk. A file system that cannot sync is no failure.
func (s *syncer) finish(file syncable) error {
	last := file.Sync()
	s.await()
	if err := cmp.Or(s.err, last); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}
