package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// findings prints diagnostics, and keeps them for a report. It is not safe for concurrent use.
type findings struct {
	quiet, verbose bool
	reportPath     string
	keepsAll       bool // even without a path
	report         mapperv1.Report
	out            output
}

func addFindingFlags(command *cobra.Command) *findings {
	f, flags := &findings{}, command.Flags()
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print only warnings and errors")
	flags.BoolVar(&f.verbose, "verbose", false, "list repeated diagnostics on a terminal too, instead of counting them")
	flags.StringVar(&f.reportPath, "report", "", "write the summaries and diagnostics to this `file` as JSON")
	return f
}

// during runs some work, and then writes the report, whatever has come of it. Others are the paths
// that the report must not replace.
func (f *findings) during(command *cobra.Command, others []string, work func() error) (err error) {
	if f.reportPath == "" {
		return work()
	}
	if slices.ContainsFunc(others, func(path string) bool { return namesSameFile(path, f.reportPath) }) {
		return usagef("the report %s would overwrite an input or the output", f.reportPath)
	}
	if _, isHarness := stemOf(filepath.Base(f.reportPath)); isHarness { // as when a forgotten name makes the first input the report
		return usagef("--report names %s, but a report is JSON, and no KBL or STEP file", f.reportPath)
	}
	if f.out, err = createOutput(f.reportPath); err != nil {
		return err
	}
	defer f.out.discard()
	if err = work(); codeOf(err) == exitUsage {
		return err
	}
	if slices.ContainsFunc(f.report.GetFiles(), func(file *mapperv1.Report_File) bool {
		return sameFile(file.GetInput(), f.reportPath) || sameFile(file.GetOutput(), f.reportPath)
	}) {
		return usagef("the report %s is not written: it is an input or an output", f.reportPath)
	}
	if writeErr := convert.WriteJSON(f.out, &f.report, true); writeErr != nil {
		return writeErr
	}
	ctx, cancel := withTimeoutOf(command)
	defer cancel()
	return cmp.Or(f.out.commit(ctx), err)
}

// record keeps the outcome for a file. Output is what it has been written to, unless there is an error.
func (f *findings) record(input, output string, result convert.Result, err error) *mapperv1.Report_File {
	file := &mapperv1.Report_File{Input: diag.Clean(input), Summary: result.Summary, Diagnostics: result.Diagnostics}
	if err == nil {
		file.Output = diag.Clean(output)
	} else if !errors.Is(err, diag.ErrRefused) {
		file.Failure = describe(err)
	}
	if f.reportPath != "" || f.keepsAll {
		f.report.Files = append(f.report.Files, file)
	}
	return file
}

func isTerminal(out io.Writer) bool {
	file, isFile := out.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

func (f *findings) print(out io.Writer, file string, diagnostics []*mapperv1.Diagnostic) {
	shown := slices.DeleteFunc(slices.Clone(diagnostics), func(diagnostic *mapperv1.Diagnostic) bool {
		return f.quiet && diagnostic.GetSeverity() == mapperv1.Severity_SEVERITY_INFO
	})
	if f.verbose || !isTerminal(out) {
		printDiagnostics(out, file, shown)
	} else {
		printGrouped(out, file, shown)
	}
}

func printDiagnostics(out io.Writer, file string, diagnostics []*mapperv1.Diagnostic) {
	for _, diagnostic := range diagnostics {
		fmt.Fprintln(out, diag.Format(file, diagnostic))
	}
}

// particulars matches the names and numbers in a message.
var particulars = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\b[A-Z]\w+|\S*\d\S*`)

// printGrouped prints the first of the warnings and infos that differ only in particulars, and counts the others.
func printGrouped(out io.Writer, file string, diagnostics []*mapperv1.Diagnostic) {
	kindOf := func(d *mapperv1.Diagnostic) string {
		return d.GetSeverity().String() + d.GetCode() + particulars.ReplaceAllString(d.GetMessage(), "")
	}
	unprinted := map[string]int{}
	for _, diagnostic := range diagnostics {
		unprinted[kindOf(diagnostic)]++
	}
	for _, diagnostic := range diagnostics {
		kind := kindOf(diagnostic)
		if unprinted[kind] == 0 {
			continue
		}
		fmt.Fprintln(out, diag.Format(file, diagnostic))
		unprinted[kind]--
		if unprinted[kind] > 1 && diagnostic.GetSeverity() != mapperv1.Severity_SEVERITY_ERROR {
			fmt.Fprintf(out, "  and %d more like it; --verbose lists all\n", unprinted[kind])
			unprinted[kind] = 0
		}
	}
}
