package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

func newValidate() *cobra.Command {
	command := &cobra.Command{
		Use:   "validate INPUT",
		Short: "Report all the faults of a KBL or STEP file",
		Long: `Report all the faults of a KBL or STEP file. The exit code is 1 if there is an
error. A breach of the schema that convert works around is an error here.`,
		Example: `  mapper validate harness.kbl
  mapper validate --json assembly.stp | jq '.diagnostics[].code'`,
		Args: oneInput,
	}
	o := newOptionFlags()
	command.Flags().BoolVar(&o.options.Strict, "strict", false, "count a warning as a failure")
	asJSON := command.Flags().Bool("json", false, "write the findings to standard output as JSON")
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
		result, err := engine.validate(ctx, in.Reader, options)
		if err != nil && !errors.Is(err, diag.ErrRefused) {
			return err
		}
		if err := printFindings(command, in.name, result, *asJSON); err != nil {
			return err
		}
		if !result.Summary.GetValid() {
			return exitCode(exitRefused)
		}
		return nil
	}
	return command
}

func printFindings(command *cobra.Command, file string, result convert.Result, asJSON bool) error {
	if asJSON {
		return convert.WriteJSON(
			command.OutOrStdout(),
			&mapperv1.ValidateResponse{Diagnostics: result.Diagnostics, Summary: result.Summary},
			true,
		)
	}
	printDiagnostics(command.ErrOrStderr(), file, result.Diagnostics)
	verdict := "valid"
	if !result.Summary.GetValid() {
		verdict = "not valid"
	}
	_, err := fmt.Fprintf(
		command.OutOrStdout(),
		"%s: %s, %s, %s\n",
		file,
		verdict,
		count(result.Summary.GetErrors(), "error"),
		count(result.Summary.GetWarnings(), "warning"),
	)
	return err
}
