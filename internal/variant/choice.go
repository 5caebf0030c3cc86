// Package variant makes one vehicle's harness out of a modular one, which has every option at once.
package variant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Choice names modules in one of three ways. The zero value is no choice.
type Choice struct {
	modules       []string
	configuration string
	codes         []string
	// Signs are those of the expressions.
	Signs Signs
}

// NewChoice checks the choice in some options, which may be nil.
func NewChoice(options *mapperv1.Options) (Choice, error) {
	c := Choice{modules: trimmed(options.GetModules()), configuration: options.GetConfiguration(), codes: trimmed(options.GetOptionCodes())}
	if c.modules != nil && c.codes != nil || c.configuration != "" && (c.modules != nil || c.codes != nil) {
		return Choice{}, errors.New("choose by modules, by a configuration or by option codes, but in only one of these ways")
	}
	for _, name := range c.codes {
		if name == "" || strings.ContainsFunc(name, isNotOfCode) {
			return Choice{}, fmt.Errorf("%q is no option code, which has only letters, digits and _", name)
		}
	}
	var err error
	if c.Signs, err = NewSigns(options.GetProfile().GetOptionSigns()); err != nil {
		return Choice{}, fmt.Errorf("profile: option_signs: %w", err)
	}
	return c, nil
}

func trimmed(names []string) (all []string) {
	for _, name := range names {
		all = append(all, strings.TrimSpace(name))
	}
	return all
}

// IsMade reports whether there is a choice.
func (c Choice) IsMade() bool { return c.modules != nil || c.configuration != "" || c.codes != nil }

// Apply cuts a container that has passed kbl.Check down to the choice. It passes still, but its index is
// out of date. If the choice is refused, the error is diag.ErrRefused and the container is unchanged.
// Once the context is done, the container is of no use.
func (c Choice) Apply(ctx context.Context, container *kblv1.KblContainer, report *diag.Report) error {
	s := &selection{
		Choice: c, ctx: ctx, harness: container.GetHarness(), report: report, isChosen: map[string]bool{}, has: map[string]bool{},
	}
	for _, name := range c.codes {
		s.has[name] = true
	}
	if len(s.harness.GetModule()) == 0 {
		return report.Refuse(diag.BadChoice, diag.Place{}, "the file has no modules to choose from")
	}
	switch {
	case c.codes != nil:
		s.chooseByCodes()
	case c.configuration != "":
		s.chooseByConfiguration()
	default:
		for _, name := range c.modules {
			if ctx.Err() != nil {
				break
			}
			if module, found := findByName(s, s.harness.GetModule(), "module", name); found {
				s.isChosen[module.GetId()] = true
			}
		}
	}
	s.chooseHarnessConfigurations()
	if err := cmp.Or(ctx.Err(), s.err); err != nil {
		return err
	}
	s.reportChosen()
	prune(container, s)
	return ctx.Err()
}

// selection is a choice as it applies to one harness.
type selection struct {
	Choice
	ctx     context.Context
	harness *kblv1.Harness
	report  *diag.Report
	has     map[string]bool // the codes
	// isChosen has the ids of modules, and of the Module_configurations directly in the Harness.
	isChosen map[string]bool
	err      error
}

// named is a Module or a Harness_configuration.
type named interface {
	GetId() string
	GetPartNumber() string
}

func title(part named) string { return fmt.Sprintf("%s (%s)", part.GetPartNumber(), part.GetId()) }

// mostListed bounds the names in a message.
const mostListed = 50

func list(names []string) string { return listFirst(names, len(names)) }

// listFirst needs only the first names of some count.
func listFirst(names []string, count int) string {
	if count > mostListed {
		return fmt.Sprintf("%s and %d more, which inspect lists", strings.Join(names[:mostListed], ", "), count-mostListed)
	}
	return strings.Join(names, ", ")
}

func titles[T named](parts []T) string {
	names := make([]string, min(len(parts), mostListed))
	for i := range names {
		names[i] = title(parts[i])
	}
	return listFirst(names, len(parts))
}

func findByName[T named](s *selection, parts []T, kind, name string) (part T, found bool) {
	var numbered []T
	for _, part := range parts {
		if part.GetId() == name {
			return part, true
		}
		if part.GetPartNumber() == name {
			numbered = append(numbered, part)
		}
	}
	switch {
	case len(numbered) == 1:
		return numbered[0], true
	case len(numbered) > 1:
		s.refuse(diag.Place{}, "more than one %s has the Part_number %q; choose by the id in brackets: %s", kind, name, titles(numbered))
	case len(parts) == 0:
		s.refuse(diag.Place{}, "the file has no %s; choose among its modules: %s", kind, titles(s.harness.GetModule()))
	default:
		s.refuse(diag.Place{}, "there is no %s %q; choose by Part_number or id: %s", kind, name, titles(parts))
	}
	return part, false
}

func (s *selection) refuse(place diag.Place, format string, args ...any) {
	s.err = s.report.Refuse(diag.BadChoice, place, format, args...)
}

