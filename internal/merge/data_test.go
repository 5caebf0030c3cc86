package merge_test

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestAFileThatNobodyHasTouchedChangesNothing(t *testing.T) {
	for _, name := range []string{"door.kbl", "lamp.kbl", "tailgate.kbl"} {
		for keeps, through := range pdmSystems {
			t.Run(name+" with "+keeps, func(t *testing.T) {
				original := sample(t, name)
				o := mergeModel(t, original, through(t, original), removeMissing).lists().saysNo("warning").saysNo("error").saysNo("info")
				equal(t, "whether it is as it was", proto.Equal(o.Container, original), true)
			})
		}
	}
}

func TestWhatAP214CannotSayStays(t *testing.T) {
	for seed := range uint64(6) {
		original := testkit.RandomHarness(seed)
		if original.GetHarness() != nil {
			mergeModel(t, original, nativeModel(t, original), merge.Options{}).lists()
		}
	}
}

func TestANestedValueThatIsNotStatedStays(t *testing.T) {
	door := sample(t, "door.kbl")
	edited := editedCopy(door, setText("a1", "Alias_id", "88"))
	edited.Harness.AliasId[0].Id = "a2"
	for keeps, through := range pdmSystems {
		t.Run(keeps, func(t *testing.T) {
			mergeModel(t, door, through(t, edited), merge.Options{}).lists("Harness DOOR-FL: Alias_id gains [88, Example Harness Works]")
		})
	}
}

func addDrawing(id, level string) harnessEdit {
	return func(c *kblv1.KblContainer) {
		c.ExternalReference = append(c.ExternalReference, &kblv1.ExternalReference{
			Id: id, DocumentType: new("2D-Data set"), DocumentNumber: new("DRW-100"), ChangeLevel: &level, DataFormat: new("PDF"),
		})
	}
}

func TestProductDataThatDiffersIsApplied(t *testing.T) {
	addAlias := func(c *kblv1.KblContainer) {
		c.Harness.AliasId = append(c.Harness.AliasId, &kblv1.AliasIdentification{Id: "a2", AliasId: new("88"), Scope: new("Plant")})
	}
	addApproval := func(c *kblv1.KblContainer) {
		c.Approval = append(c.Approval, &kblv1.Approval{
			Id: "appr2", Date: new("2026-05-01"), TypeOfApproval: new("tooling"), IsAppliedTo: []string{"h1"},
		})
	}
	for name, c := range map[string]struct {
		edits []harnessEdit
		want  []string
	}{
		"a version":           {[]harnessEdit{setText("housing", "Version", "C")}, []string{"Connector_housing CH-2: Version B -> C"}},
		"a placeholder":       {[]harnessEdit{setText("housing", "Description", "/NULL")}, nil},
		"a link that is gone": {[]harnessEdit{setLinks("h1", "External_references")}, nil},
		"an Id":               {[]harnessEdit{setText("x2", "Id", "X9")}, []string{"Connector_occurrence X2: Id X2 -> X9"}},
		"a file name": {
			[]harnessEdit{setText("drawing", "File_name", "b.pdf")}, []string{"External_reference DRW-100: File_name formboard.pdf -> b.pdf"},
		},
		"a change level": {
			[]harnessEdit{setText("drawing", "Change_level", "D")}, []string{"External_reference DRW-100: Change_level C -> D"},
		},
		"an alias":           {[]harnessEdit{addAlias}, []string{"Harness DOOR-FL: Alias_id gains [88, Plant]"}},
		"an approval's date": {[]harnessEdit{setText("appr1", "Date", "2026-04-01")}, []string{"Approval appr1: Date 2026-03-09 -> 2026-04-01"}},
		"an approval's type": {
			[]harnessEdit{setText("appr1", "Type_of_approval", "tooling")}, []string{"Approval appr1: Type_of_approval series release -> tooling"},
		},
		"a further document": {
			[]harnessEdit{setLinks("h1", "External_references", "drawing", "model")},
			[]string{"Harness DOOR-FL: External_references gains CH-2-3D (version 4)"},
		},
		"the next version of a document": {
			[]harnessEdit{addDrawing("next", "D"), setLinks("h1", "External_references", "next")},
			[]string{
				"External_reference DRW-100 (version D) added",
				"Harness DOOR-FL: External_references DRW-100 (version C) -> DRW-100 (version D)",
			},
		},
		"both versions of a document": {
			[]harnessEdit{addDrawing("next", "D"), setLinks("h1", "External_references", "drawing", "next")},
			[]string{"External_reference DRW-100 (version D) added", "Harness DOOR-FL: External_references gains DRW-100 (version D)"},
		},
		"another document in place of one": {
			[]harnessEdit{setLinks("h1", "External_references", "model")},
			[]string{"Harness DOOR-FL: External_references gains CH-2-3D (version 4)"},
		},
	} {
		for keeps, through := range pdmSystems {
			t.Run(name+" with "+keeps, func(t *testing.T) {
				door := editedCopy(sample(t, "door.kbl"), addSpareParts)
				mergeModel(t, door, through(t, editedCopy(door, c.edits...)), merge.Options{}).lists(c.want...).saysNo("NEEDS_LOOK")
			})
		}
	}
	door := sample(t, "door.kbl")
	o := mergeModel(t, door, nativeModel(t, editedCopy(door, addApproval)), merge.Options{})
	equal(t, "changes and approvals", fmt.Sprint(len(o.changes), len(o.Container.GetApproval())), "1 2")
}

