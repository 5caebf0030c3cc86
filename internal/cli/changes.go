package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// This file has what merge and diff share.

func twoInputs(first, second string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		switch {
		case len(args) != 2:
			return fmt.Errorf("%s takes two inputs: %s and %s", command.Name(), first, second)
		case args[0] == standardStream && args[1] == standardStream:
			return errors.New("only one input can be standard input")
		}
		return nil
	}
}

// comparer runs a job with two inputs.
type comparer struct {
	connection *connectionFlags
	findings   *findings
	paths      []string
	asJSON     bool
	// output is the path of what the job writes, if anything, and profile that of the profile.
	output, profile string
}

type pairWork func(ctx context.Context, engine engine, first, second io.Reader) (convert.Comparison, error)

// run prints and reports the diagnostics. A refusal becomes an exit code.
func (c comparer) run(command *cobra.Command, work pairWork) (comparison convert.Comparison, err error) {
	err = c.findings.during(command, append([]string{c.output, c.profile}, c.paths...), func() error {
		comparison, err = c.open(command.Context(), work)
		file := c.findings.record(c.paths[0], c.output, comparison.Result, err)
		file.SecondInput, file.Changes = diag.Clean(c.paths[1]), comparison.Changes
		return err
	})
	names := [...]string{mapperv1.Input_INPUT_FIRST: inputName(c.paths[0]), mapperv1.Input_INPUT_SECOND: inputName(c.paths[1])}
	for _, input := range []mapperv1.Input{mapperv1.Input_INPUT_FIRST, mapperv1.Input_INPUT_SECOND, mapperv1.Input_INPUT_UNSPECIFIED} {
		isOfOther := func(d *mapperv1.Diagnostic) bool { return d.GetInput() != input }
		c.findings.print(command.ErrOrStderr(), names[input], slices.DeleteFunc(slices.Clone(comparison.Diagnostics), isOfOther))
	}
	if errors.Is(err, diag.ErrRefused) {
		err = exitCode(exitRefused)
		if c.asJSON { // a script wants to know why
			err = cmp.Or(printChanges(command.OutOrStdout(), comparison, true), err)
		}
	}
	return comparison, err
}

func (c comparer) open(ctx context.Context, work pairWork) (convert.Comparison, error) {
	engine, err := c.connection.engine()
	if err != nil {
		return convert.Comparison{}, err
	}
	defer engine.Close()
	ctx, cancel := c.connection.withTimeout(ctx)
	defer cancel()
	var inputs [2]input
	for i, path := range c.paths {
		if inputs[i], err = openInput(ctx, path); err != nil {
			return convert.Comparison{}, err
		}
		defer inputs[i].Close()
	}
	return work(ctx, engine, inputs[0].Reader, inputs[1].Reader)
}

var changeHeadings = map[mapperv1.ChangeKind]string{
	mapperv1.ChangeKind_CHANGE_KIND_ADDED: "Added", mapperv1.ChangeKind_CHANGE_KIND_REMOVED: "Removed",
	mapperv1.ChangeKind_CHANGE_KIND_MOVED: "Moved", mapperv1.ChangeKind_CHANGE_KIND_CHANGED: "Changed",
}

// printChanges writes changes, which are in the order of their kinds, for people or as JSON.
func printChanges(out io.Writer, comparison convert.Comparison, asJSON bool) error {
	if asJSON {
		report := &mapperv1.DiffResponse{Changes: comparison.Changes, Diagnostics: comparison.Diagnostics, Summary: comparison.Summary}
		return convert.WriteJSON(out, report, true)
	}
	buffered := bufio.NewWriter(out)
	for i, change := range comparison.Changes {
		if i == 0 || change.GetKind() != comparison.Changes[i-1].GetKind() {
			fmt.Fprintln(buffered, changeHeadings[change.GetKind()])
		}
		fmt.Fprintln(buffered, " ", change.GetText())
	}
	if len(comparison.Changes) == 0 {
		fmt.Fprintln(buffered, "no change")
	} else {
		fmt.Fprintln(buffered, count(uint64(len(comparison.Changes)), "change"))
	}
	return buffered.Flush()
}
