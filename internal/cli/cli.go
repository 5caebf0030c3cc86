// Package cli has the commands of mapper.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/heap"
	"github.com/kblstep/kblstep/internal/support/version"
)

// The exit codes.
const (
	exitDone    = 0
	exitRefused = 1
	exitUsage   = 2
	exitFailed  = 3
)

// usageError is a mistake in the command line, a variable or a profile.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// exitCode ends a command that has already said why.
type exitCode int

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// Main runs the command line of this process, and returns its exit code.
func Main() (code int) {
	// Starting and opening a file can fill the smallest heap. A collection of that would overlap the reading, and the runtime
	// would conclude that it must begin the next one early.
	const roomForStarting = 8 << 20
	heap.Expect(roomForStarting)
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(os.Stderr, "mapper: internal error: %s\n%s", diag.Clean(fmt.Sprint(cause)), debug.Stack())
			code = exitFailed
		}
	}()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	started := false
	root := newRoot()
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		flags := command.Flags()
		typedTLS, _ := flags.GetBool("tls") // the variable may be meant for other calls
		err := applyEnvironment(flags)
		if address, _ := flags.GetString("server"); typedTLS && address == "" && err == nil {
			err = errors.New("--tls needs --server; without one, the work is done in this process")
		}
		started = err == nil
		return err
	}
	command, err := root.ExecuteContextC(ctx)
	if err != nil && !started {
		err = usageError{err}
	}
	return explain(os.Stderr, command, err)
}

func explain(out io.Writer, command *cobra.Command, err error) int {
	if code, isExplained := errors.AsType[exitCode](err); isExplained {
		return int(code)
	}
	code := codeOf(err)
	switch code {
	case exitUsage:
		fmt.Fprintf(out, "mapper: %s\nSee '%s --help'.\n", cleanLines(err.Error()), command.CommandPath())
	case exitFailed:
		fmt.Fprintf(out, "mapper: %s\n", describe(err))
	}
	return code
}

func describe(err error) string {
	switch {
	case errors.Is(err, context.Canceled):
		return "interrupted"
	case errors.Is(err, context.DeadlineExceeded):
		return "the work took longer than --timeout allows"
	default:
		return diag.Clean(err.Error())
	}
}

func codeOf(err error) int {
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, &usageError{}):
		return exitUsage
	default:
		return exitFailed
	}
}

// cleanLines keeps the line breaks with which cobra sets off its suggestions.
func cleanLines(text string) string {
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(text, "\t", "  ")), "\n")
	for i, line := range lines {
		lines[i] = diag.Clean(line)
	}
	return strings.Join(lines, "\n")
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "mapper",
		Short: "Map wiring-harness data between KBL and STEP AP214",
		Long: `Map wiring-harness data between KBL (VDA 4964) and STEP AP214.

Every flag can be set by a variable: --max-depth is MAPPER_MAX_DEPTH.
Exit codes: 0 done, 1 the input was refused, 2 usage, 3 anything else.`,
		Example: `  mapper convert harness.kbl -o harness.stp
  mapper inspect harness.stp
  mapper serve`,
		Version: version.String(), SilenceErrors: true, SilenceUsage: true,
	}
	cobra.AddTemplateFunc("plainSwitches", strings.NewReplacer("[=true|false]", "             ").Replace)
	wrappedFlags := fmt.Sprintf(".FlagUsagesWrapped %d | plainSwitches ", pageWidth)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", wrappedFlags))
	root.SetVersionTemplate("mapper {{.Version}}\n")
	root.AddCommand(newConvert(), newMerge(), newDiff(), newValidate(), newInspect(), newView(), newServe(), newHealth(), &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(command *cobra.Command, _ []string) {
			fmt.Fprintln(command.OutOrStdout(), "mapper", version.String())
		},
	})
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, command := range root.Commands() {
		if command.Name() == "help" {
			command.Args = knownTopic
		}
		if !command.Runnable() { // or a wrong shell would print the help, and count as done
			command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
		}
		command.Flags().SortFlags = false // the common ones are declared first
	}
	return root
}

func knownTopic(help *cobra.Command, args []string) error {
	_, rest, err := help.Root().Find(args)
	if err == nil && len(rest) > 0 {
		return fmt.Errorf("there is no help on %q", strings.Join(args, " "))
	}
	return err
}

// applyEnvironment sets each flag that the command line leaves alone from its MAPPER_ variable.
func applyEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		name := "MAPPER_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		value, set := os.LookupEnv(name)
		_, ignoresIt := flag.Annotations[typedOnly]
		if set && !ignoresIt && !flag.Changed && flag.Name != "help" && flag.Name != "version" && (value != "" || flag.Value.Type() == "string") {
			if setErr := flags.Set(flag.Name, value); setErr != nil {
				err = fmt.Errorf("%s: %w", name, setErr)
			}
		}
	})
	return err
}

// typedOnly is the annotation of a flag that is not taken from its variable.
const typedOnly = "typed only"