// addSpareParts lets most parts keep their number and version, whatever happens to one.
func addSpareParts(c *kblv1.KblContainer) {
	for _, id := range []string{"spare1", "spare2"} {
		c.ConnectorHousing = append(c.ConnectorHousing, &kblv1.ConnectorHousing{
			Id: id, PartNumber: &id, CompanyName: new("Example"), Version: new("A"), Abbreviation: new("Spare"), Description: new("Spare"),
		})
	}
}

func TestAMarkKeepsAPartAndADocumentThatAreRenumbered(t *testing.T) {
	door := sample(t, "door.kbl")
	edited := editedCopy(door, setText("housing", "Part_number", "CH-9"), setText("housing", "Version", "C"),
		setText("drawing", "Document_number", "DRW-9"), setText("drawing", "File_name", "b.pdf"))
	mergeModel(t, door, nativeModel(t, edited), merge.Options{}).lists(
		"Connector_housing CH-2: Part_number CH-2 -> CH-9",
		"Connector_housing CH-2: Version B -> C",
		"External_reference DRW-100: Document_number DRW-100 -> DRW-9",
		"External_reference DRW-100: File_name formboard.pdf -> b.pdf",
	)
}

func TestPartsOfOneNumberGoByTheirVersion(t *testing.T) {
	door := editedCopy(sample(t, "door.kbl"), addSpareParts, setText("spare2", "Part_number", "spare1"), setText("spare2", "Version", "B"),
		setLinks("x1", "Part", "spare1"), setLinks("x2", "Part", "spare2"))
	mergeModel(t, door, unmarkedModel(t, editedCopy(door, setText("spare2", "Description", "Newer"))), merge.Options{}).
		lists("Connector_housing spare1: Description Spare -> Newer")
}

func TestDocumentsThatAreAlikeAreNotNew(t *testing.T) {
	door := editedCopy(sample(t, "door.kbl"), addDrawing("twin1", "A"), addDrawing("twin2", "A"))
	mergeModel(t, door, unmarkedModel(t, door), merge.Options{}).lists()
	mergeModel(t, door, unmarkedModel(t, editedCopy(door, addDrawing("twin3", "A"))), merge.Options{}).
		lists("External_reference DRW-100 (version A) added")
}

