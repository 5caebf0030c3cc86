package cli

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

func newMerge() *cobra.Command {
	command := &cobra.Command{
		Use:   "merge ORIGINAL RETURNED",
		Short: "Bring what CAD or PDM has changed into the original KBL",
		Long: `Apply what the STEP file RETURNED has changed to the KBL file ORIGINAL, from
which it was made, and write the new KBL. What the STEP file does not state stays
as it was. The inputs are never changed, and the output is written whole or not
at all. The changes are listed as by diff.`,
		Example: `  mapper merge harness.kbl from-cad.stp -o harness-new.kbl
  mapper merge harness.kbl from-cad.stp -o new.kbl --remove-missing --json`,
		Args: twoInputs("ORIGINAL", "RETURNED"),
	}
	o, flags := newOptionFlags(), command.Flags()
	destination := flags.StringP("output", "o", "", "`file` to write (default standard output)")
	flags.BoolVar(&o.options.RemoveMissing, "remove-missing", false, "remove the pieces and routes that RETURNED would have shown, but lacks")
	o.addStrictFlags(command, "write nothing if there is a warning, such as that something needs a look")
	asJSON := flags.Bool("json", false, "list the changes and findings as JSON; needs -o")
	flags.StringVar(&o.options.KblVersion, "kbl-version", "", kblVersionHelp)
	findings := addFindingFlags(command)
	o.addChoiceFlags(command)
	o.addProfileFlag(command)
	o.addRootFlag(command)
	o.addInputFlags(command)
	connection := addConnectionFlags(command, "", 0)
	command.RunE = func(command *cobra.Command, args []string) error {
		options, err := o.build()
		if err != nil {
			return err
		}
		toFile := !isStandardOutput(*destination)
		if options.To, err = mergeFormat(*destination, append([]string{o.profile}, args...)); err != nil {
			return err
		}
		if *asJSON && !toFile {
			return usagef("--json needs -o, since standard output would have the KBL too")
		}
		out, err := createOutput(*destination)
		if err != nil {
			return err
		}
		defer out.discard()
		c := comparer{connection: connection, findings: findings, paths: args, asJSON: *asJSON, profile: o.profile}
		c.output = cmp.Or(*destination, standardStream)
		comparison, err := c.run(command,
			func(ctx context.Context, engine engine, original, returned io.Reader) (convert.Comparison, error) {
				comparison, err := engine.merge(ctx, out, original, returned, options)
				if err == nil {
					err = out.commit(ctx)
				}
				return comparison, err
			})
		if err != nil || findings.quiet && !*asJSON {
			return err
		}
		if !toFile {
			return printChanges(command.ErrOrStderr(), comparison, false)
		}
		return printChanges(command.OutOrStdout(), comparison, *asJSON)
	}
	return command
}

// mergeFormat checks the output of a merge, and returns the format that its ending promises.
func mergeFormat(destination string, inputs []string) (mapperv1.Format, error) {
	if slices.ContainsFunc(inputs, func(path string) bool { return sameFile(path, destination) }) {
		return 0, usagef("the output %s would overwrite an input", destination)
	}
	format, err := formatOfName(destination)
	if format == mapperv1.Format_FORMAT_STEP || format == mapperv1.Format_FORMAT_AP214_JSON {
		return 0, usagef("the result of a merge is KBL, but %s names a STEP file", destination)
	}
	return format, err
}
