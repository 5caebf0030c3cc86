package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

func newValidate() *cobra.Command {
	command := &cobra.Command{
		Use:   "validate INPUT...",
		Short: "Report all the faults of KBL or STEP files",
		Long: `Report all the faults of KBL or STEP files, or of those in a folder. The exit
code is 1 if there is an error. A breach of the schema that convert works around
is an error here.`,
		Example: `  mapper validate harness.kbl
  mapper validate --json assembly.stp | jq '.diagnostics[].code'`,
		Args: someInputs,
	}
	o := newOptionFlags()
	o.addStrictFlags(command, "count a warning as a failure")
	asJSON := command.Flags().Bool("json", false, "write the findings to standard output as JSON")
	findings := addFindingFlags(command)
	o.addProfileFlag(command)
	o.addInputFlags(command)
	connection := addConnectionFlags(command, "", 0)
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		v := validator{command: command, connection: connection, findings: findings, asJSON: *asJSON}
		if v.options, err = o.build(); err != nil {
			return err
		}
		if v.engine, err = connection.engine(); err != nil {
			return err
		}
		defer v.engine.Close()
		return findings.during(command, append([]string{o.profile}, args...), func() error {
			if len(args) > 1 || isFolder(args[0]) {
				return v.many(args)
			}
			return v.one(args[0])
		})
	}
	return command
}

// validator validates files under one set of options.
type validator struct {
	command    *cobra.Command
	engine     engine
	connection *connectionFlags
	options    *mapperv1.Options
	findings   *findings
	asJSON     bool
}

func (v validator) one(path string) error {
	result, err := v.validate(source{path: path})
	if err == nil && v.asJSON {
		err = convert.WriteJSON(v.command.OutOrStdout(), &mapperv1.ValidateResponse{Diagnostics: result.Diagnostics, Summary: result.Summary},
			true)
	}
	if err == nil && !result.Summary.GetValid() {
		return exitCode(exitRefused)
	}
	return err
}

// many goes on after a file that fails. The exit code is the highest of any file.
func (v validator) many(args []string) error {
	if slices.Contains(args, standardStream) {
		return usagef("standard input cannot be one of several inputs")
	}
	sources, _ := findSources(args, "")
	if len(sources) == 0 {
		return usagef("there is no file to validate; in a folder, these endings count: %s", folderEndings())
	}
	v.findings.keepsAll = v.asJSON
	code := exitDone
	for _, from := range sources {
		result, err := v.validate(from)
		switch {
		case v.command.Context().Err() != nil:
			return v.command.Context().Err()
		case err != nil:
			fmt.Fprintf(v.command.ErrOrStderr(), "%s: error: %s\n", inputName(from.path), describe(err))
			code = max(code, codeOf(err))
		case !result.Summary.GetValid():
			code = max(code, exitRefused)
		}
	}
	if v.asJSON {
		return cmp.Or[error](convert.WriteJSON(v.command.OutOrStdout(), &v.findings.report, true), exitCode(code))
	}
	return exitCode(code)
}

// validate records the findings, and prints them unless JSON is wanted. Faults are no error.
func (v validator) validate(from source) (result convert.Result, err error) {
	defer func() { v.findings.record(from.path, "", result, err) }()
	if from.err != nil {
		return result, from.err
	}
	ctx, cancel := v.connection.withTimeout(v.command.Context())
	defer cancel()
	in, err := openInput(ctx, from.path)
	if err != nil {
		return result, err
	}
	defer in.Close()
	if result, err = v.engine.validate(ctx, in.Reader, v.options); err != nil && !errors.Is(err, diag.ErrRefused) {
		return result, err
	}
	if v.asJSON {
		return result, nil
	}
	v.findings.print(v.command.ErrOrStderr(), in.name, result.Diagnostics)
	verdict, s := "valid", result.Summary
	if s == nil { // a server has turned it away
		_, err = fmt.Fprintf(v.command.OutOrStdout(), "%s: not checked\n", in.name)
		return result, err
	}
	if !s.GetValid() {
		verdict = "not valid"
	}
	_, err = fmt.Fprintf(v.command.OutOrStdout(), "%s: %s, %s, %s\n",
		in.name, verdict, count(s.GetErrors(), "error"), count(s.GetWarnings(), "warning"))
	return result, err
}