func TestANewPartComesWithItsValuesInAUnitOfTheOriginal(t *testing.T) {
	for name, c := range map[string]struct {
		unit  *kblv1.Unit
		added int
	}{
		"one that it has": {&kblv1.Unit{Id: "new", SiUnitName: new("gram")}, 0},
		"another factor":  {&kblv1.Unit{Id: "new", SiUnitName: new("gram"), SiPrefix: new("kilo")}, 1},
	} {
		door := sample(t, "door.kbl")
		edited := editedCopy(door, addSpareParts, withdraw("spare2"), setLinks("x2", "Part", "spare1"))
		edited.Unit = append(edited.Unit, c.unit)
		edited.ConnectorHousing[1].MassInformation = &kblv1.NumericalValue{Id: "m2", UnitComponent: "new", ValueComponent: new(2.0)}
		o := mergeModel(t, door, carryingModel(t, edited), merge.Options{}).
			lists("Connector_housing spare1 (version A) added", "Connector_occurrence X2: Part CH-2 (version B) -> spare1 (version A)")
		unit := o.Objects.Get(o.Container.GetConnectorHousing()[1].GetMassInformation().GetUnitComponent()).Message.(*kblv1.Unit)
		equal(t, name+": the prefix", unit.GetSiPrefix(), c.unit.GetSiPrefix())
		equal(t, name+": new units", len(o.Container.GetUnit())-len(door.GetUnit()), c.added)
	}
}

func TestAValueOfAnotherDimensionBringsItsUnit(t *testing.T) {
	lamp := sample(t, "lamp.kbl")
	mergeModel(t, lamp, carryingModel(t, editedCopy(lamp, setLinks("m2", "Unit_component", "kg"))), merge.Options{}).
		lists("General_wire W-075: Mass_information 9 g/m -> 9 kg")
}

func TestCarriedValuesThatDifferGetAWarningUnlessThereIsABase(t *testing.T) {
	radius := func(metres float64) harnessEdit {
		return func(c *kblv1.KblContainer) {
			c.Node[0].BendRadius = &kblv1.NumericalValue{Id: "radius", UnitComponent: "m", ValueComponent: &metres}
		}
	}
	lamp := editedCopy(sample(t, "lamp.kbl"), radius(1), setText("plus", "Signal_name", "Light"))
	for change, edit := range map[string]harnessEdit{
		"Connection L+: Signal_name Light -> Horn": setText("plus", "Signal_name", "Horn"),
		"Node N1: Bend_radius 1 m -> 2 m":          radius(2),
	} {
		edited := editedCopy(lamp, edit)
		mergeModel(t, lamp, carryingModel(t, edited), merge.Options{}).lists(change).
			says("warning NEEDS_LOOK", "carried values differ from the original (1, such as")
		input := merge.Input{Original: harnessOf(t, lamp), Base: harnessOf(t, lamp), Returned: carryingModel(t, edited)}
		mergeInput(t, input, merge.Options{}).lists(change).saysNo("warning")
	}
	// AP214 has a place for the colour and the area, and a first value replaces nothing.
	native := editedCopy(lamp, setText("colour", "Colour_value", "blue"), setText("minus", "Signal_name", "Earth"))
	native.GeneralWire[0].CrossSectionArea.ValueComponent = new(1.0)
	mergeModel(t, lamp, carryingModel(t, native), merge.Options{}).saysNo("warning").lists(
		"General_wire W-075: Cross_section_area 0.75 mm² -> 1 mm²",
		"General_wire W-075: Cover_colour (base)/Colour_value red -> blue",
		"Connection L-: Signal_name gains Earth",
	)
}

func TestAnObjectDoesNotChangeItsClass(t *testing.T) {
	door := editedCopy(sample(t, "door.kbl"), addSpareParts)
	edited := editedCopy(door, withdraw("spare2"))
	edited.Fixing = []*kblv1.Fixing{{
		Id: "spare2", PartNumber: new("spare2"), CompanyName: new("Other"), Version: new("A"),
		Abbreviation: new("Spare"), Description: new("Spare"),
	}}
	mergeModel(t, door, carryingModel(t, edited), merge.Options{}).lists().says("warning NEEDS_LOOK", `"spare2" has the class Fixing`)
}

func TestTheMarksOfAnotherExportAreNotTrusted(t *testing.T) {
	original := testkit.WiredHarness(1, 6)
	other := editedCopy(original, setText("k1", "Signal_name", "Light"), func(c *kblv1.KblContainer) { testkit.AsAnotherExport(c, 1) })
	mergeModel(t, original, carryingModel(t, other), removeMissing).lists().says("warning AMBIGUOUS", "a KBL with other ids")
	mergeModel(t, original, nativeModel(t, other), removeMissing).lists().saysNo("warning")
}

