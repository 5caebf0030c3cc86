package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

func newInspect() *cobra.Command {
	command := &cobra.Command{
		Use:   "inspect INPUT",
		Short: "Show what is in a KBL or STEP file",
		Long: `Show a summary of a KBL or STEP file, who wrote it, its title block, the modules
that can be chosen, its assembly tree with quantities, each part's classes and
documents, and how its files relate.`,
		Example: `  mapper inspect harness.kbl
  mapper inspect --json assembly.stp | jq -r '.documents[].file_name'`,
		Args: oneInput,
	}
	o := newOptionFlags()
	asJSON := command.Flags().Bool("json", false, "write JSON for scripts")
	o.addChoiceFlags(command)
	o.addProfileFlag(command)
	o.addInputFlags(command)
	connection := addConnectionFlags(command, "", 0)
	command.RunE = func(command *cobra.Command, args []string) error {
		options, err := o.build()
		if err != nil {
			return err
		}
		engine, err := connection.engine()
		if err != nil {
			return err
		}
		defer engine.Close()
		ctx, cancel := connection.withTimeout(command.Context())
		defer cancel()
		in, err := openInput(ctx, args[0])
		if err != nil {
			return err
		}
		defer in.Close()
		description, err := engine.inspect(ctx, in.Reader, options)
		inspection := cmp.Or(description.Inspection, &mapperv1.Inspection{})
		inspection.Diagnostics = description.Diagnostics
		switch {
		case errors.Is(err, diag.ErrRefused):
			printDiagnostics(command.ErrOrStderr(), in.name, inspection.GetDiagnostics())
			return exitCode(exitRefused)
		case err != nil:
			return err
		case *asJSON:
			return convert.WriteJSON(command.OutOrStdout(), inspection, true)
		}
		if err := printInspection(command.OutOrStdout(), in.name, inspection); err != nil {
			return err
		}
		var ofChoice, ofFile []*mapperv1.Diagnostic // validate knows nothing of a choice
		for _, diagnostic := range inspection.GetDiagnostics() {
			if code := diag.Code(diagnostic.GetCode()); code == diag.DoubtfulChoice || code == diag.ObjectDropped {
				ofChoice = append(ofChoice, diagnostic)
			} else {
				ofFile = append(ofFile, diagnostic)
			}
		}
		printDiagnostics(command.ErrOrStderr(), in.name, ofChoice)
		if warnings := countWarnings(ofFile); warnings > 0 {
			fmt.Fprintf(command.ErrOrStderr(), "%s: %s; 'mapper validate' says more\n", in.name, count(warnings, "warning"))
		}
		return nil
	}
	return command
}

func countWarnings(diagnostics []*mapperv1.Diagnostic) (warnings uint64) {
	for _, diagnostic := range diagnostics {
		if diagnostic.GetSeverity() == mapperv1.Severity_SEVERITY_WARNING {
			warnings += diagnostic.GetCount()
		}
	}
	return warnings
}
