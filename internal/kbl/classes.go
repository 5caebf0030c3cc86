package kbl

import (
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// The classes that code names.
var (
	ContainerClass     = schema.Named("KBL_container")
	PointClass         = schema.Named("Cartesian_point")
	SegmentClass       = schema.Named("Segment")
	NodeClass          = schema.Named("Node")
	UnitClass          = schema.Named("Unit")
	ReferenceClass     = schema.Named("External_reference")
	ApprovalClass      = schema.Named("Approval")
	CreationClass      = schema.Named("Creation")
	PartClass          = schema.Named("Part")
	TitleBlockClass    = schema.Named("Part_with_title_block")
	HarnessClass       = schema.Named("Harness")
	ModuleClass        = schema.Named("Module")
	ConfigurationClass = schema.Named("Harness_configuration")
	AssemblyClass      = schema.Named("Assembly_part")
	AccessoryClass     = schema.Named("Accessory")
)

// typeElements name the kind of a part within its class. A class has at most one.
var typeElements = []string{
	"Accessory_type", "Part_type", "Plug_type", "Seal_type", "Housing_type", "Fixing_type", "Terminal_type", "Wire_type", "Protection_type",
}

// IsTypeElement reports whether an element names the kind of the parts of some class.
func IsTypeElement(name string) bool { return slices.Contains(typeElements, name) }

// TypeElement returns the element that names the kind of the parts of a class, or "".
func TypeElement(class *schema.Class) string {
	for _, element := range typeElements {
		if class.Field(element) != nil {
			return element
		}
	}
	return ""
}

// UsualOccurrence returns the class that the occurrences of a class of parts have unless something says otherwise.
func UsualOccurrence(part *schema.Class) *schema.Class { return usualOccurrences[part.Index] }

var usualOccurrences = func() []*schema.Class {
	usual := make([]*schema.Class, len(schema.Classes()))
	for _, class := range schema.Classes() {
		if IsOccurrence(class) && !class.Abstract && !IsSpecified(class) && !strings.HasPrefix(class.Name, "Special_") &&
			class.Name != "Fuse_occurrence" {
			usual[class.Field("Part").Targets[0].Index] = class
		}
	}
	usual[schema.Named("Fuse").Index] = schema.Named("Fuse_occurrence")
	return usual
}()

// PartClassOf returns the class of the parts that the occurrences of a class use.
func PartClassOf(occurrenceClass *schema.Class) *schema.Class {
	if occurrenceClass.Name == "Fuse_occurrence" {
		return schema.Named("Fuse")
	}
	return occurrenceClass.Field("Part").Targets[0]
}

// SpecifiedClass returns the class that specifies occurrences of a class, or nil.
func SpecifiedClass(class *schema.Class) *schema.Class {
	for ; class != nil; class = class.Base {
		for _, sub := range class.Subclasses {
			if IsSpecified(sub) {
				return sub
			}
		}
	}
	return nil
}
