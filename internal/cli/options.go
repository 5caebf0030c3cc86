package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/types/known/timestamppb"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// byteSize is a flag such as "512MiB" or "2GB".
type byteSize struct{ bytes *uint64 }

func (s byteSize) Type() string { return "size" }

func (s byteSize) String() string {
	if s.bytes == nil || *s.bytes == 0 {
		return "0"
	}
	return strings.ReplaceAll(convert.FormatSize(*s.bytes), " ", "")
}

func (s byteSize) Set(text string) (err error) {
	if *s.bytes, err = humanize.ParseBytes(text); err != nil {
		return errors.New("expected a size such as 500MB or 2GiB")
	}
	return nil
}

// addLimitFlags returns limits that the flags fill in.
func addLimitFlags(flags *pflag.FlagSet) *mapperv1.Limits {
	limits := &mapperv1.Limits{}
	flags.Var(byteSize{&limits.MaxKblBytes}, "max-kbl-size", "largest KBL or JSON input, unpacked (default 1GiB)")
	flags.Var(byteSize{&limits.MaxStepBytes}, "max-step-size", "largest STEP input, unpacked (default 4GiB)")
	flags.Uint32Var(&limits.MaxDepth, "max-depth", 0,
		fmt.Sprintf("deepest nesting in an input, in `levels` (default %d)", convert.DefaultMaxDepth))
	flags.Uint32Var(&limits.MaxDiagnostics, "max-diagnostics", 0,
		fmt.Sprintf("`number` of diagnostics listed for one code (default %d)", diag.DefaultLimit))
	return limits
}

// optionFlags are the flags that become the options of a call.
type optionFlags struct {
	command        *cobra.Command // set if it has --profile
	options        *mapperv1.Options
	profile, root  string
	to             string
	configurations []string
}

func newOptionFlags() *optionFlags { return &optionFlags{options: &mapperv1.Options{}} }

// addInputFlags adds the flags that say how to read an input.
func (o *optionFlags) addInputFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&o.options.Encoding, "encoding", "", "`encoding` of the input's text, such as shift_jis, gbk or cp1251")
	completeWith(command, "encoding", "utf-8", "windows-1252", "cp1251", "shift_jis", "gbk", "big5", "euc-kr")
	o.options.Limits = addLimitFlags(flags)
}

func (o *optionFlags) addProfileFlag(command *cobra.Command) {
	o.command = command
	command.Flags().StringVar(&o.profile, "profile", "", "YAML `file` with house rules for the mapping")
	cobra.CheckErr(command.MarkFlagFilename("profile", "yaml", "yml"))
}

func (o *optionFlags) addRootFlag(command *cobra.Command) {
	command.Flags().StringVar(&o.root, "root", "", "part `number` of the root assembly that becomes the Harness")
}

const kblVersionHelp = "KBL `version` to write: 2.5 or 2.4 (default that of the input, or 2.5 if the content needs it)"

func (o *optionFlags) addStrictFlags(command *cobra.Command, meaning string) {
	command.Flags().BoolVar(&o.options.Strict, "strict", false, meaning)
	command.Flags().StringSliceVar(&o.options.Allow, "allow", nil, "diagnostic `codes` whose warnings --strict lets pass")
}

func (o *optionFlags) addChoiceFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.StringSliceVar(&o.options.Modules, "modules", nil, "take only these modules, by part number or id: `A,B`")
	flags.StringArrayVar(&o.configurations, "configuration", nil, "take only the modules of the configuration with this part number or `id`")
	flags.StringSliceVar(&o.options.OptionCodes, "options", nil, "take only the modules for these option `codes`, such as L0L,K8S")
}

func completeWith(command *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

// formats are the names of the formats on the command line and for people, and the endings of their files.
var formats = [...]struct{ name, title, ending string }{
	mapperv1.Format_FORMAT_STEP:       {"step", "STEP", ".stp"},
	mapperv1.Format_FORMAT_KBL:        {"kbl", "KBL", ".kbl"},
	mapperv1.Format_FORMAT_KBL_JSON:   {"kbl-json", "KBL as JSON", ".kbl.json"},
	mapperv1.Format_FORMAT_AP214_JSON: {"ap214-json", "AP214 as JSON", ".ap214.json"},
}

// formatOfName returns the format that the ending of an output promises, if any.
func formatOfName(path string) (mapperv1.Format, error) {
	endsIn := func(endings ...string) bool {
		_, found := cutEnding(path, endings)
		return found
	}
	for format, names := range formats {
		if names.ending != "" && endsIn(names.ending) {
			return mapperv1.Format(format), nil
		}
	}
	switch {
	case endsIn(".step", ".p21"):
		return mapperv1.Format_FORMAT_STEP, nil
	case endsIn(".json"):
		return 0, usagef("%s could be either model; choose --to kbl-json or --to ap214-json", path)
	case endsIn(".gz", ".zip", ".stpz", ".hcv"):
		return 0, usagef("%s names a packed file, but the output is plain; pack it afterwards", path)
	default:
		return mapperv1.Format_FORMAT_UNSPECIFIED, nil
	}
}

// build checks the flags, and returns the options.
func (o *optionFlags) build() (*mapperv1.Options, error) {
	options := o.options
	for format, names := range formats {
		if strings.EqualFold(o.to, names.name) {
			options.To, o.to = mapperv1.Format(format), ""
			break
		}
	}
	if o.to != "" {
		return nil, usagef("--to is %q, but must be step, kbl, kbl-json or ap214-json", o.to)
	}
	for _, names := range [][]string{options.GetModules(), options.GetOptionCodes()} {
		if names != nil && len(names) == 0 { // it would give the whole harness, which is not what was asked for
			return nil, usagef("--modules or --options is given, but names nothing")
		}
	}
	if len(o.configurations) > 1 || slices.Contains(o.configurations, "") {
		return nil, usagef("--configuration takes one name")
	}
	options.Configuration = strings.Join(o.configurations, "")
	if o.profile != "" {
		ctx, cancel := withTimeoutOf(o.command)
		defer cancel()
		text, err := unlessEnded(ctx, func() ([]byte, error) { return os.ReadFile(o.profile) })
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			return nil, usagef("--profile: %w", err)
		}
		if options.Profile, err = parseProfile(text); err != nil {
			return nil, usagef("%s: %w", o.profile, err)
		}
	}
	if o.root != "" {
		if options.Profile == nil {
			options.Profile = &mapperv1.Profile{}
		}
		options.Profile.Root = o.root
	}
	fixed, err := convert.SourceDate()
	if !fixed.IsZero() {
		options.TimeStamp = timestamppb.New(fixed)
	}
	if err := errors.Join(err, convert.CheckOptions(options)); err != nil {
		return nil, usageError{err}
	}
	return options, nil
}
