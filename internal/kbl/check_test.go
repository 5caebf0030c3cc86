package kbl_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestFaultsOfExportersAreMendedWithAWarning(t *testing.T) {
	door := testkit.Sample(t, "door.kbl")
	for _, c := range []struct {
		edit []string
		code diag.Code
		back string
	}{
		{[]string{"<Abbreviation>CH2</Abbreviation>", ""}, diag.MissingValue, "<Abbreviation>/NULL<"},
		{[]string{` id="m1"`, ""}, diag.MissingValue, "<Value_component>3.5<"},
		{[]string{"<Value_component>3.5</Value_component>", ""}, diag.MissingValue, "<Housing_colour>black<"},
		{[]string{"harness complete set", "whole"}, diag.UnknownEnumValue, "<Content>whole<"},
		{[]string{"<Version>B</Version>", "<Version>B</Version><Version>C</Version>"}, diag.TooManyValues, "<Version>B<"},
		{[]string{`"x1"`, `"1"`, ">x1<", ">1<"}, diag.BadID, "<Referenced_components>Connector_occurrence_1<"},
		{[]string{">x1<", ">n2<"}, diag.WrongTarget, "<Referenced_components>n2<"},
	} {
		back := trial.Must(t, trial.Must(t, testkit.Replace(t, door, c.edit...)).Says(t, c.code, "warning", "line ").Text).Has(t, c.back)
		trial.Equal(t, "errors on the way back", trial.Validate(t, back.Text).Summary.GetErrors(), 0)
		trial.Try(testkit.Replace(t, door, c.edit...), &mapperv1.Options{Strict: true}).Refused(t, diag.StrictRefusal)
	}
}

func TestEachFaultInALongListIsFoundInOrder(t *testing.T) {
	var kbl strings.Builder
	faulty := map[int]string{
		3:    "<Id>n</Id><Cartesian_point>lost</Cartesian_point>",
		700:  "<Cartesian_point>p</Cartesian_point>",
		701:  "<Id>n</Id><Cartesian_point>n1</Cartesian_point>",
		1500: "<Id>n</Id>",
		1998: "<Id>n</Id><Cartesian_point>p</Cartesian_point><Referenced_components>lost</Referenced_components>",
		1999: `<Id>n</Id><Cartesian_point>p</Cartesian_point><Processing_information id="i"><Instruction_type/><Instruction_value/><Classification>odd</Classification></Processing_information>`,
	}
	for i := range 2000 {
		fmt.Fprintf(&kbl, `<Node id="n%d">%s</Node>`, i, cmp.Or(faulty[i], "<Id>n</Id><Cartesian_point>p</Cartesian_point>"))
	}
	var found []string
	for _, diagnostic := range trial.Validate(t, `<KBL_container id="c" version_id="2.5"><Cartesian_point id="p"><Coordinates>1</Coordinates><Coordinates>2</Coordinates></Cartesian_point>`+kbl.String()+"</KBL_container>").Diagnostics {
		found = append(found, diagnostic.GetPlace().GetKblId()+" "+diagnostic.GetCode())
	}
	trial.Equal(t, "the faults", strings.Join(found, ", "),
		"n3 DANGLING_REFERENCE, n700 MISSING_VALUE, n701 WRONG_TARGET, n1500 MISSING_VALUE, n1998 DANGLING_REFERENCE, i UNKNOWN_ENUM_VALUE")
}
