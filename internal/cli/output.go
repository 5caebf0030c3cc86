package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/kblstep/kblstep/internal/support/spool"
)

// output is written whole or not at all: nothing reaches its destination before commit.
type output interface {
	io.Writer
	// commit gives up waiting for a reader when the context ends.
	commit(ctx context.Context) error
	// discard removes what has not been committed.
	discard()
}

func createOutput(path string) (output, error) {
	if isStandardOutput(path) {
		return &heldOutput{stream: os.Stdout}, nil
	}
	target, descriptor := followLinks(path)
	if descriptor == "2" {
		return &heldOutput{stream: os.Stderr}, nil
	}
	// Neither a device nor a pipe can be replaced, nor a file that the caller holds open.
	if info, err := os.Stat(target); descriptor != "" || err == nil && !info.Mode().IsRegular() {
		return &heldOutput{device: target}, nil
	}
	out := &fileOutput{folder: filepath.Dir(target), path: target}
	defer out.discard()
	return out, cmp.Or(checkReplaceable(target), out.open()) // fail now, not after the work
}

func isStandardOutput(path string) bool {
	_, descriptor := followLinks(path)
	return path == "" || path == standardStream || descriptor == "1"
}

var descriptorPath = regexp.MustCompile(`^/(?:dev|proc/(?:self|` + strconv.Itoa(os.Getpid()) + `))/fd/(\d+)$`)

// followLinks returns where a path leads, whether or not a file is there. It stops at a path that stands
// for one of our descriptors, and returns its number too.
func followLinks(path string) (target, descriptor string) {
	const mostLinks = 40
	for range mostLinks {
		if match := descriptorPath.FindStringSubmatch(path); match != nil {
			return path, match[1]
		}
		link, err := os.Readlink(path)
		if err != nil {
			break
		}
		if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(link) {
			link = filepath.Join(folder, link)
		}
		path = link
	}
	return path, ""
}

// checkReplaceable refuses what a rename would replace, though it should not be written to.
func checkReplaceable(path string) error {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
		return nil //nolint:nilerr // there is nothing to replace, or the writing will fail for the same cause
	case info.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder", path)
	case !info.Mode().IsRegular():
		return fmt.Errorf("cannot write %s: it is no regular file", path)
	case info.Mode().Perm()&0o222 == 0 || !mayWrite(path):
		return fmt.Errorf("cannot write %s: it is read-only", path)
	}
	return nil
}

// fileOutput is a temporary file beside its destination, which it replaces in one step. The file is
// made by the first write, so that a process that is killed while it works leaves none.
type fileOutput struct {
	// folder has the temporary file. Path is on the same file system, and may be set until commit.
	folder, path string
	file         *os.File
	closed       bool
	syncer       syncer
}

func (o *fileOutput) open() (err error) {
	if o.file == nil {
		name := filepath.Join(o.folder, ".mapper-"+rand.Text())
		o.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) //nolint:gosec // the umask decides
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
	n, err := o.file.Write(data)
	o.syncer.wrote(o.file, n)
	return n, err
}

// close ends the writing.
func (o *fileOutput) close() error {
	if err := o.open(); err != nil || o.closed {
		return err
	}
	o.closed = true
	err := o.syncer.finish(o.file) // or a crash could leave the name on an empty file
	return errors.Join(err, o.file.Close())
}

func (o *fileOutput) commit(ctx context.Context) error {
	if err := o.close(); err != nil {
		return err
	}
	if target, _ := followLinks(o.path); target != o.path {
		return o.copyTo(ctx, target) // it may be on another file system
	}
	if err := checkReplaceable(o.path); err != nil {
		return err
	}
	if replaced, err := os.Stat(o.path); err == nil {
		keepOwner(o.file.Name(), replaced)
		_ = os.Chmod(o.file.Name(), replaced.Mode().Perm()) // some file systems have no modes
	}
	return os.Rename(o.file.Name(), o.path)
}

func (o *fileOutput) copyTo(ctx context.Context, path string) error {
	out, err := createOutput(path)
	if err != nil {
		return err
	}
	defer out.discard()
	written, err := os.Open(o.file.Name())
	if err != nil {
		return err
	}
	defer written.Close()
	if _, err := io.Copy(out, written); err != nil {
		return err
	}
	return out.commit(ctx)
}

func (o *fileOutput) discard() {
	if o.file != nil {
		_ = o.file.Close()
		_ = os.Remove(o.file.Name()) // after commit there is none
		o.file = nil
	}
}

// heldOutput is spooled, then copied to a standard stream, or else appended to a device.
type heldOutput struct {
	spool.Spool
	stream *os.File
	device string
}

func (o *heldOutput) commit(ctx context.Context) error {
	held := o.Reader()
	_, err := unlessEnded(ctx, func() (int64, error) {
		if o.stream != nil {
			return io.Copy(o.stream, held)
		}
		device, err := os.OpenFile(o.device, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return 0, err
		}
		written, err := io.Copy(device, held)
		return written, errors.Join(err, device.Close())
	})
	return err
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

// namesSameFile is sameFile, also for a file that is not there yet.
func namesSameFile(a, b string) bool {
	first, errA := filepath.Abs(a)
	second, errB := filepath.Abs(b)
	return sameFile(a, b) || a != "" && (errA == nil && errB == nil && first == second || isStandardOutput(a) && isStandardOutput(b))
}
