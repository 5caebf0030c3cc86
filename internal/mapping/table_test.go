package mapping_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

// nativePlaces says where the native elements go, by "Class.Element" or "Element". The test fails
// for a native element that is not here, and for an entry that is not native.
var nativePlaces = map[string]string{
	"Part_number":                   "Item id",
	"Company_name":                  "Organization that is the id owner",
	"Version":                       "Item_version id",
	"Abbreviation":                  "Item name",
	"Part.Description":              "Item description, or the view's for a twin that differs",
	"Description":                   "description",
	"Localized_description":         "translations of the description",
	"Alias_id":                      "Alias_identification",
	"Alias_identification.Alias_id": "alias_id",
	"Scope":                         "alias_scope",
	"Language_code":                 "language_code",
	"Value":                         "contents",
	"Mass_information":              "property `mass` or `mass per length`",
	"Material_information":          "Material",
	"Material_key":                  "material_name",
	"Part.External_references":      "Document_assignment on the version or view",
	"External_references":           "Document_assignment on the carried object",
	"External_reference":            "Document_file_relationship in a reference, else Document_assignment on the carried object",
	"Processing_information":        "properties and classes",
	"Installation_information":      "properties and classes",
	"External_reference.Processing_information":   "relationships, properties and classes",
	"Instruction_type":                            "name of the property, or relation_type",
	"Instruction_value":                           "value of the property, or description",
	"Classification":                              "implied by a relationship",
	"Installation_instruction.External_reference": "Document_assignment on the carried object",
	"Project_number":                              "Project",
	"Car_classification_level_2":                  "Product_class",
	"Car_classification_level_3":                  "Product_class",
	"Car_classification_level_4":                  "Product_class",
	"Modules":                                     "relationship `module membership`",
	"Module.Module_configuration":                 "Product_identification",
	"Controlled_components":                       "effectivity of each piece",
	"Document_type":                               "class in `KBL Document_type`, or Document_type_property",
	"Document_number":                             "Document id, or file_id",
	"Change_level":                                "Document_version id, or version_id",
	"File_name":                                   "external_id",
	"Location":                                    "location",
	"Data_format":                                 "Document_format_property",
	"Creating_system":                             "Document_creation_property",
	"Name":                                        "person",
	"Department":                                  "Organization",
	"Date":                                        "date",
	"Type_of_approval":                            "Approval level",
	"Is_applied_to":                               "is_applied_to",
	"Id":                                          "name",
	"Wire_number":                                 "name",
	"Special_wire_id":                             "name",
	"Part":                                        "the related view",
	"Placement":                                   "placement",
	"Related_assembly":                            "upper_usage",
	"Related_occurrence":                          "next_usage",
	"U":                                           "X axis",
	"V":                                           "Z axis, as U x V",
	"Cartesian_point":                             "location",
	"Coordinates":                                 "point in mm",
	"Center_curve":                                "B-spline",
	"Degree":                                      "degree",
	"Control_points":                              "control points",
	"Unit_component":                              "Unit",
	"Value_component":                             "number",
	"Minimum":                                     "lower limit",
	"Maximum":                                     "upper limit",
	"Colour_type":                                 "in the property's name",
	"Length_type":                                 "in the property's name",
	"Colour_value":                                "value of the property",
	"Length_value":                                "value of the property",
	"KBL_container.Approval":                      "Approval",
	"KBL_container.Creation":                      "Date_and_person_assignment",
	"KBL_container.Cartesian_point":               "named point",
	"KBL_container.External_reference":            "Document_representation with a Document_file, or a loose Document_file",
	"KBL_container.Segment":                       "centre line",
}

func nativePlace(class string, field *schema.Field, model *ap214v1.Model) string {
	isItsSystem := func(s *ap214v1.ClassificationSystem) bool { return s.GetId() == "KBL "+field.Name }
	switch {
	case nativePlaces[class+"."+field.Name] != "":
		return nativePlaces[class+"."+field.Name]
	case field.Class.Is(schema.Named("Part")):
		return "view of an Item"
	case field.Kind == schema.Child && strings.HasSuffix(field.Name, "_occurrence"):
		return "assembly usage"
	case nativePlaces[field.Name] != "":
		return nativePlaces[field.Name]
	case slices.ContainsFunc(model.GetClassificationSystem(), isItsSystem):
		return "sub-class of its class"
	case slices.ContainsFunc(model.GetProperty(), func(p *ap214v1.Property) bool { return strings.Split(p.GetName(), " (")[0] == field.Name }):
		return "property"
	}
	return ""
}

