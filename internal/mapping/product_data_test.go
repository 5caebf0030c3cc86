package mapping_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestForeignClassificationsComeBack(t *testing.T) {
	step := trial.WithInstances(testkit.Sample(t, "cases/classification.stp"),
		"#60=LANGUAGE('de',$);#61=ATTRIBUTE_VALUE_ROLE('alternate language',$);#62=MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('description',TEXT('Halter'),#61,(#50));",
		"#63=CLASSIFICATION_ROLE('translated',$);#64=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#60,'attribute_value',#63,(#62));",
		"#70=KNOWN_SOURCE(IDENTIFIER('ISO 13584 library'),'ISO 13584 library');#71=EXTERNALLY_DEFINED_CLASS('cable clip',$,IDENTIFIER('AAA123'),#70);",
		"#72=ORGANIZATION('0112/2','IEC',$);#73=ORGANIZATION_ROLE('class supplier');#74=APPLIED_ORGANIZATION_ASSIGNMENT(#72,#73,(#71));",
		"#75=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('002',#56,#70,(#71));#76=APPLIED_CLASSIFICATION_ASSIGNMENT(#71,#58,(#20));",
		"#80=EXTERNAL_SOURCE(IDENTIFIER('eClass'));#81=EXTERNALLY_DEFINED_CLASS('mount',$,IDENTIFIER('27-14'),#80);",
		"#82=CLASSIFICATION_ROLE('non-definitional',$);#83=APPLIED_CLASSIFICATION_ASSIGNMENT(#81,#82,(#10));#90=CLASS('unused',$);")
	want := []string{
		"cable clip||002||AAA123|0112/2|| has CLIP true", "clip|holds a bundle|v7|House catalogue|||| de=Halter under fastener has CLIP true",
		"fastener|||House catalogue||||", "mount||||||27-14|eClass has RIG false", "unused|||||||",
	}
	if diff := cmp.Diff(want, trial.Classes(trial.AsAP214(t, trial.ThroughKBL(t, step)))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestForeignPropertiesAndApprovalsComeBack(t *testing.T) {
	step := trial.Rig(t,
		"#60=REPRESENTATION_CONTEXT('','');#61=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));",
		"#62=MASS_MEASURE_WITH_UNIT(MASS_MEASURE(0.5),#61);#63=(CONVERSION_BASED_UNIT('pfund',#62)MASS_UNIT()NAMED_UNIT(*));",
		"#64=PROPERTY_DEFINITION('mass property','',#22);#65=MEASURE_REPRESENTATION_ITEM('mass',MASS_MEASURE(3.),#63);#66=REPRESENTATION('',(#65),#60);#67=PROPERTY_DEFINITION_REPRESENTATION(#64,#66);",
		"#70=PROPERTY_DEFINITION('user defined attribute','',#22);#71=MEASURE_REPRESENTATION_ITEM('width',LENGTH_MEASURE(8.5),#4);#72=DESCRIPTIVE_REPRESENTATION_ITEM('note','7 [sic]');",
		"#73=REPRESENTATION('',(#71,#72),#60);#74=PROPERTY_DEFINITION_REPRESENTATION(#70,#73);",
		"#80=APPROVAL_STATUS('not_yet_approved');#81=APPROVAL(#80,'production');#82=CC_DESIGN_APPROVAL(#81,(#11,#21));",
		"#83=PERSON('1','desk','Release',$,$,$);#84=ORGANIZATION($,'QA',$);#85=PERSON_AND_ORGANIZATION(#83,#84);#86=APPROVAL_PERSON_ORGANIZATION(#85,#81,$);",
		"#87=CALENDAR_DATE(2024,2,1);#88=DATE_AND_TIME(#87,$);#89=APPROVAL_DATE_TIME(#88,#81);")
	trial.Must(t, step).Says(t, diag.NotMapped, "approval", "CLIP").Says(t, diag.DefaultUsed, "Content", "harness complete set")
	kbl := trial.AsKBL(t, step)
	clip, approval := kbl.GetAccessory()[0], kbl.GetApproval()[0]
	unit := trial.Find(t, kbl.GetUnit(), (*kblv1.Unit).GetId, clip.GetMassInformation().GetUnitComponent())
	mass := fmt.Sprint(clip.GetMassInformation().GetValueComponent(), unit.GetSiPrefix(), unit.GetSiUnitName())
	trial.Equal(t, "the mass", mass, "1.5kilogram")
	trial.Equal(t, "the width",
		trial.Find(t, clip.GetProcessingInformation(), (*kblv1.ProcessingInstruction).GetInstructionType, "width").GetInstructionValue(),
		"8.5 [millimetre]")
	trial.Equal(t, "the approval",
		strings.Join([]string{approval.GetName(), approval.GetDepartment(), approval.GetDate(), approval.GetTypeOfApproval()}, "|"),
		"Release desk|QA|2024-01-02|production; status: not_yet_approved")
	back := trial.Outcome{Text: trial.ThroughKBL(t, step)}
	back.Has(t, "('width',LENGTH_MEASURE(8.5),", "DESCRIPTIVE_REPRESENTATION_ITEM('note','7 [sic]')", "APPROVAL_STATUS('not_yet_approved')")
}

func TestOnlyUnambiguousDatesAreNative(t *testing.T) {
	for text, want := range map[string]string{
		"2026-03-09T10:00:00": "(2026,9,3)",
		"12-19-2025":          "(2025,19,12)",
		"19.12.2025":          "(2025,19,12)",
		"3.3.2025":            "(2025,3,3)",
		"9-Mar-2026":          "(2026,9,3)",
		"01.02.2024":          "", "270115": "", "2026-02-30": "", "soon": "",
	} {
		kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "2026-03-09", text)
		step := trial.Must(t, kbl).Text
		_, date, _ := strings.Cut(step, "=CALENDAR_DATE")
		date, _, _ = strings.Cut(date, ";")
		trial.Equal(t, text, date, want)
		trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, step))
	}
}