func (s *selection) chooseByConfiguration() {
	configuration, found := findByName(s, s.harness.GetHarnessConfiguration(), "configuration", s.configuration)
	if !found {
		return
	}
	for _, id := range configuration.GetModules() {
		s.isChosen[id] = true
	}
	if len(s.chosen()) == 0 {
		s.refuse(diag.KBL(configuration.GetId()), "the configuration %s lists no module; choose another: %s",
			title(configuration), titles(s.harness.GetHarnessConfiguration()))
	}
}

func (s *selection) chooseByCodes() {
	known := Codes(s.ctx, s.harness, s.Signs)
	for _, name := range s.codes {
		if _, isKnown := slices.BinarySearch(known, name); !isKnown && s.ctx.Err() == nil {
			s.report.Warn(diag.DoubtfulChoice, diag.Place{}, "no expression has the code %q; the codes are %s", name, list(known))
		}
	}
	var listing []*kblv1.Module
	for _, module := range s.harness.GetModule() {
		if _, isList := moduleList(module.GetModuleConfiguration()); isList {
			listing = append(listing, module)
		} else if s.ctx.Err() == nil {
			s.isChosen[module.GetId()] = s.holds(module.GetModuleConfiguration())
		}
	}
	for _, module := range listing {
		ids, _ := moduleList(module.GetModuleConfiguration())
		s.isChosen[module.GetId()] = s.hasAny(ids)
	}
	if len(s.chosen()) == 0 && s.err == nil {
		s.refuse(diag.Place{}, "no module holds for these codes; the codes are %s", list(known))
	}
}

func moduleList(configuration *kblv1.ModuleConfiguration) (ids []string, isList bool) {
	if configuration == nil {
		return nil, false
	}
	return kbl.ModuleList(schema.Of(configuration))
}

func (s *selection) hasAny(ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return s.isChosen[id] })
}

func (s *selection) holds(configuration *kblv1.ModuleConfiguration) bool {
	expression := configuration.GetLogisticControlInformation()
	holds, err := s.Signs.Holds(expression, s.has)
	if err != nil {
		s.err = s.report.Refuse(diag.BadExpression, diag.KBL(configuration.GetId()), "the expression %.200q cannot be read: %v", expression, err)
	}
	return holds
}

// chooseHarnessConfigurations decides on the Module_configurations that belong to no module.
func (s *selection) chooseHarnessConfigurations() {
	isModule := map[string]bool{}
	for _, module := range s.harness.GetModule() {
		isModule[module.GetId()] = true
	}
	for _, configuration := range s.harness.GetModuleConfiguration() {
		id, text := configuration.GetId(), configuration.GetLogisticControlInformation()
		modules, isList := moduleList(configuration)
		s.isChosen[id] = true
		switch {
		case s.err != nil || s.ctx.Err() != nil:
		case isList && slices.ContainsFunc(modules, func(id string) bool { return isModule[id] }):
			s.isChosen[id] = s.hasAny(modules)
		case isList:
			s.report.Warn(diag.DoubtfulChoice, diag.KBL(id), "the module list %.200q has no module's id; what it controls stays", text)
		case s.codes != nil:
			s.isChosen[id] = s.holds(configuration)
		case len(s.Signs.Codes(text)) > 0:
			s.report.Warn(diag.DoubtfulChoice, diag.KBL(id), "only option codes can tell whether %.200q holds; what it controls stays", text)
		}
	}
}

func (s *selection) chosen() []*kblv1.Module {
	return slices.DeleteFunc(slices.Clone(s.harness.GetModule()), func(module *kblv1.Module) bool { return !s.isChosen[module.GetId()] })
}

func (s *selection) reportChosen() {
	chosen, members := s.chosen(), map[string][]*kblv1.Module{}
	s.report.Info(diag.ModulesChosen, diag.Place{}, "chosen are %d of %d modules: %s", len(chosen), len(s.harness.GetModule()), titles(chosen))
	for _, module := range chosen {
		members[module.GetOfFamily()] = append(members[module.GetOfFamily()], module)
	}
	for _, family := range s.harness.GetModuleFamilies() {
		if modules := members[family.GetId()]; len(modules) > 1 {
			s.report.Warn(diag.DoubtfulChoice, diag.KBL(family.GetId()),
				"the modules of the family %q exclude each other, but these are chosen: %s", family.GetIdentifier(), titles(modules))
		}
	}
}

// Codes returns the option codes in the expressions of a harness, sorted.
// It lacks some once the context is done.
func Codes(ctx context.Context, harness *kblv1.Harness, signs Signs) []string {
	configurations := slices.Clone(harness.GetModuleConfiguration())
	for _, module := range harness.GetModule() {
		configurations = append(configurations, module.GetModuleConfiguration())
	}
	codes := map[string]bool{}
	for _, configuration := range configurations {
		if _, isList := moduleList(configuration); !isList && ctx.Err() == nil {
			for _, name := range signs.Codes(configuration.GetLogisticControlInformation()) {
				codes[name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(codes))
}
