package schema_test

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
)

type xsdElement struct {
	Name    string `xml:"name,attr"`
	Type    string `xml:"type,attr"`
	Min     string `xml:"minOccurs,attr"`
	Max     string `xml:"maxOccurs,attr"`
	Targets string `xml:"annotation>documentation"`
}

type xsdClass struct {
	Name      string       `xml:"name,attr"`
	Abstract  bool         `xml:"abstract,attr"`
	Elements  []xsdElement `xml:"sequence>element"`
	Extension struct {
		Base     string       `xml:"base,attr"`
		Elements []xsdElement `xml:"sequence>element"`
	} `xml:"complexContent>extension"`
}

type xsd struct {
	Classes []xsdClass `xml:"complexType"`
	Enums   []struct {
		Name   string `xml:"name,attr"`
		Values []struct {
			Value string `xml:"value,attr"`
		} `xml:"restriction>enumeration"`
	} `xml:"simpleType"`
}

func readXSD(t *testing.T, name string) (x xsd) {
	t.Helper()
	if err := xml.Unmarshal([]byte(testkit.Read(t, testkit.Shared(t, "schemas", name))), &x); err != nil {
		t.Fatal(err)
	}
	return x
}

func (x xsd) elements(name string) []xsdElement {
	i := slices.IndexFunc(x.Classes, func(c xsdClass) bool { return c.Name == strings.TrimPrefix(name, "kbl:") })
	if i < 0 {
		return nil
	}
	return slices.Concat(x.elements(x.Classes[i].Extension.Base), x.Classes[i].Extension.Elements, x.Classes[i].Elements)
}

func (x xsd) describe(e xsdElement) string {
	kind, values := strings.TrimPrefix(strings.TrimPrefix(e.Type, "xs:"), "kbl:"), []string(nil)
	for _, enum := range x.Enums {
		if enum.Name == kind {
			kind = "string"
			for _, value := range enum.Values {
				values = append(values, value.Value)
			}
		}
	}
	// The schema's comment runs two names together in one place.
	names := strings.NewReplacer("ref to", "", "occurrenceNode", "occurrence Node").Replace(e.Targets)
	targets := regexp.MustCompile(`\w+`).FindAllString(names, -1)
	return fmt.Sprint(e.Name, " ", kind, " ", cmp.Or(e.Min, "1"), "..", cmp.Or(e.Max, "1"), targets, values)
}

func describe(f *schema.Field) string {
	kind := [...]string{"string", "double", "integer", "boolean", "double", "IDREF", "IDREFS", ""}[f.Kind]
	most := fmt.Sprint(f.Max)
	switch {
	case f.Kind == schema.References:
		most = "1"
	case f.Max == 0:
		most = "unbounded"
	}
	if f.Class != nil {
		kind = f.Class.Name
	}
	var targets []string
	for _, target := range f.Targets {
		targets = append(targets, target.Name)
	}
	return fmt.Sprint(f.Name, " ", kind, " ", f.Min, "..", most, targets, f.Values)
}

func TestModelMatchesTheXSD(t *testing.T) {
	current, older := readXSD(t, "KBL25_SR1.xsd"), readXSD(t, "KBL24_SR1.xsd")
	if len(current.Classes) != 104 || len(schema.Classes()) != 104 {
		t.Errorf("the XSD has %d classes and the model %d, want 104", len(current.Classes), len(schema.Classes()))
	}
	for _, declared := range current.Classes {
		class := schema.Named(declared.Name)
		if base := schema.Lookup(strings.TrimPrefix(declared.Extension.Base, "kbl:")); class.Abstract != declared.Abstract || class.Base != base {
			t.Errorf("%s differs in its base or in being abstract", class.Name)
		}
		if class.Abstract && len(class.Fields) == 0 {
			continue // a choice: its subclasses hold its elements
		}
		var want, got []string
		for _, element := range current.elements(class.Name) {
			want = append(want, current.describe(element))
		}
		before := older.elements(class.Name)
		for i, field := range class.Fields {
			got = append(got, describe(field))
			isNew := !slices.ContainsFunc(before, func(e xsdElement) bool { return e.Name == field.Name })
			if field.Index != i || before != nil && isNew != field.NewIn25 {
				t.Errorf("%s.%s has the wrong order or new_in_25", class.Name, field.Name)
			}
		}
		if diff := gocmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-XSD +model):\n%s", class.Name, diff)
		}
	}
}

func TestFieldsAreNamedAfterTheirElements(t *testing.T) {
	exceptions, checked := map[string]string{"Id": "identifier", "AttachedConsumers": "attached_consumers"}, 0
	protoregistry.GlobalFiles.RangeFilesByPackage("kblstep.kbl.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Messages().Len() {
			for fields, j := file.Messages().Get(i).Fields(), 0; j < fields.Len(); j++ {
				if element := proto.GetExtension(fields.Get(j).Options(), kblv1.E_Element).(*kblv1.ElementOptions); element != nil {
					checked++
					if string(fields.Get(j).Name()) != cmp.Or(exceptions[element.GetName()], strings.ToLower(element.GetName())) {
						t.Errorf("%s stands for the element %s", fields.Get(j).FullName(), element.GetName())
					}
				}
			}
		}
		return true
	})
	if checked < 600 {
		t.Errorf("only %d fields were checked", checked)
	}
}
