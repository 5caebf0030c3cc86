package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

func newView() *cobra.Command {
	command := &cobra.Command{
		Use:   "view INPUT",
		Short: "Write a web page that shows a harness in 3D",
		Long: `Write one HTML page that shows a KBL or STEP file: the harness in 3D, its title
block, assembly tree, parts, documents and diagnostics. The page needs no network
and no other file.`,
		Example: `  mapper view harness.kbl -o harness.html
  mapper view harness.kbl --against old.kbl -o changes.html`,
		Args: oneInput,
	}
	o, flags := newOptionFlags(), command.Flags()
	destination := flags.StringP("output", "o", "", "`file` to write (default standard output)")
	against := flags.String("against", "", "mark what has changed since this earlier `file`")
	findings := addFindingFlags(command)
	o.addChoiceFlags(command)
	o.addProfileFlag(command)
	o.addRootFlag(command)
	o.addInputFlags(command)
	connection := addConnectionFlags(command, "", 0)
	// Scripts that set MAPPER_SERVER for other commands rely on view to work without that server, which may lack the RPC.
	flags.Lookup("server").Annotations = map[string][]string{typedOnly: nil}
	command.RunE = func(command *cobra.Command, args []string) error {
		options, err := o.build()
		if err != nil {
			return err
		}
		v := viewer{command: command, connection: connection, options: options, findings: findings}
		v.output = cmp.Or(*destination, standardStream)
		inputs := []string{o.profile, args[0], *against}
		switch {
		case slices.ContainsFunc(inputs, func(path string) bool { return sameFile(path, v.output) }):
			return usagef("the output %s would overwrite an input", v.output)
		case isStandardOutput(v.output) && isTerminal(command.OutOrStdout()):
			return usagef("the page is no text for a terminal; name a file with -o, such as page.html")
		case args[0] == standardStream && *against == standardStream:
			return usagef("only one input can be standard input")
		}
		if v.out, err = createOutput(v.output); err != nil {
			return err
		}
		defer v.out.discard()
		if *against != "" {
			return v.compare(*against, args[0], o.profile)
		}
		return findings.during(command, append(inputs, v.output), func() error { return v.show(args[0]) })
	}
	return command
}

type viewer struct {
	command    *cobra.Command
	connection *connectionFlags
	options    *mapperv1.Options
	findings   *findings
	output     string // the path
	out        output
}

// named leaves out the folder, since a page is passed on to others.
func named(in io.Reader, path string) convert.Named {
	return convert.Named{Reader: in, Name: filepath.Base(inputName(path))}
}

func (v viewer) show(path string) error {
	ctx, cancel := v.connection.withTimeout(v.command.Context())
	defer cancel()
	engine, err := v.connection.engine()
	if err != nil {
		return err
	}
	defer engine.Close()
	in, err := openInput(ctx, path)
	if err != nil {
		return err
	}
	defer in.Close()
	result, err := engine.view(ctx, v.out, named(in.Reader, path), v.options)
	if err == nil {
		err = v.out.commit(ctx)
	}
	v.findings.record(path, v.output, result, err)
	v.findings.print(v.command.ErrOrStderr(), in.name, result.Diagnostics)
	if errors.Is(err, diag.ErrRefused) {
		return exitCode(exitRefused)
	}
	return err
}

func (v viewer) compare(old, path, profile string) error {
	c := comparer{connection: v.connection, findings: v.findings, paths: []string{old, path}, output: v.output, profile: profile}
	c.commit = func(ctx context.Context, _ convert.Comparison) error { return v.out.commit(ctx) }
	_, err := c.run(v.command, func(ctx context.Context, engine engine, inputs []io.Reader) (convert.Comparison, error) {
		return engine.viewAgainst(ctx, v.out, named(inputs[0], old), named(inputs[1], path), v.options)
	})
	return err
}
