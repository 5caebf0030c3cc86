package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"

	"golang.org/x/sync/errgroup"

	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// converted is the work on one file of a batch, up to the naming of its output.
type converted struct {
	out    *fileOutput
	result convert.Result
	err    error
	ready  chan struct{}
}

// many converts in parallel, but names outputs and reports in the order of the inputs, so that
// neither depends on timing. The exit code is the highest of any file.
func (c converter) many(ctx context.Context, args []string, folder string, jobs int) error {
	sources, passedOver, err := prepareBatch(args, folder)
	if err != nil {
		return err
	}
	signal.Ignore(syscall.SIGPIPE) // a reader of the messages that goes away must not stop the batch
	c.console.expect(len(sources))
	work := make([]converted, len(sources))
	for i := range work {
		work[i] = converted{out: &fileOutput{folder: folder}, ready: make(chan struct{})}
	}
	taken := claimsOf(sources)
	taken.add(c.profile, "the profile")
	go func() {
		var workers errgroup.Group
		workers.SetLimit(jobs)
		for i := range work {
			workers.Go(func() error {
				c.convertAhead(ctx, sources[i], &work[i])
				return nil
			})
		}
	}()
	code, done := exitDone, 0
	for i, source := range sources {
		<-work[i].ready
		if fileCode := c.finish(ctx, source, &work[i], taken); fileCode == exitDone {
			done++
		} else {
			code = max(code, fileCode)
		}
		work[i].out.discard()
		work[i].result = convert.Result{}
	}
	c.console.total(done, len(sources), passedOver)
	if err := ctx.Err(); err != nil && done < len(sources) {
		return err
	}
	return exitCode(code)
}

func prepareBatch(args []string, folder string) (sources []source, passedOver int, err error) {
	if folder == "" || folder == standardStream {
		return nil, 0, usagef("several inputs, or a folder, need an output folder: -o FOLDER")
	}
	if slices.Contains(args, standardStream) {
		return nil, 0, usagef("standard input has no name to give its output; name a file with -o")
	}
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return nil, 0, usagef("several inputs, or a folder, need an output folder, but %s is a file", folder)
	}
	sources, passedOver = findSources(args, folder)
	if len(sources) == 0 {
		return nil, 0, usagef("there is no file to convert; in a folder, these endings count: %s", folderEndings())
	}
	return sources, passedOver, os.MkdirAll(folder, 0o777) //nolint:gosec // the umask decides
}

func (c converter) convertAhead(ctx context.Context, from source, work *converted) {
	defer close(work.ready)
	defer func() {
		if cause := recover(); cause != nil { // one file must not end the others
			work.err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	work.err = errors.Join(from.err, ctx.Err())
	if work.err == nil {
		work.result, work.err = c.convert(ctx, work.out, from.path)
	}
	if work.err == nil {
		work.err = work.out.close() // many may wait for one slow file
	}
}

// finish gives an output its name, reports on the file, and returns its exit code.
func (c converter) finish(ctx context.Context, from source, work *converted, taken claims) int {
	name, err := inputName(from.path), work.err
	if err == nil {
		work.out.path = filepath.Join(work.out.folder, from.stem+formats[work.result.Summary.GetOutputFormat()].ending)
		err = taken.commit(ctx, work.out, "the output of "+name)
	}
	c.console.report(from.path, work.out.path, work.result, err)
	if errors.Is(err, diag.ErrRefused) {
		return exitRefused
	}
	if err != nil && ctx.Err() == nil {
		c.console.println(fmt.Sprintf("%s: error: %s", name, describe(err)))
	}
	return codeOf(err)
}

// claims are the files that no output may replace. They are known by identity, not by name, so that
// links and file systems that ignore case cannot hide one. The key is their size.
type claims map[int64][]claim

type claim struct {
	file os.FileInfo
	what string
}

func claimsOf(inputs []source) claims {
	taken := claims{}
	for _, input := range inputs {
		taken.add(input.path, "an input")
	}
	return taken
}

func (c claims) add(path, what string) {
	if info, err := os.Stat(path); err == nil {
		c[info.Size()] = append(c[info.Size()], claim{info, what})
	}
}

// commit commits an output unless its place is claimed, and claims it.
func (c claims) commit(ctx context.Context, out *fileOutput, what string) error {
	if info, err := os.Stat(out.path); err == nil {
		for _, known := range c[info.Size()] {
			if os.SameFile(info, known.file) {
				return usagef("%s is not written: it is %s", out.path, known.what)
			}
		}
	}
	if err := os.MkdirAll(filepath.Dir(out.path), 0o777); err != nil { //nolint:gosec // the umask decides
		return err
	}
	if err := out.commit(ctx); err != nil {
		return err
	}
	c.add(out.path, what)
	return nil
}