func TestMarksAreTrustedThoughMostPiecesAreRenamed(t *testing.T) {
	original := testkit.WiredHarness(1, 5) // 11 pieces
	for renamed, isTrusted := range map[int]bool{9: true, 10: false} {
		model := carryingModel(t, original)
		for i, piece := range model.GetNextHigherAssembly()[:renamed] {
			piece.Name = fmt.Sprint("Renamed ", i)
		}
		equal(t, fmt.Sprint("trust after ", renamed), !mergeModel(t, original, model, merge.Options{}).hasFinding("other ids"), isTrusted)
	}
}

func TestANewNumberOfTheHarnessNeedsALook(t *testing.T) {
	door := sample(t, "door.kbl")
	mergeModel(t, door, nativeModel(t, editedCopy(door, setText("h1", "Part_number", "DOOR-FR"))), merge.Options{}).
		lists("Harness DOOR-FL: Part_number DOOR-FL -> DOOR-FR").says("warning NEEDS_LOOK", `"DOOR-FL" gets the number "DOOR-FR"`)
}

func TestAnIdThatComesToBeSharedNeedsALook(t *testing.T) {
	const warning = `warning NEEDS_LOOK there is now more than one Connector_occurrence "X1"`
	door := sample(t, "door.kbl")
	shared := editedCopy(door, setText("x2", "Id", "X1"))
	mergeKBL(t, door, shared, door).says(warning)
	mergeKBL(t, editedCopy(shared, withdraw("x2")), shared, editedCopy(shared, withdraw("x2"))).says(warning)
	mergeKBL(t, shared, editedCopy(shared, setText("x2", "Description", "Plug")), shared).saysNo("warning")
	nameless := editedCopy(door, setText("x1", "Id", "/NULL"))
	mergeKBL(t, nameless, editedCopy(nameless, setText("x2", "Id", "/NULL")), nameless).saysNo("warning")
}

func TestANameThatAnotherSystemHasTakenFromAnotherIsNoChange(t *testing.T) {
	door := editedCopy(sample(t, "door.kbl"), addSpareParts)
	for name, edit := range map[string]func(*ap214v1.Model){
		"the number as the name": func(m *ap214v1.Model) { itemNumbered(m, "CH-2").Name = "CH-2" },
		"other white space":      func(m *ap214v1.Model) { itemNumbered(m, "DOOR-FL").Name = "DoorFL" },
		"the id as a name": func(m *ap214v1.Model) {
			p := pieceNamed(m, "X2")
			p.Id, p.Name, p.ReferenceDesignator = "17", "17", nil
		},
		"the part as a name": func(m *ap214v1.Model) { p := pieceNamed(m, "X2"); p.Name, p.ReferenceDesignator = "CH2", nil },
		"the name as a description": func(m *ap214v1.Model) {
			name := &ap214v1.StringWithLanguage{Contents: "X2"}
			pieceNamed(m, "X2").Description = &ap214v1.MultiLanguageString{PrimaryLanguageDependentString: name}
		},
		"a root without a version": func(m *ap214v1.Model) {
			root := itemNumbered(m, "DOOR-FL")
			root.Id, root.Name = new("Export"), "Export"
			for _, version := range m.GetItemVersion() {
				if version.GetAssociatedItem() == root.GetKey() {
					version.Id = new("")
				}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			model := unmarkedModel(t, door)
			edit(model)
			mergeModel(t, door, model, removeMissing).lists().saysNo("warning").saysNo("error").saysNo("DATA_IGNORED")
		})
	}
	mergeModel(t, door, nativeModel(t, editedCopy(door, setText("housing", "Abbreviation", "CH-2"))), merge.Options{}).
		lists("Connector_housing CH-2: Abbreviation CH2 -> CH-2")
	mergeModel(t, door, unmarkedModel(t, editedCopy(door, setText("h1", "Abbreviation", "Left"))), merge.Options{}).
		lists("Harness DOOR-FL: Abbreviation Door FL -> Left")
	mergeModel(t, door, unmarkedModel(t, editedCopy(door, setText("housing", "Company_name", "CH2"))), merge.Options{}).
		lists("Connector_housing CH-2: Company_name Example Connectors -> CH2")
	unversioned := editedCopy(door, setText("h1", "Version", "/NULL"), setText("housing", "Abbreviation", "Plug"))
	mergeModel(t, door, unmarkedModel(t, unversioned), merge.Options{}).lists("Connector_housing CH-2: Abbreviation CH2 -> Plug")
}

