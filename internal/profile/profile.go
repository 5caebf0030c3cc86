// Package profile has the house rules that a user gives the mapping. docs/profiles.md describes them.
package profile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/budget"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// Profile is a checked mapperv1.Profile. The zero value has no rules.
type Profile struct {
	// Defaults are values for missing required texts, by "Element" or "Class.Element".
	Defaults map[string]string

	memory        int
	root          string
	classRules    []classRule
	fileRules     []fileRule
	documentTypes map[string]string // STEP's to KBL's
	fileTypes     map[string]string // the reverse
}

type classRule struct {
	partNumber, name, classification *pattern // nil matches all
	class                            *schema.Class
}

type fileRule struct {
	match               *pattern
	replace, dataFormat string
}

// mostGroupUses bounds how many times a replacement can multiply a name.
const mostGroupUses = 16

// Compile checks a profile, which may be nil. An error names the entry at fault.
func Compile(source *mapperv1.Profile) (Profile, error) {
	profile := Profile{Defaults: source.GetDefaults(), root: source.GetRoot(), documentTypes: source.GetDocumentTypes()}
	if source == nil {
		return profile, nil
	}
	for _, name := range slices.Sorted(maps.Keys(profile.Defaults)) {
		if err := checkDefault(name, profile.Defaults[name]); err != nil {
			return Profile{}, fmt.Errorf("defaults: %q: %w", name, err)
		}
	}
	for _, stepType := range slices.Backward(slices.Sorted(maps.Keys(profile.documentTypes))) {
		nilmap.Put(&profile.fileTypes, profile.documentTypes[stepType], stepType)
	}
	patterns := &compiler{known: map[string]*pattern{}}
	for i, source := range source.GetClassRules() {
		rule, err := compileClassRule(source, patterns)
		if err != nil {
			return Profile{}, fmt.Errorf("class_rules, entry %d: %w", i+1, err)
		}
		profile.classRules = append(profile.classRules, rule)
	}
	for i, rule := range source.GetFileNames() {
		match, err := patterns.compile(rule.GetMatch())
		if err == nil && (match == nil || rule.GetReplace() == "") {
			err = errors.New("match and replace are both required")
		}
		if count := strings.Count(rule.GetReplace(), "$"); err == nil && count > mostGroupUses {
			err = fmt.Errorf("replace has %d times $, and may have it at most %d times", count, mostGroupUses)
		}
		if err != nil {
			return Profile{}, fmt.Errorf("file_names, entry %d: %w", i+1, err)
		}
		profile.fileRules = append(profile.fileRules, fileRule{match, rule.GetReplace(), rule.GetDataFormat()})
	}
	profile.memory = patterns.memory
	return profile, nil
}

// Memory returns about the bytes that the compiled patterns take.
func (p Profile) Memory() int { return p.memory }

func checkDefault(name, value string) error {
	className, element, qualified := strings.Cut(name, ".")
	if !qualified {
		element = name
	}
	err := errors.New("KBL has no such required text")
	for _, class := range schema.Classes() {
		if field := class.Field(element); field != nil && field.Kind == schema.Text && field.Min > 0 && (!qualified || class.Name == className) {
			if field.Values == nil || slices.Contains(field.Values, value) {
				return nil
			}
			err = fmt.Errorf("the schema does not allow %q", value)
		}
	}
	return err
}

func compileClassRule(source *mapperv1.ClassRule, patterns *compiler) (classRule, error) {
	class := schema.Lookup(source.GetKblClass())
	if class == nil || class.Abstract || !class.Is(kbl.PartClass) || class.Is(kbl.TitleBlockClass) {
		return classRule{}, fmt.Errorf("kbl_class %q is no class of parts that a harness can use", source.GetKblClass())
	}
	partNumber, numberErr := patterns.compile(source.GetPartNumber())
	name, nameErr := patterns.compile(source.GetName())
	classification, classErr := patterns.compile(source.GetClassification())
	err := errors.Join(numberErr, nameErr, classErr)
	if errors.Is(err, errTooLarge) {
		err = errTooLarge // once is enough
	}
	return classRule{partNumber, name, classification, class}, err
}

// Root returns the part number of the assembly that is to be the Harness, or "".
func (p Profile) Root() string { return p.root }

// DocumentType returns KBL's Document_type for the type of a STEP file, if a rule names that.
func (p Profile) DocumentType(fileType string) (documentType string, isNamed bool) {
	documentType, isNamed = p.documentTypes[fileType]
	return documentType, isNamed
}

// FileType returns the type that a STEP file gets for a Document_type.
func (p Profile) FileType(documentType string) string {
	return cmp.Or(p.fileTypes[documentType], documentType)
}

// ClassOf returns the class of the first rule that matches a part, or nil. The answer means nothing once the context is done.
func (p Profile) ClassOf(ctx context.Context, partNumber, name string, classes func() []string) *schema.Class {
	for _, rule := range p.classRules {
		isClassified := func(class string) bool { return rule.classification.matches(ctx, class) }
		if rule.partNumber.matches(ctx, partNumber) && rule.name.matches(ctx, name) &&
			(rule.classification == nil || slices.ContainsFunc(classes(), isClassified)) {
			return rule.class
		}
	}
	return nil
}

// Rewrite returns the name and format that STEP gets for a KBL file. A new name is taken from the account of the context.
func (p Profile) Rewrite(ctx context.Context, name, format *string) (newName, newFormat *string) {
	for _, rule := range p.fileRules {
		if name != nil && rule.match.matches(ctx, *name) {
			if !budget.Of(ctx).Take(len(rule.replace) + strings.Count(rule.replace, "$")*len(*name)) {
				break
			}
			if rule.dataFormat != "" {
				format = &rule.dataFormat
			}
			return new(rule.match.replace(ctx, *name, rule.replace)), format
		}
	}
	return name, format
}
