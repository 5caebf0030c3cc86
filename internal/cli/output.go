package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/kblstep/kblstep/internal/spool"
)

// output is written whole or not at all: nothing reaches its destination before commit.
type output interface {
	io.Writer
	commit() error
	// discard removes what has not been committed.
	discard()
}

func createOutput(path string) (output, error) {
	if path == "" || path == standardStream {
		return &heldOutput{}, nil
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() { // a device or a pipe cannot be replaced
		return &heldOutput{device: path}, nil
	}
	out := &fileOutput{folder: filepath.Dir(path), path: path}
	defer out.discard()
	return out, out.open() // fail now, not after the work
}

// fileOutput is a temporary file beside its destination, which it replaces in one step. The file is
// made by the first write, so that a process that is killed while it works leaves none.
type fileOutput struct {
	// folder has the temporary file. Path is on the same file system, and may be set until commit.
	folder, path string
	file         *os.File
	closed       bool
}

func (o *fileOutput) open() (err error) {
	if o.file == nil {
		o.file, err = os.OpenFile(
			filepath.Join(o.folder, ".mapper-"+rand.Text()),
			os.O_WRONLY|os.O_CREATE|os.O_EXCL,
			0o666,
		) //nolint:gosec // the umask decides
	}
	if cause, found := errors.AsType[*fs.PathError](err); found {
		return fmt.Errorf("cannot write %s: %w", cmp.Or(o.path, "in "+o.folder), cause.Err)
	}
	return err
}

func (o *fileOutput) Write(data []byte) (int, error) {
	if err := o.open(); err != nil {
		return 0, err
	}
	return o.file.Write(data)
}

// close ends the writing.
func (o *fileOutput) close() error {
	if err := o.open(); err != nil || o.closed {
		return err
	}
	o.closed = true
	return o.file.Close()
}

func (o *fileOutput) commit() error {
	if err := o.close(); err != nil {
		return err
	}
	if replaced, err := os.Stat(o.path); err == nil && replaced.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", o.path)
	} else if err == nil {
		_ = os.Chmod(o.file.Name(), replaced.Mode().Perm()) // some file systems have no modes
	}
	return os.Rename(o.file.Name(), o.path)
}

func (o *fileOutput) discard() {
	if o.file != nil {
		_ = o.file.Close()
		_ = os.Remove(o.file.Name()) // after commit there is none
		o.file = nil
	}
}

// heldOutput is spooled, then copied to a device or to standard output.
type heldOutput struct {
	spool.Spool
	device string
}

func (o *heldOutput) commit() error {
	if o.device == "" {
		_, err := io.Copy(os.Stdout, o.Reader())
		return err
	}
	device, err := os.OpenFile(o.device, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(device, o.Reader())
	return errors.Join(err, device.Close())
}

func (o *heldOutput) discard() { _ = o.Close() }

// sameFile reports whether an input, which may be standard input, is the regular file at a path.
func sameFile(input, path string) bool {
	first, errA := os.Stat(input)
	if input == standardStream {
		first, errA = os.Stdin.Stat()
	}
	second, errB := os.Stat(path)
	return errA == nil && errB == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}