func TestTwinPartsKeepWhatIsTheirOwn(t *testing.T) {
	fuseBox := trial.RealFile(t, "kbl/vw_fuse_box.kbl")
	for _, step := range []string{trial.Must(t, fuseBox).Text, trial.Must(t, fuseBox, trial.NativeOnly).Text} {
		trial.Equal(t, "products ECP001135, the part and the document", strings.Count(step, "=PRODUCT('ECP001135'"), 2)
		back := trial.AsKBL(t, step)
		housing := trial.Find(t, back.GetConnectorHousing(), (*kblv1.ConnectorHousing).GetPartNumber, "ECP001135")
		terminal := trial.Find(t, back.GetGeneralTerminal(), (*kblv1.GeneralTerminal).GetPartNumber, "ECP001135")
		trial.Equal(t, "the housing", housing.GetDescription(), "BATTERIEKLEMME_PLUS")
		trial.Equal(t, "the terminal", terminal.GetDescription(), "cable_shoe")
		model := trial.Find(t, back.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, "ECP001135.CATPart")
		trial.Equal(t, "the housing's references", strings.Join(housing.GetExternalReferences(), " "), model.GetId())
		trial.Equal(t, "the terminal's references", len(terminal.GetExternalReferences()), 0)
		trial.Equal(t, "references", len(back.GetExternalReference()), 17)
	}
}

func TestEditsThatKBLHasNoPlaceForAreNamed(t *testing.T) {
	step := trial.StepOf(t, "door.kbl")
	trial.Equal(t, "diagnostics without an edit", trial.Must(t, step).Messages(), "")
	for value, edited := range map[string]string{
		`"Phoenix"`:    testkit.Replace(t, step, "PROJECT('P-26',$", "PROJECT('Phoenix',$"),
		`"a facelift"`: testkit.Replace(t, step, "PROJECT('P-26',$", "PROJECT('P-26','a facelift'"),
		`"PX"`:         testkit.Replace(t, step, "CLASS('Platform X',", "CLASS('PX',"),
		`"compact"`:    testkit.Replace(t, step, "'X Hatchback',$", "'X Hatchback','compact'"),
		`"F-9"`:        testkit.Replace(t, step, "FILE('formboard.pdf'", "FILE('F-9'"),
		`"sheet 4"`:    regexp.MustCompile(`(APPLIED_DOCUMENT_REFERENCE\(#\d+,)''`).ReplaceAllString(step, "$1'sheet 4'"),
		"2027-12-24": trial.WithInstances(step,
			"#9001=CALENDAR_DATE(2027,24,12);#9002=APPROVAL_DATE_TIME(#9001,"+trial.InstanceOf(t, step, "APPROVAL(")+");"),
	} {
		trial.Must(t, edited).Says(t, diag.NotMapped, value)
	}
}
