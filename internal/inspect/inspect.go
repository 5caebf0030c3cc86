// Package inspect describes a checked model of either format in the same terms. It maps nothing, so
// it shows none of the mapping's guesses; but a required KBL enumeration has the default of kbl.Check.
//
// The memory of a description is taken from the account of its context. Once that is done, the description is incomplete.
package inspect

import (
	"slices"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/stored"
)

type (
	part      = mapperv1.Inspection_Part
	component = mapperv1.Inspection_Component
	document  = mapperv1.Inspection_Document
)

// unlessPlaceholder returns a text, or "" for a placeholder.
func unlessPlaceholder(text string) string {
	if kbl.IsPlaceholder(text) {
		return ""
	}
	return text
}

// joinStated joins the texts that are no placeholders.
func joinStated(separator string, texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, kbl.IsPlaceholder), separator)
}

// addToTitleBlock adds an entry to the title block of a part, which may be nil, if there is a value.
func (t tally) addToTitleBlock(p *part, name, value string) {
	if p != nil && unlessPlaceholder(value) != "" && t.take(bytesPerEntry) {
		p.TitleBlock = append(p.TitleBlock, &mapperv1.Inspection_Entry{Name: name, Value: value})
	}
}

// bill adds up the components of assemblies.
type bill map[billLine]*component

type billLine struct {
	assembly   *part
	part, unit string
}

func (b bill) add(t tally, assembly *part, used string, quantity float64, unit string) {
	line := billLine{assembly, used, unit}
	if b[line] == nil {
		t.take(bytesPerComponent + len(unit))
		b[line] = &component{Part: used, Unit: unit}
		assembly.Components = append(assembly.Components, b[line])
	}
	b[line].Quantity += quantity
}

// roots returns the keys of the assemblies that no other uses. A Harness leads, even an empty one.
func roots(parts []*part) (keys []string) {
	used := map[string]bool{}
	for _, p := range parts {
		for _, c := range p.GetComponents() {
			used[c.GetPart()] = true
		}
	}
	for _, p := range parts {
		switch {
		case used[p.GetKey()]:
		case slices.ContainsFunc(p.GetClasses(), isHarness):
			keys = slices.Insert(keys, 0, p.GetKey())
		case len(p.GetComponents()) > 0:
			keys = append(keys, p.GetKey())
		}
	}
	return keys
}

func isHarness(class *mapperv1.Inspection_Class) bool {
	return class.GetId() == "Harness" && class.GetSystem() == stored.ClassSystem
}
