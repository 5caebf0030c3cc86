package cli

import (
	"cmp"
	"context"
	"errors"
	"runtime"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

func newConvert() *cobra.Command {
	command := &cobra.Command{
		Use:   "convert INPUT...",
		Short: "Convert KBL to STEP, or STEP to KBL",
		Long: `Convert KBL to STEP, or STEP to KBL. The format is told by the content, and
gzip, zip and .hcv files are unpacked. "-" is standard input. An output is
written whole or not at all.

With several inputs or a folder, -o names a folder. A file that fails does not
stop the others, and no output replaces an input or another output.`,
		Example: `  mapper convert harness.kbl -o harness.stp
  mapper convert harness.kbl --solids -o harness.stp
  mapper convert assembly.stp --profile house.yaml -o assembly.kbl
  mapper convert exports/ -o step/
  mapper convert harness.kbl --server localhost:50051 > harness.stp`,
		Args: someInputs,
	}
	o, flags := newOptionFlags(), command.Flags()
	destination := flags.StringP("output", "o", "", "file or folder `path` to write (default standard output)")
	flags.StringVar(&o.to, "to", "", "`format` to write: step, kbl, kbl-json or ap214-json (default by the ending of -o, else the other one)")
	flags.BoolVar(&o.options.Solids, "solids", false, "write bundles as solid tubes, and boxes for parts without geometry")
	o.addStrictFlags(command, "refuse an input that causes a warning")
	flags.BoolVar(&o.options.NativeOnly, "native-only", false, "leave out what AP214 has no place for, instead of carrying it")
	flags.StringVar(&o.options.KblVersion, "kbl-version", "", kblVersionHelp)
	o.addChoiceFlags(command)
	o.addProfileFlag(command)
	o.addRootFlag(command)
	jobs := flags.IntP("jobs", "j", min(runtime.GOMAXPROCS(0), 4), "most files at work at once")
	findings := addFindingFlags(command)
	o.addInputFlags(command)
	connection := addConnectionFlags(command, "", 0)
	completeWith(command, "to", "step", "kbl", "kbl-json", "ap214-json")
	completeWith(command, "kbl-version", "2.5", "2.4")
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		c := converter{connection: connection, profile: o.profile}
		if c.options, err = o.build(); err != nil {
			return err
		}
		if *jobs < 1 {
			return usagef("--jobs must be at least 1")
		}
		if c.engine, err = connection.engine(); err != nil {
			return err
		}
		defer c.engine.Close()
		c.console = newConsole(command.ErrOrStderr(), findings)
		c.console.withSolids = c.options.GetSolids()
		defer c.console.close()
		return findings.during(command, append([]string{o.profile, cmp.Or(*destination, standardStream)}, args...), func() error {
			if len(args) > 1 || isFolder(args[0]) || namesFolder(*destination) {
				return c.many(command.Context(), args, *destination, *jobs)
			}
			return c.one(command.Context(), args[0], *destination)
		})
	}
	return command
}

// converter converts files under one set of options. It is safe for concurrent use.
type converter struct {
	engine     engine
	connection *connectionFlags
	options    *mapperv1.Options
	profile    string // the path
	console    *console
}

func (c converter) one(ctx context.Context, path, destination string) error {
	if sameFile(path, destination) || c.profile != "" && sameFile(c.profile, destination) {
		return usagef("the output %s would overwrite an input", destination)
	}
	if c.options.GetTo() == mapperv1.Format_FORMAT_UNSPECIFIED {
		var err error
		if c.options.To, err = formatOfName(destination); err != nil {
			return err
		}
	}
	out, err := createOutput(destination)
	if err != nil {
		c.console.record(path, "", convert.Result{}, err)
		return err
	}
	defer out.discard()
	ctx, cancel := c.connection.withTimeout(ctx) // it covers the wait for a reader too
	defer cancel()
	result, err := c.convert(ctx, out, path)
	c.console.close() // the output may go to the same terminal
	if err == nil {
		err = out.commit(ctx) // first, since a reader of the messages that has gone away ends the process
	}
	c.console.report(path, destination, result, err)
	if errors.Is(err, diag.ErrRefused) {
		return exitCode(exitRefused)
	}
	return err
}

// convert writes to an output, but does not commit it.
func (c converter) convert(ctx context.Context, out output, path string) (convert.Result, error) {
	ctx, cancel := c.connection.withTimeout(ctx)
	defer cancel()
	in, err := openInput(ctx, path)
	if err != nil {
		return convert.Result{}, err
	}
	defer in.Close()
	task := c.console.begin(in, c.connection.address != "")
	defer c.console.end(task)
	return c.engine.convert(ctx, task.watch(out), in.Reader, c.options, task.enter)
}