// declarer returns the class whose schema entry has an element.
func declarer(class *schema.Class, field *schema.Field) string {
	for class.Base != nil && class.Base.Field(field.Name) != nil {
		class = class.Base
	}
	switch {
	case class.Is(schema.Named("Part")) && schema.Named("Component").Field(field.Name) != nil:
		return "Part"
	case class.Is(schema.Named("Part_with_title_block")) && field.Index <= class.Field("Model_year").Index:
		return "Part_with_title_block"
	case field.Name == "Unit_component":
		return "Value_with_unit"
	}
	return class.Name
}

// markNative notes the elements of an object that do not depend on its carried values.
func markNative(
	native map[string]bool,
	object schema.Object,
	path string,
	own *ap214v1.CarriedObject,
	carried map[string]*ap214v1.CarriedObject,
) {
	has := func(match func(string) bool) bool {
		return slices.ContainsFunc(own.GetValue(), func(v *ap214v1.CarriedValue) bool { return match(v.GetName()) })
	}
	isNative := func(name string) bool {
		return has(func(n string) bool { return n == name+" (native)" }) ||
			!has(func(n string) bool { return n == name || strings.HasPrefix(n, name+"/") })
	}
	for _, field := range object.Class.Fields {
		key := declarer(object.Class, field) + "." + field.Name
		if field.Kind != schema.Child {
			native[key] = native[key] || field.Len(object) > 0 && isNative(path+field.Name)
			continue
		}
		for i, child := range field.Children(object) {
			if record, keyed := carried[child.ID()]; keyed || child.Class.Name == "Cartesian_point" {
				native[key] = native[key] || record == nil || record.GetRemainder()
				markNative(native, child, "", record, carried)
				continue
			}
			name := path + field.Name
			if field.Max != 1 {
				name += fmt.Sprintf("[%d]", i+1)
			}
			linksOnly := own != nil && !own.GetRemainder()
			native[key] = native[key] || isNative(name) && !linksOnly
			markNative(native, child, name+"/", own, carried)
		}
	}
}

func TestMappingTableSaysWhatTheMappingDoes(t *testing.T) {
	native := map[string]bool{}
	sources := []string{testkit.Sample(t, "everything.kbl"), testkit.Sample(t, "door.kbl"), testkit.Sample(t, "lamp.kbl")}
	for seed := range uint64(30) {
		sources = append(sources, trial.XMLOf(t, testkit.RandomHarness(seed)))
	}
	for _, source := range sources {
		carried := map[string]*ap214v1.CarriedObject{}
		for _, object := range trial.AsAP214(t, source).GetCarriedObject() {
			carried[object.GetKblId()] = object
		}
		root := schema.Of(trial.AsKBL(t, source))
		markNative(native, root, "", carried[root.ID()], carried)
	}
	model, rows, listed, used := trial.AsAP214(t, sources[0]), map[string]*[2][]string{}, map[string]bool{}, map[string]bool{}
	for _, class := range schema.Classes() {
		for _, field := range class.Fields {
			name := declarer(class, field)
			if rows[name] == nil {
				rows[name] = &[2][]string{}
			}
			switch key, place := name+"."+field.Name, nativePlace(name, field, model); {
			case listed[key]:
			case !native[key]:
				listed[key], rows[name][1] = true, append(rows[name][1], field.Name)
			case place == "":
				t.Errorf("%s is native, but nativePlaces does not say where it goes", key)
			default:
				listed[key], used[key], used[field.Name], rows[name][0] = true, true, true, append(rows[name][0], field.Name+" → "+place)
			}
		}
	}
	for key := range nativePlaces {
		if !used[key] {
			t.Errorf("nativePlaces has %s, which is not native", key)
		}
	}
	var table []string
	for name, row := range rows {
		table = append(table, fmt.Sprintf("| %s | %s | %s |\n", name, strings.Join(row[0], "<br>"), strings.Join(row[1], ", ")))
	}
	slices.Sort(table)
	const heading = "| Class | Native | Carried |\n|---|---|---|\n"
	path := testkit.Root("docs", "elements.md")
	prose, _, _ := strings.Cut(testkit.Read(t, path), heading)
	trial.Golden(t, path, prose+heading+strings.Join(table, ""))
}
