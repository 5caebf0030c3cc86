package convert_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
)

// rig is an assembly #12 that uses the part CLIP (#20, #21, #22) once, 10 mm along X.
func rig(t *testing.T, instances ...string) string {
	t.Helper()
	return withInstances(testkit.Sample(t, "cases/text_raw_utf8.stp"), instances...)
}

// throughKBL takes STEP that others wrote to KBL and back, and has the judges look at both.
func throughKBL(t *testing.T, step string) string {
	t.Helper()
	kbl := must(t, step).text
	back := must(t, kbl).text
	sameKBL(t, asKBL(t, kbl), asKBL(t, back))
	t.Run("judged", func(t *testing.T) {
		testkit.CheckKBL(t, "KBL25_SR1.xsd", kbl)
		testkit.CheckStep(t, back)
	})
	return back
}

func TestEveryStepFileOfTheCorpusGivesValidKBL(t *testing.T) {
	for _, path := range append(testkit.Corpus(t, "step/*.st*"), testkit.Corpus(t, "step/*/*.stp")...) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			throughKBL(t, testkit.Read(t, path))
			equal(t, "valid", validate(t, testkit.Read(t, path)).Summary.GetValid(), true)
		})
	}
}

func TestCatiaAssemblyKeepsItsFilesAndItsShape(t *testing.T) {
	source := testkit.Shared(t, "corpus/step/catia_s1")
	step := testkit.Read(t, filepath.Join(source, "s1-c5-214.stp"))
	kbl := asKBL(t, step)
	for _, number := range []string{"TAIL", "HEAD", "MAINBODY", "FOOT"} {
		part := find(t, kbl.GetAccessory(), (*kblv1.Accessory).GetPartNumber, number)
		equal(t, number, fmt.Sprint(part.GetExternalReferences()),
			"["+find(t, kbl.GetExternalReference(), (*kblv1.ExternalReference).GetFileName, number+".stp").GetId()+"]")
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(source)); err != nil {
		t.Fatal(err)
	}
	want, got := testkit.ViewInCAD(
		t,
		filepath.Join(dir, "s1-c5-214.stp"),
	), testkit.ViewInCAD(
		t,
		testkit.Write(t, dir, "back.stp", must(t, must(t, step).text).text),
	)
	equal(t, "the original", fmt.Sprint(want.Solids, " ", want.Box), "11 -199.0,-74.0,-83.7,262.0,74.0,73.0")
	equal(t, "the result", fmt.Sprint(got.Roots, got.Solids, " ", got.Box), fmt.Sprint(1, want.Solids, " ", want.Box))
}

// pieces lists each piece with its assembly and placement.
func pieces(model *ap214v1.Model) (list []string) {
	items, versions, views := apmodel.ByKey(
		model.GetItem(),
	), apmodel.ByKey(
		model.GetItemVersion(),
	), apmodel.ByKey(
		model.GetDesignDisciplineItemDefinition(),
	)
	number := func(view string) string {
		return items.Get(versions.Get(views.Get(view).GetAssociatedItemVersion()).GetAssociatedItem()).GetId()
	}
	points := apmodel.ByKey(model.GetCartesianPoint())
	for _, piece := range model.GetNextHigherAssembly() {
		frame, _ := apmodel.Frame(piece.GetPlacement(), apmodel.Position(points.Get(piece.GetPlacement().GetLocation())))
		list = append(
			list,
			strings.ReplaceAll(
				fmt.Sprintf("%s in %s at %.3f x %.3f z %.3f", number(piece.GetRelated()), number(piece.GetRelating()),
					frame.Origin.Array(), frame.X.Array(), frame.Z.Array()),
				"-0.000",
				"0.000",
			),
		)
	}
	slices.Sort(list)
	return list
}

