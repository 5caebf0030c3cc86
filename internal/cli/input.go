package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/kblstep/kblstep/internal/diag"
)

// standardStream stands for standard input or output.
const standardStream = "-"

// input is an open file. A regular one is an *io.SectionReader, which is read in place.
type input struct {
	io.Reader
	watched watchedFile
	// name is for messages.
	name string
	// size is 0 for a stream.
	size int64
}

func inputName(path string) string {
	if path == standardStream {
		return "<stdin>"
	}
	return diag.Clean(path)
}

// openInput opens a file or a stream. Reading a stream ends with ctx, even if nothing arrives.
func openInput(ctx context.Context, path string) (input, error) {
	file := os.Stdin
	if path != standardStream {
		var err error
		if file, err = unlessEnded(ctx, func() (*os.File, error) { return os.Open(path) }); err != nil {
			return input{}, err
		}
	}
	watched := watchedFile{file, new(atomic.Int64)}
	opened := input{watched: watched, name: inputName(path)}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = usagef("%s is a folder", path)
	}
	if err != nil {
		return input{}, errors.Join(err, file.Close())
	}
	if path != standardStream && info.Mode().IsRegular() && info.Size() > 0 { // standard input may have been read in part
		opened.Reader, opened.size = io.NewSectionReader(watched, 0, info.Size()), info.Size()
		return opened, nil
	}
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.CopyBuffer(writer, watched, make([]byte, 256<<10))
		writer.CloseWithError(err)
	}()
	opened.Reader = reader
	return opened, nil
}

// unlessEnded makes a call that may block for ever, as on a FIFO, and leaves it behind when ctx ends.
func unlessEnded[T any](ctx context.Context, call func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = call()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func (i input) Close() { _ = i.watched.file.Close() } // it was only read

// watchedFile notes where it was last read, for the line of progress.
type watchedFile struct {
	file     *os.File
	position *atomic.Int64
}

func (w watchedFile) Read(buffer []byte) (int, error) {
	n, err := w.file.Read(buffer)
	w.position.Add(int64(n))
	return n, err
}

func (w watchedFile) ReadAt(buffer []byte, offset int64) (int, error) {
	n, err := w.file.ReadAt(buffer, offset)
	w.position.Store(offset + int64(n))
	return n, err
}

func someInputs(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New(`name an input, or "-" for standard input`)
	}
	return nil
}

func oneInput(command *cobra.Command, args []string) error {
	if len(args) > 1 {
		return errors.New(command.Name() + " takes one input")
	}
	return someInputs(command, args)
}
