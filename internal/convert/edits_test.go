package convert_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

// instanceOf returns the name of the one instance that begins with a text.
func instanceOf(t *testing.T, step, start string) string {
	t.Helper()
	matches := regexp.MustCompile(`(?m)^(#\d+)=`+regexp.QuoteMeta(start)).FindAllStringSubmatch(step, -1)
	if len(matches) != 1 {
		t.Fatalf("%d instances begin with %s", len(matches), start)
	}
	return matches[0][1]
}

// remove deletes an instance and, if thorough, all that point at it, as a PDM system does.
func remove(step, name string, thorough bool) string {
	statements := strings.SplitAfter(step, ";\n")
	for gone := []string{name}; len(gone) > 0; gone = gone[1:] {
		statements = slices.DeleteFunc(statements, func(statement string) bool {
			own, _, _ := strings.Cut(statement, "=")
			depends := thorough && (strings.Contains(statement, gone[0]+",") || strings.Contains(statement, gone[0]+")"))
			if depends {
				gone = append(gone, own)
			}
			return own == gone[0] || depends
		})
	}
	return strings.Join(statements, "")
}

func TestEditsToOurStepShowInTheKBL(t *testing.T) {
	step := must(t, testkit.Sample(t, "door.kbl")).text
	for name, c := range map[string]struct {
		edit []string
		want func(*kblv1.KblContainer)
	}{
		"a document's version": {[]string{"FORMATION('C',", "FORMATION('D',"}, func(k *kblv1.KblContainer) { k.ExternalReference[1].ChangeLevel = new("D") }},
		"a document's type":    {[]string{"'2D-Data set'", "'Drawing'"}, func(k *kblv1.KblContainer) { k.ExternalReference[1].DocumentType = new("Drawing") }},
		"a location":           {[]string{"/vault/", "/archive/"}, func(k *kblv1.KblContainer) { k.ExternalReference[1].Location = new("https://pdm.example.com/archive/") }},
		"a part's version":     {[]string{"FORMATION('B',", "FORMATION('B2',"}, func(k *kblv1.KblContainer) { k.ConnectorHousing[0].Version = new("B2") }},
		"a placeholder":        {[]string{"FORMATION('B',", "FORMATION(' ',"}, func(k *kblv1.KblContainer) { k.ConnectorHousing[0].Version = new(" ") }},
		"a mass":               {[]string{"MASS_MEASURE(3.5)", "MASS_MEASURE(4.25)"}, func(k *kblv1.KblContainer) { k.ConnectorHousing[0].MassInformation.ValueComponent = new(4.25) }},
		"a type":               {[]string{"CLASS('sealed'", "CLASS('open'"}, func(k *kblv1.KblContainer) { k.ConnectorHousing[0].HousingType = new("open") }},
		"a product class":      {[]string{",'X Hatchback',", ",'X Estate',"}, func(k *kblv1.KblContainer) { k.Harness.CarClassificationLevel_3 = new("X Estate") }},
		"a date":               {[]string{"(2026,9,3)", "(2026,30,4)"}, func(k *kblv1.KblContainer) { k.Approval[0].Date = new("2026-04-30") }},
		"a position":           {[]string{"(400.,400.,0.)", "(400.,450.,7.)"}, func(k *kblv1.KblContainer) { k.CartesianPoint[1].Coordinates = []float64{400, 450, 7} }},
		"a rotation": {[]string{"DIRECTION('',(0.,1.,0.))", "DIRECTION('',(-1.,0.,0.))"}, func(k *kblv1.KblContainer) {
			k.Harness.ConnectorOccurrence[1].Placement.U, k.Harness.ConnectorOccurrence[1].Placement.V = []float64{-1, 0, 0}, []float64{0, -1, 0}
		}},
		"a carried value": {[]string{"('Id','N2')", "('Id','N9')"}, func(k *kblv1.KblContainer) { k.Node[1].Identifier = new("N9") }},
	} {
		t.Run(name, func(t *testing.T) {
			want := asKBL(t, testkit.Sample(t, "door.kbl"))
			c.want(want)
			sameKBL(t, want, asKBL(t, testkit.Replace(t, step, c.edit...)))
		})
	}
}

func TestANewDocumentOnAPartShows(t *testing.T) {
	step := must(t, testkit.Sample(t, "door.kbl")).text
	back := asKBL(t, withInstances(step, "#9001=DOCUMENT_TYPE('data sheet');", "#9002=DOCUMENT_FILE('ch2.pdf','',$,#9001,'',$);",
		"#9003=APPLIED_DOCUMENT_REFERENCE(#9002,'',("+instanceOf(t, step, "PRODUCT_DEFINITION_FORMATION('B'")+"));"))
	added := find(t, back.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, "ch2.pdf")
	equal(t, "its type", added.GetDocumentType(), "data sheet")
	equal(t, "the housing's references", fmt.Sprint(back.GetConnectorHousing()[0].GetExternalReferences()), "[model "+added.GetId()+"]")
}