func TestNestedAssemblyKeepsItsPlacements(t *testing.T) {
	step := testkit.Read(t, testkit.Shared(t, "corpus/step/as1-oc-214.stp"))
	o := must(t, step)
	equal(t, "parts, occurrences and solids", fmt.Sprint(o.Summary.GetParts(), o.Summary.GetOccurrences(), o.Summary.GetUnmappedSolids()),
		"9 13 5")
	got := pieces(asAP214(t, must(t, o.text).text))
	if diff := cmp.Diff(pieces(asAP214(t, step)), got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if want := "nut in rod-assembly at [-10.000 -7.500 185.000] x [1.000 0.000 0.000] z [0.000 0.000 1.000]"; !slices.Contains(got, want) {
		t.Errorf("no %q among %q", want, got)
	}
}

func TestPlacementsOfOtherWriters(t *testing.T) {
	const plainly = "CLIP in RIG at [10.000 0.000 0.000] x [1.000 0.000 0.000] z [0.000 0.000 1.000]"
	noTransformation := []string{
		"#46=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#45,#41);",
		"#47=REPRESENTATION_MAP(#33,#38);#48=MAPPED_ITEM('',#47,#34);",
	}
	for name, c := range map[string]struct {
		edit []string
		want string
	}{
		"by transformation":           {nil, plainly},
		"parent first":                {[]string{"'',#38,#37)", "'',#37,#38)", "'',#33,#34)", "'',#34,#33)"}, plainly},
		"axes swapped":                {[]string{"'',#33,#34)", "'',#34,#33)"}, plainly},
		"mapped item in the assembly": {append([]string{"('',(#34),#35)", "('',(#34,#48),#35)"}, noTransformation...), plainly},
		"mapped item on the usage": {
			append([]string{"#44=", "#49=SHAPE_REPRESENTATION('',(#48),#35);#50=SHAPE_DEFINITION_REPRESENTATION(#41,#49);#44="}, noTransformation...), plainly,
		},
		"by operator": {[]string{"ITEM_DEFINED_TRANSFORMATION('','',#33,#34)", "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,#32,$,$)"}, plainly},
		"the part's own axes are turned and moved": {
			[]string{"(0.,0.,0.)", "(0.,2.,0.)", "('',#31,$,$);", "('',#31,$,#60);#60=DIRECTION('',(0.,1.,0.));"},
			"CLIP in RIG at [8.000 0.000 0.000] x [0.000 -1.000 0.000] z [0.000 0.000 1.000]",
		},
	} {
		t.Run(name, func(t *testing.T) {
			equal(t, "the piece", strings.Join(pieces(asAP214(t, must(t, testkit.Replace(t, rig(t), c.edit...)).text)), ";"), c.want)
		})
	}
}

// classes describes each class that is not ours, with its system, source, parents and members.
func classes(model *ap214v1.Model) []string {
	systems, all := apmodel.ByKey(model.GetClassificationSystem()), apmodel.ByKey(model.GetGeneralClassification())
	described := map[string]string{}
	for _, class := range model.GetGeneralClassification() {
		key := class.GetKey()
		if system := systems.Get(class.GetUsedClassificationSystem()).GetId(); !strings.HasPrefix(system, "KBL ") {
			text, plib, library := class.GetDescription(), class.GetPlibClassReference(), class.GetExternalLibraryReference()
			described[key] = strings.Join([]string{
				class.GetId(),
				text.GetPrimaryLanguageDependentString().GetContents(),
				class.GetVersionId(),
				system,
				plib.GetCode(),
				plib.GetSupplierBsu(),
				library.GetExternalId(),
				library.GetLibraryType(),
			}, "|")
			for _, translation := range text.GetAdditionalLanguageDependentString() {
				described[key] += " " + translation.GetLanguageCode() + "=" + translation.GetContents()
			}
		}
	}
	for _, link := range model.GetGeneralClassificationHierarchy() {
		described[link.GetSubClassification()] += " under " + all.Get(link.GetSuperClassification()).GetId()
	}
	items := apmodel.ByKey(model.GetItem())
	for _, association := range model.GetClassificationAssociation() {
		if key := association.GetAssociatedClassification(); described[key] != "" {
			described[key] += fmt.Sprint(" has ", items.Get(association.GetClassifiedElement()).GetId(), " ", association.GetDefinitional())
		}
	}
	return slices.Sorted(maps.Values(described))
}

func TestForeignClassificationsComeBack(t *testing.T) {
	step := withInstances(
		testkit.Sample(t, "cases/classification.stp"),
		"#60=LANGUAGE('de',$);#61=ATTRIBUTE_VALUE_ROLE('alternate language',$);#62=MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('description',TEXT('Halter'),#61,(#50));",
		"#63=CLASSIFICATION_ROLE('translated',$);#64=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#60,'attribute_value',#63,(#62));",
		"#70=KNOWN_SOURCE(IDENTIFIER('ISO 13584 library'),'ISO 13584 library');#71=EXTERNALLY_DEFINED_CLASS('cable clip',$,IDENTIFIER('AAA123'),#70);",
		"#72=ORGANIZATION('0112/2','IEC',$);#73=ORGANIZATION_ROLE('class supplier');#74=APPLIED_ORGANIZATION_ASSIGNMENT(#72,#73,(#71));",
		"#75=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('002',#56,#70,(#71));#76=APPLIED_CLASSIFICATION_ASSIGNMENT(#71,#58,(#20));",
		"#80=EXTERNAL_SOURCE(IDENTIFIER('eClass'));#81=EXTERNALLY_DEFINED_CLASS('mount',$,IDENTIFIER('27-14'),#80);",
		"#82=CLASSIFICATION_ROLE('non-definitional',$);#83=APPLIED_CLASSIFICATION_ASSIGNMENT(#81,#82,(#10));#90=CLASS('unused',$);",
	)
	want := []string{
		"cable clip||002||AAA123|0112/2|| has CLIP true", "clip|holds a bundle|v7|House catalogue|||| de=Halter under fastener has CLIP true",
		"fastener|||House catalogue||||", "mount||||||27-14|eClass has RIG false", "unused|||||||",
	}
	if diff := cmp.Diff(want, classes(asAP214(t, throughKBL(t, step)))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAllRelationshipsBetweenLooseFilesComeBack(t *testing.T) {
	instances := []string{"#60=DOCUMENT_TYPE('');#61=DOCUMENT_FILE('a.pdf','',$,#60,'',$);#62=DOCUMENT_FILE('b.pdf','',$,#60,'',$);"}
	for i, relation := range apmodel.RelationTypes {
		instances = append(instances, fmt.Sprintf("#%d=DOCUMENT_RELATIONSHIP('%s','why %d',#61,#62);", 70+i, relation, i))
	}
	model := asAP214(t, throughKBL(t, rig(t, instances...)))
	files := apmodel.ByKey(model.GetDocumentFile())
	equal(t, "documents and relationships", fmt.Sprint(len(model.GetDocument()), len(model.GetDocumentFileRelationship())), "0 9")
	for i, link := range model.GetDocumentFileRelationship() {
		equal(
			t,
			"relationship",
			fmt.Sprintln(files.Get(link.GetRelating()).GetFileId(), link.GetRelationType(), files.Get(link.GetRelated()).GetFileId(),
				link.GetDescription().GetPrimaryLanguageDependentString().GetContents()),
			fmt.Sprintln("a.pdf", apmodel.RelationTypes[i], "b.pdf why", i),
		)
	}
}

func TestForeignPropertiesAndApprovalsComeBack(t *testing.T) {
	step := rig(
		t,
		"#60=REPRESENTATION_CONTEXT('','');#61=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));",
		"#62=MASS_MEASURE_WITH_UNIT(MASS_MEASURE(0.5),#61);#63=(CONVERSION_BASED_UNIT('pfund',#62)MASS_UNIT()NAMED_UNIT(*));",
		"#64=PROPERTY_DEFINITION('mass property','',#22);#65=MEASURE_REPRESENTATION_ITEM('mass',MASS_MEASURE(3.),#63);#66=REPRESENTATION('',(#65),#60);#67=PROPERTY_DEFINITION_REPRESENTATION(#64,#66);",
		"#70=PROPERTY_DEFINITION('user defined attribute','',#22);#71=MEASURE_REPRESENTATION_ITEM('width',LENGTH_MEASURE(8.5),#4);#72=DESCRIPTIVE_REPRESENTATION_ITEM('note','7 [sic]');",
		"#73=REPRESENTATION('',(#71,#72),#60);#74=PROPERTY_DEFINITION_REPRESENTATION(#70,#73);",
		"#80=APPROVAL_STATUS('not_yet_approved');#81=APPROVAL(#80,'production');#82=CC_DESIGN_APPROVAL(#81,(#11,#21));",
		"#83=PERSON('1','desk','Release',$,$,$);#84=ORGANIZATION($,'QA',$);#85=PERSON_AND_ORGANIZATION(#83,#84);#86=APPROVAL_PERSON_ORGANIZATION(#85,#81,$);",
		"#87=CALENDAR_DATE(2024,2,1);#88=DATE_AND_TIME(#87,$);#89=APPROVAL_DATE_TIME(#88,#81);",
	)
	must(t, step).says(t, diag.NotMapped, "approval", "CLIP").says(t, diag.DefaultUsed, "Content", "harness complete set")
	kbl := asKBL(t, step)
	clip, approval := kbl.GetAccessory()[0], kbl.GetApproval()[0]
	unit := find(t, kbl.GetUnit(), (*kblv1.Unit).GetId, clip.GetMassInformation().GetUnitComponent())
	equal(t, "the mass", fmt.Sprint(clip.GetMassInformation().GetValueComponent(), unit.GetSiPrefix(), unit.GetSiUnitName()), "1.5kilogram")
	equal(t, "the width",
		find(t, clip.GetProcessingInformation(), (*kblv1.ProcessingInstruction).GetInstructionType, "width").GetInstructionValue(),
		"8.5 [millimetre]")
	equal(t, "the approval",
		strings.Join([]string{approval.GetName(), approval.GetDepartment(), approval.GetDate(), approval.GetTypeOfApproval()}, "|"),
		"Release desk|QA|2024-01-02|production; status: not_yet_approved")
	outcome{
		text: throughKBL(t, step),
	}.has(
		t,
		"('width',LENGTH_MEASURE(8.5),",
		"DESCRIPTIVE_REPRESENTATION_ITEM('note','7 [sic]')",
		"APPROVAL_STATUS('not_yet_approved')",
	)
}

func TestSeveralRootsNeedAChoice(t *testing.T) {
	step := rig(
		t,
		"#60=PRODUCT('JIG','Jig','',(#2));#61=PRODUCT_DEFINITION_FORMATION('1','',#60);#62=PRODUCT_DEFINITION('','',#61,#3);#63=NEXT_ASSEMBLY_USAGE_OCCURRENCE('2','','',#62,#22,$);",
	)
	must(t, step).says(t, diag.NoHarness, `"RIG", "JIG"`, "--root")
	equal(t, "assemblies without a choice", len(asKBL(t, step).GetAssemblyPart()), 2)
	chosen := asKBL(t, step, &mapperv1.Options{Profile: &mapperv1.Profile{Root: "JIG"}})
	equal(t, "harness and assembly", chosen.GetHarness().GetPartNumber()+" "+chosen.GetAssemblyPart()[0].GetPartNumber(), "JIG RIG")
	try(step, &mapperv1.Options{Profile: &mapperv1.Profile{Root: "RUG"}}).refused(t, diag.UnknownRoot, `"RUG"`, `"RIG"`)
}

func TestProductDataThatIsNotMappedIsNamed(t *testing.T) {
	must(
		t,
		rig(t, "#60=CONTRACT('c','',$);#61=APPLIED_CONTRACT_ASSIGNMENT(#60,(#21));"),
	).says(t, diag.NotMapped, "#61", "APPLIED_CONTRACT_ASSIGNMENT")
}

func TestMappedItemsFindTheirUsages(t *testing.T) {
	const second = "#55=NEXT_ASSEMBLY_USAGE_OCCURRENCE('2','Clip.2','',#12,#22,$);"
	step := testkit.Replace(
		t,
		rig(t, second),
		"('',(#34),#35)",
		"('',(#34,#51,#54),#35)",
		"#46=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#45,#41);",
		"#50=REPRESENTATION_MAP(#33,#38);#51=MAPPED_ITEM('Clip.2',#50,#34);#52=CARTESIAN_POINT('',(0.,7.,0.));#53=AXIS2_PLACEMENT_3D('',#52,$,$);#54=MAPPED_ITEM('Clip.1',#50,#53);",
	)
	firstIsAt := func(step string) string {
		kbl := asKBL(t, step)
		first := find(t, kbl.GetHarness().GetAccessoryOccurrence(), (*kblv1.AccessoryOccurrence).GetIdentifier, "Clip.1")
		return fmt.Sprint(
			find(t, kbl.GetCartesianPoint(), (*kblv1.CartesianPoint).GetId, first.GetPlacement().GetCartesianPoint()).GetCoordinates(),
		)
	}
	equal(t, "by name", firstIsAt(step), "[0 7 0]")
	equal(t, "a guess by name", strings.Contains(must(t, step).messages(), string(diag.PlacementAxes)), false)
	unnamed := testkit.Replace(t, step, "ITEM('Clip.1'", "ITEM(''", "ITEM('Clip.2'", "ITEM(''")
	equal(t, "by order", firstIsAt(unnamed), "[10 0 0]")
	must(t, unnamed).says(t, diag.PlacementAxes, "warning", "in order")
	must(t, testkit.Replace(t, step, second, "")).says(t, diag.NotMapped, "warning", "#51", "no assembly usage")
}

func TestPartsOfPropertiesAreKeptOrNamed(t *testing.T) {
	o := must(
		t,
		rig(
			t,
			"#60=REPRESENTATION_CONTEXT('','');#61=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));#62=PROPERTY_DEFINITION('finish','zinc plated',#22);",
			"#63=PROPERTY_DEFINITION('mass property','when dry',#22);#64=MEASURE_REPRESENTATION_ITEM('lower limit',MASS_MEASURE(2.),#61);#65=TYPE_QUALIFIER('estimated');",
			"#66=(MEASURE_REPRESENTATION_ITEM()MEASURE_WITH_UNIT(MASS_MEASURE(3.),#61)QUALIFIED_REPRESENTATION_ITEM((#65))REPRESENTATION_ITEM('upper limit'));",
			"#67=REPRESENTATION('',(#64,#66),#60);#68=PROPERTY_DEFINITION_REPRESENTATION(#63,#67);#69=PROPERTY_DEFINITION('colour','',#22);",
		),
	)
	o.has(t, ">zinc plated<", ">mass property / lower limit<", ">2 [gram]<").
		says(t, diag.NotMapped, "when dry").
		says(t, diag.NotMapped, "#66", "qualifiers").
		says(t, diag.NotMapped, `"colour" has no value`)
	equal(t, "a limit taken for the mass", strings.Contains(o.text, "Mass_information"), false)
}