func TestMostPartsMustHaveKeptTheirNumberAndVersion(t *testing.T) {
	door := editedCopy(sample(t, "door.kbl"), addSpareParts) // four parts
	one := editedCopy(door, setText("spare1", "Version", "Z"))
	mergeModel(t, door, unmarkedModel(t, one), merge.Options{}).saysNo("DATA_IGNORED")
	half := editedCopy(one, setText("housing", "Version", "Z"))
	mergeModel(t, door, unmarkedModel(t, half), merge.Options{}).lists().says("info DATA_IGNORED")
}

func TestWhatReadingSaysOfProductDataIsPassedOnOnlyIfThatCounts(t *testing.T) {
	door := sample(t, "door.kbl")
	warningsFor := func(returned *ap214v1.Model, options merge.Options) uint64 {
		reports := merge.Reports{Original: &diag.Report{}, Returned: &diag.Report{Ignored: merge.Expected}, ReturnedData: &diag.Report{}}
		reports.ReturnedData.Warn(diag.NotMapped, diag.Place{}, "an odd approval")
		_, err := merge.Merge(t.Context(), merge.Input{Original: harnessOf(t, door), Returned: returned}, options, reports)
		equal(t, "the error", err, nil)
		return reports.Returned.Warnings()
	}
	equal(t, "from PDM", warningsFor(nativeModel(t, door), merge.Options{}), 1)
	var options merge.Options
	fromCAD := export(openInCAD(t, door), &options)
	equal(t, "from CAD", warningsFor(fromCAD, options), 0)
}

func TestAWireGoesByItsNumberOrAsTheLastOfItsPart(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	model := unmarkedModel(t, original)
	first, second := pieceNamed(model, "W1"), pieceNamed(model, "W2")
	first.Name, first.ReferenceDesignator, second.Name, second.ReferenceDesignator = "", nil, "", new("W2")
	mergeModel(t, original, model, removeMissing).lists().saysNo("warning")
}

func TestAWireIsMissingFromAFileThatShowsWires(t *testing.T) {
	original := testkit.WiredHarness(1, 4)
	for keeps, through := range map[string]func(*testing.T, *kblv1.KblContainer) *ap214v1.Model{"marks": nativeModel, "names": unmarkedModel} {
		t.Run(keeps, func(t *testing.T) {
			without := editedCopy(original, withdraw("w2"))
			mergeModel(t, original, through(t, without), merge.Options{}).lists().says("warning NOT_RETURNED", `"W2"`).saysNo(`"W1"`)
			mergeModel(t, original, through(t, without), removeMissing).
				lists("Connection K2 removed", "Wire_occurrence W2 removed", "Routing r2 (K2) removed")
		})
	}
}

func TestANewWireIsAdded(t *testing.T) {
	with := testkit.WiredHarness(1, 4)
	mergeModel(t, editedCopy(with, withdraw("w2")), nativeModel(t, with), merge.Options{}).lists("Wire_occurrence W2 added").saysNo("modules")
}

func TestANewPieceOfAModularHarnessNeedsALook(t *testing.T) {
	original, cad := tailgateInCAD(t)
	cad.add("F9", cad.child("F1").product, at(5, 5, 5))
	mustMerge(t, original, cad).says("warning NEEDS_LOOK", `Fixing_occurrence "F9" is new; check which modules have it`)
	lamp := sample(t, "lamp.kbl") // with one module
	cad = openInCAD(t, lamp)
	cad.add("B1", &product{name: "Bracket"}, at(5000, 0, 0))
	mustMerge(t, lamp, cad).says(`Accessory_occurrence "B1" is new`).saysNo(`"Bracket" is new`)
}

func TestAValueOfTheContainerIsApplied(t *testing.T) {
	door := sample(t, "door.kbl")
	edited := editedCopy(door, func(c *kblv1.KblContainer) { c.CreatorCompany = new("Example Motors") })
	mergeModel(t, door, carryingModel(t, edited), merge.Options{}).lists("KBL_container: Creator_company gains Example Motors")
}