func TestAnEditWinsOverWhatWasCarried(t *testing.T) {
	kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "2026-03-09", "12-19-2025", "<Instruction_type>reference",
		"<Instruction_type>see also", "<U>0</U><U>1</U><U>0</U><V>-1</V>", "<U>0</U><U>0</U><U>0</U><V>0</V>")
	o := must(t, kbl).says(t, diag.PlacementAxes, "x2")
	sameKBL(t, asKBL(t, kbl), asKBL(t, o.text))

	axes := regexp.MustCompile(`AXIS2_PLACEMENT_3D\('',` + instanceOf(t, o.text, "CARTESIAN_POINT('p2'") + `,(#\d+),`).
		FindStringSubmatch(o.text)
	edited := testkit.Replace(t, o.text, "(2025,19,12)", "(2025,20,12)", "RELATIONSHIP('reference'", "RELATIONSHIP('copy'",
		axes[1]+"=DIRECTION('',(0.,0.,1.))", axes[1]+"=DIRECTION('',(0.,-1.,0.))")
	must(t, edited).quiet(t).says(t, diag.EditWins, "Date")
	back := asKBL(t, edited)
	equal(t, "the date", back.GetApproval()[0].GetDate(), "2025-12-20")
	equal(t, "the relation", back.GetExternalReference()[1].GetProcessingInformation()[0].GetInstructionType(), "copy")
	placement := back.GetHarness().GetConnectorOccurrence()[1].GetPlacement()
	equal(t, "the axes, of which only V was turned", fmt.Sprint(placement.GetU(), placement.GetV()), "[1 0 0] [0 0 1]")
}

func TestRemovingAConnectorDropsWhatDependsOnIt(t *testing.T) {
	step := must(t, testkit.Sample(t, "lamp.kbl")).text
	for _, thorough := range []bool{true, false} {
		o := must(t, remove(step, instanceOf(t, step, "NEXT_ASSEMBLY_USAGE_OCCURRENCE('x_lamp'"), thorough))
		o.says(t, diag.ObjectDropped, "warning", `Connection "L+"`).
			says(t, diag.ObjectDropped, `Connection "L-"`).
			says(t, diag.ObjectDropped, "Routing")
		equal(t, "valid", validate(t, o.text).Summary.GetValid(), true)
		back := asKBL(t, o.text)
		equal(
			t,
			"connectors, connections, wires and nodes",
			fmt.Sprint(len(back.GetHarness().GetConnectorOccurrence()), len(back.GetHarness().GetConnection()),
				len(back.GetHarness().GetGeneralWireOccurrence()), len(back.GetNode())),
			"2 0 2 2",
		)
		t.Run("judged", func(t *testing.T) { testkit.CheckKBL(t, "KBL25_SR1.xsd", o.text) })
	}
}

// Whatever is taken out of our STEP, the KBL must stay valid.
func TestRemovingAnyInstanceLeavesValidKBL(t *testing.T) {
	step := must(t, testkit.Sample(t, "lamp.kbl")).text
	for _, name := range regexp.MustCompile(`(?m)^#\d+`).FindAllString(step, -1)[1:] {
		if o := validate(t, must(t, remove(step, name, false)).text); !o.Summary.GetValid() {
			t.Errorf("without %s:\n%s", name, o.messages())
		}
	}
}

func TestANewerCarriedFormatIsRefused(t *testing.T) {
	step := must(t, testkit.Sample(t, "door.kbl")).text
	try(testkit.Replace(t, step, "'KBL carried format','2'", "'KBL carried format','3'")).refused(t, diag.NewerCarriedFormat, "format 3")
}

func TestANewVersionOfAPartKeepsItsClass(t *testing.T) {
	step := must(t, testkit.Sample(t, "door.kbl")).text
	product, context := instanceOf(t, step, "PRODUCT('CH-2',"), instanceOf(t, step, "PRODUCT_DEFINITION_CONTEXT('part definition'")
	step = withInstances(step, "#9001=PRODUCT_DEFINITION_FORMATION('C',$,"+product+");#9002=PRODUCT_DEFINITION('design',$,#9001,"+context+");")
	must(t, step).says(t, diag.DefaultUsed, `version "C" of "CH-2"`, "Connector_housing")
	equal(t, "its number", find(t, asKBL(t, step).GetConnectorHousing(), (*kblv1.ConnectorHousing).GetVersion, "C").GetPartNumber(), "CH-2")
}

func TestEditsThatKBLHasNoPlaceForAreNamed(t *testing.T) {
	step := must(t, testkit.Sample(t, "door.kbl")).text
	equal(t, "diagnostics without an edit", must(t, step).messages(), "")
	for value, edited := range map[string]string{
		`"Phoenix"`:    testkit.Replace(t, step, "PROJECT('P-26',$", "PROJECT('Phoenix',$"),
		`"a facelift"`: testkit.Replace(t, step, "PROJECT('P-26',$", "PROJECT('P-26','a facelift'"),
		`"PX"`:         testkit.Replace(t, step, "CLASS('Platform X',", "CLASS('PX',"),
		`"compact"`:    testkit.Replace(t, step, "'X Hatchback',$", "'X Hatchback','compact'"),
		`"F-9"`:        testkit.Replace(t, step, "FILE('formboard.pdf'", "FILE('F-9'"),
		`"sheet 4"`:    regexp.MustCompile(`(APPLIED_DOCUMENT_REFERENCE\(#\d+,)''`).ReplaceAllString(step, "$1'sheet 4'"),
		"2027-12-24":   withInstances(step, "#9001=CALENDAR_DATE(2027,24,12);#9002=APPROVAL_DATE_TIME(#9001,"+instanceOf(t, step, "APPROVAL(")+");"),
	} {
		must(t, edited).says(t, diag.NotMapped, value)
	}
}

func TestADayThatDoesNotExistIsNamed(t *testing.T) {
	must(
		t,
		testkit.Replace(t, must(t, testkit.Sample(t, "door.kbl")).text, "DATE(2026,9,3)", "DATE(2026,31,2)"),
	).says(t, diag.BadValue, "no day 31 in month 2")
}
