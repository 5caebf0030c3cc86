package cli

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/kblstep/kblstep/internal/convert"
)

func newDiff() *cobra.Command {
	command := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show what has changed between two harnesses",
		Long: `Show what has changed between two harnesses, each in any format that mapper
reads. Objects are matched by part number, Id and the like, not by XML id.
Order, the ids of points and the spelling of units are no change.`,
		Example: `  mapper diff old.kbl new.kbl
  mapper diff --json harness.kbl harness.stp | jq -r '.changes[].text'`,
		Args: twoInputs("OLD", "NEW"),
	}
	o, flags := newOptionFlags(), command.Flags()
	asJSON := flags.Bool("json", false, "write JSON for scripts")
	failsOnChange := flags.Bool("exit-code", false, "exit with 1 if there is any change")
	o.addStrictFlags(command, "refuse inputs that cause a warning")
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
		comparison, err := comparer{connection: connection, findings: findings, paths: args, asJSON: *asJSON, profile: o.profile}.run(command,
			func(ctx context.Context, engine engine, before, after io.Reader) (convert.Comparison, error) {
				return engine.diff(ctx, before, after, options)
			})
		if err != nil {
			return err
		}
		if err := printChanges(command.OutOrStdout(), comparison, *asJSON); err != nil {
			return err
		}
		if *failsOnChange && len(comparison.Changes) > 0 {
			return exitCode(exitRefused)
		}
		return nil
	}
	return command
}
