package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

type mergeCommand struct {
	*optionFlags
	findings            *findings
	connection          *connectionFlags
	output, base, side  string
	inPlace, writesJSON bool
}

func newMerge() *cobra.Command {
	command := &cobra.Command{
		Use:   "merge ORIGINAL RETURNED",
		Short: "Bring what CAD, PDM or a colleague has changed into the original KBL",
		Long: `Apply what the STEP file RETURNED has changed to the KBL file ORIGINAL, and write
the new KBL. What the STEP file does not state stays as it was. The output is
written whole or not at all. The changes are listed as by diff.

If ORIGINAL may have changed since RETURNED was made, give --base with the KBL
as it was then. RETURNED may then be KBL too. If both have changed one value
differently, nothing is written, and the conflicts are listed.`,
		Example: `  mapper merge harness.kbl from-cad.stp -o harness-new.kbl
  mapper merge today.kbl from-cad.stp --base sent.kbl -o new.kbl --json
  mapper merge mine.kbl yours.kbl --base common.kbl --prefer ours --in-place`,
		Args: twoInputs("ORIGINAL", "RETURNED"),
	}
	m, flags := &mergeCommand{optionFlags: newOptionFlags()}, command.Flags()
	flags.StringVarP(&m.output, "output", "o", "", "`file` to write (default standard output)")
	flags.BoolVar(&m.inPlace, "in-place", false, "replace ORIGINAL with the result, as a merge driver must")
	flags.StringVar(&m.base, "base", "", "the KBL `file` that RETURNED was made from, if ORIGINAL has changed since")
	flags.StringVar(&m.side, "prefer", "", "settle conflicts for a `side`: ours (ORIGINAL) or theirs (RETURNED)")
	completeWith(command, "prefer", "ours", "theirs")
	flags.BoolVar(&m.options.RemoveMissing, "remove-missing", false, "remove the pieces and routes that RETURNED would have shown, but lacks")
	m.addStrictFlags(command, "write nothing if there is a warning, such as that something needs a look")
	flags.BoolVar(&m.writesJSON, "json", false, "list the changes, conflicts and findings as JSON; needs -o or --in-place")
	flags.StringVar(&m.options.KblVersion, "kbl-version", "", kblVersionHelp)
	m.findings = addFindingFlags(command)
	m.addChoiceFlags(command)
	m.addProfileFlag(command)
	m.addRootFlag(command)
	m.addInputFlags(command)
	m.connection = addConnectionFlags(command, "", 0)
	command.RunE = m.run
	return command
}

func (m *mergeCommand) run(command *cobra.Command, paths []string) error {
	if command.Flags().Changed("base") {
		paths = append(paths, m.base)
	}
	options, err := m.checkFlags(paths)
	if err != nil {
		return err
	}
	out, err := createOutput(m.output)
	if err != nil {
		return err
	}
	defer out.discard()
	c := comparer{connection: m.connection, findings: m.findings, paths: paths, profile: m.profile, output: cmp.Or(m.output, standardStream)}
	c.commit = func(ctx context.Context, comparison convert.Comparison) error {
		if m.inPlace && len(comparison.Changes) == 0 && options.GetKblVersion() == "" {
			return nil // the original keeps its layout and its comments
		}
		return out.commit(ctx)
	}
	if m.writesJSON {
		c.printJSON = printMergeJSON
	}
	comparison, err := c.run(command, func(ctx context.Context, engine engine, inputs []io.Reader) (convert.Comparison, error) {
		files := convert.MergeFiles{Original: inputs[0], Returned: inputs[1]}
		if len(inputs) > 2 {
			files.Base = inputs[2]
		}
		return engine.merge(ctx, out, files, options)
	})
	switch {
	case m.writesJSON && err == nil:
		return printMergeJSON(command.OutOrStdout(), comparison)
	case m.writesJSON:
		return err
	case err != nil:
		return cmp.Or(printConflicts(command.ErrOrStderr(), comparison.Conflicts), err)
	case m.findings.quiet:
		return nil
	case isStandardOutput(m.output):
		return printChanges(command.ErrOrStderr(), comparison)
	}
	return printChanges(command.OutOrStdout(), comparison)
}

var sides = map[string]mapperv1.Prefer{"ours": mapperv1.Prefer_PREFER_OURS, "theirs": mapperv1.Prefer_PREFER_THEIRS}

// checkFlags returns the options, and sets the output of a merge in place. Paths has the base last, if there is one.
func (m *mergeCommand) checkFlags(paths []string) (*mapperv1.Options, error) {
	options, err := m.build()
	if err != nil {
		return nil, err
	}
	options.Prefer = sides[m.side]
	hasBase := len(paths) > 2
	switch {
	case hasBase && m.base == "":
		return nil, usagef("--base is given, but names no file")
	case m.base == standardStream && slices.Contains(paths[:2], standardStream):
		return nil, usagef("only one input can be standard input")
	case m.side != "" && options.GetPrefer() == mapperv1.Prefer_PREFER_UNSPECIFIED:
		return nil, usagef("--prefer is %q, but must be ours or theirs", m.side)
	case m.side != "" && !hasBase:
		return nil, usagef("--prefer needs --base, since only three files can have a conflict")
	case m.inPlace && m.output != "":
		return nil, usagef("--in-place and -o exclude each other")
	case m.inPlace:
		m.output = paths[0]
		options.To, err = formatInPlace(paths[0])
	case m.writesJSON && isStandardOutput(m.output):
		return nil, usagef("--json needs -o, since standard output would have the KBL too")
	default:
		options.To, err = mergeFormat(m.output, append([]string{m.profile}, paths...))
	}
	return options, err
}

// mergeFormat checks the output of a merge, and returns the format that its ending promises.
func mergeFormat(destination string, inputs []string) (mapperv1.Format, error) {
	if slices.ContainsFunc(inputs, func(path string) bool { return sameFile(path, destination) }) {
		return 0, usagef("the output %s would overwrite an input; only --in-place replaces the original", destination)
	}
	format, err := formatOfName(destination)
	if format == mapperv1.Format_FORMAT_STEP || format == mapperv1.Format_FORMAT_AP214_JSON {
		return 0, usagef("the result of a merge is KBL, but %s names a STEP file", destination)
	}
	return format, err
}

// formatInPlace returns the format that the original has. It goes by content, since git hands over files without endings.
func formatInPlace(path string) (mapperv1.Format, error) {
	if info, err := os.Stat(path); path == standardStream || err == nil && !info.Mode().IsRegular() {
		return 0, usagef("--in-place needs an original that is a file, but it is %s", inputName(path))
	}
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	format, isPacked, err := convert.FormatOfKBL(file)
	if isPacked {
		return 0, usagef("%s is packed, but the output is plain; give -o in place of --in-place", path)
	}
	return format, err
}
