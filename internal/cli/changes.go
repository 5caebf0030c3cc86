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

// comparer runs a job with two inputs, and perhaps a base.
type comparer struct {
	connection *connectionFlags
	findings   *findings
	paths      []string
	// output is the path of what the job writes, if anything, and profile that of the profile.
	output, profile string
	// commit, if set, follows work that has succeeded. The inputs are closed by then, so it may replace one.
	commit func(context.Context, convert.Comparison) error
	// printJSON, if set, tells a script why an input was refused.
	printJSON func(io.Writer, convert.Comparison) error
}

type comparerWork func(ctx context.Context, engine engine, inputs []io.Reader) (convert.Comparison, error)

// run prints and reports the diagnostics. A refusal becomes an exit code.
func (c comparer) run(command *cobra.Command, work comparerWork) (comparison convert.Comparison, err error) {
	names := map[mapperv1.Input]string{}
	inputs := []mapperv1.Input{mapperv1.Input_INPUT_FIRST, mapperv1.Input_INPUT_SECOND, mapperv1.Input_INPUT_BASE}
	for i, path := range c.paths {
		names[inputs[i]] = inputName(path)
	}
	err = c.findings.during(command, append([]string{c.output, c.profile}, c.paths...), func() error {
		ctx, cancel := c.connection.withTimeout(command.Context())
		defer cancel()
		if comparison, err = c.open(ctx, work); err == nil && c.commit != nil {
			err = c.commit(ctx, comparison)
		}
		file := c.findings.record(c.paths[0], c.output, comparison.Result, err)
		file.SecondInput, file.Changes, file.Conflicts = diag.Clean(c.paths[1]), comparison.Changes, comparison.Conflicts
		if len(c.paths) > 2 {
			file.BaseInput = diag.Clean(c.paths[2])
		}
		return err
	})
	for _, input := range append(inputs, mapperv1.Input_INPUT_UNSPECIFIED) {
		isOfOther := func(d *mapperv1.Diagnostic) bool { return d.GetInput() != input }
		c.findings.print(command.ErrOrStderr(), names[input], slices.DeleteFunc(slices.Clone(comparison.Diagnostics), isOfOther))
	}
	if errors.Is(err, diag.ErrRefused) {
		err = exitCode(exitRefused)
		if c.printJSON != nil {
			err = cmp.Or(c.printJSON(command.OutOrStdout(), comparison), err)
		}
	}
	return comparison, err
}

func (c comparer) open(ctx context.Context, work comparerWork) (convert.Comparison, error) {
	engine, err := c.connection.engine()
	if err != nil {
		return convert.Comparison{}, err
	}
	defer engine.Close()
	var readers []io.Reader
	for _, path := range c.paths {
		input, err := openInput(ctx, path)
		if err != nil {
			return convert.Comparison{}, err
		}
		defer input.Close()
		readers = append(readers, input.Reader)
	}
	return work(ctx, engine, readers)
}

func printDiffJSON(out io.Writer, c convert.Comparison) error {
	return convert.WriteJSON(out, &mapperv1.DiffResponse{Changes: c.Changes, Diagnostics: c.Diagnostics, Summary: c.Summary}, true)
}

func printMergeJSON(out io.Writer, c convert.Comparison) error {
	report := &mapperv1.MergeReport{Changes: c.Changes, Diagnostics: c.Diagnostics, Summary: c.Summary, Conflicts: c.Conflicts}
	return convert.WriteJSON(out, report, true)
}

var conflictHeadings = map[mapperv1.Prefer]string{
	mapperv1.Prefer_PREFER_UNSPECIFIED: "Conflicts",
	mapperv1.Prefer_PREFER_OURS:        "Conflicts, settled for ours",
	mapperv1.Prefer_PREFER_THEIRS:      "Conflicts, settled for theirs",
}

func printConflicts(out io.Writer, conflicts []*mapperv1.Conflict) error {
	buffered := bufio.NewWriter(out)
	for i, conflict := range conflicts {
		if i == 0 {
			fmt.Fprintln(buffered, conflictHeadings[conflict.GetPreferred()])
		}
		fmt.Fprintln(buffered, " ", conflict.GetText())
	}
	return buffered.Flush()
}

var changeHeadings = map[mapperv1.ChangeKind]string{
	mapperv1.ChangeKind_CHANGE_KIND_ADDED: "Added", mapperv1.ChangeKind_CHANGE_KIND_REMOVED: "Removed",
	mapperv1.ChangeKind_CHANGE_KIND_MOVED: "Moved", mapperv1.ChangeKind_CHANGE_KIND_CHANGED: "Changed",
}

// printChanges writes conflicts and changes for people. The changes are in the order of their kinds.
func printChanges(out io.Writer, comparison convert.Comparison) error {
	if err := printConflicts(out, comparison.Conflicts); err != nil {
		return err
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
