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
		c, show := comparer{connection: connection, findings: findings, paths: args, profile: o.profile}, printChanges
		if *asJSON {
			c.printJSON, show = printDiffJSON, printDiffJSON
		}
		comparison, err := c.run(command, func(ctx context.Context, engine engine, inputs []io.Reader) (convert.Comparison, error) {
			return engine.diff(ctx, inputs[0], inputs[1], options)
		})
		if err != nil {
			return err
		}
		if err := show(command.OutOrStdout(), comparison); err != nil {
			return err
		}
		if *failsOnChange && len(comparison.Changes) > 0 {
			return exitCode(exitRefused)
		}
		return nil
	}
	return command
}
