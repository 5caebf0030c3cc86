package variant_test

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
)

func TestAChoiceOfAllModulesChangesNothing(t *testing.T) {
	s := newStar()
	v := s.choose(t, byModules("m1", "m2", "m3")).lacks().says()
	equal(t, "whether the harness is as it was", proto.Equal(v.KblContainer, s.KblContainer), true)
}

func TestAPieceStaysIfAnyOfItsModulesIsChosen(t *testing.T) {
	s := newStar()
	s.control(1, "x1 w1 k1 x3")
	s.choose(t, byModules("m1", "m2")).lacks("m3 w3 k3 r3 s3 n3").says()
	s.choose(t, byModules("m2", "m3")).lacks(arm1).says()
	s.choose(t, byModules("m2")).lacks(arm1, arm3).says()
}

func TestACoreStandsForItsCable(t *testing.T) {
	s := newStar()
	s.GeneralWire[0].Core = []*kblv1.Core{titled(&kblv1.Core{
		CrossSectionArea: &kblv1.NumericalValue{Id: "area", UnitComponent: "mm", ValueComponent: new(1.0)},
		CoreColour:       []*kblv1.WireColour{titled(&kblv1.WireColour{}, "core_colour", "red")},
	}, "core", "1")}
	length := proto.CloneOf(s.Harness.GeneralWireOccurrence[2].GetLengthInformation()[0])
	length.Id, length.LengthValue.Id = "core_length", "core_value"
	core := titled(&kblv1.CoreOccurrence{Part: "core", LengthInformation: []*kblv1.WireLength{length}}, "w3_core", "1")
	s.Harness.GeneralWireOccurrence[2].Subclass = &kblv1.GeneralWireOccurrence_SpecialWireOccurrence{
		SpecialWireOccurrence: &kblv1.SpecialWireOccurrence{SpecialWireId: new("C3"), CoreOccurrence: []*kblv1.CoreOccurrence{core}},
	}
	s.Harness.Connection[2].Wire = "w3_core"
	s.control(3, "x3 k3")
	s.control(1, "x1 w1 k1 w3_core")
	s.choose(t, byModules("m1", "m2")).lacks("m3 x3 k3 r3 s3 n3 p3 housing3").says()
	s.choose(t, byModules("m2")).lacks(arm1, arm3).says()
}

func TestAModuleListInTheHarnessNeedsAnyOfItsModules(t *testing.T) {
	s := newStar()
	s.control(2, "x2 w2 k2")
	s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{moduleList("list", "m1 m3", "f2")}
	v := s.choose(t, byModules("m2", "m3")).lacks(arm1).says()
	equal(t, "the list", v.GetHarness().GetModuleConfiguration()[0].GetLogisticControlInformation(), "m3")
	s.choose(t, byModules("m2")).lacks(arm1, arm3, "list f2 middle2 clip").says()
	s.choose(t, byCodes("B")).lacks(arm1, arm3, "list f2 middle2 clip").says()
}

func TestAModuleListOfNoModuleKeepsWhatItControls(t *testing.T) {
	s := newStar()
	s.control(2, "x2 w2 k2")
	s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{moduleList("list", "M-1", "f2")}
	s.choose(t, byModules("m2")).lacks(arm1, arm3).
		says(`warning DOUBTFUL_CHOICE list: the module list "M-1" has no module's id; what it controls stays`)
}

func TestACodeIsNotTakenForAModuleOfThatID(t *testing.T) {
	s := newStar()
	s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{optionCode("option", "m1", "x1")}
	s.choose(t, byCodes("A")).lacks(arm2, arm3, "option")
}

func TestOnlyCodesDecideOnAnOptionInTheHarness(t *testing.T) {
	s := newStar()
	s.control(2, "x2 w2 k2")
	s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{optionCode("option", "D", "f2"), optionCode("always", "/NULL", "x0")}
	s.choose(t, byCodes("B", "D")).lacks(arm1, arm3).says()
	s.choose(t, byCodes("B")).lacks(arm1, arm3, "option f2 middle2 clip").says()
	s.choose(t, byModules("m2")).lacks(arm1, arm3).
		says(`warning DOUBTFUL_CHOICE option: only option codes can tell whether "D" holds; what it controls stays`)
}

// specifyX3 makes x3 stand for the member of an assembly, whose occurrence is e1.
func (s star) specifyX3() {
	member := &kblv1.ConnectorOccurrence{Id: "member", Identifier: new("A"), Part: "housing3"}
	unit := &kblv1.AssemblyPart{ConnectorOccurrence: []*kblv1.ConnectorOccurrence{member}}
	s.AssemblyPart = []*kblv1.AssemblyPart{titled(unit, "unit", "U-1")}
	s.Harness.AssemblyPartOccurrence = []*kblv1.AssemblyPartOccurrence{{Id: "e1", Identifier: new("E1"), Part: "unit"}}
	s.Harness.ConnectorOccurrence[3].Subclass = &kblv1.ConnectorOccurrence_SpecifiedConnectorOccurrence{
		SpecifiedConnectorOccurrence: &kblv1.SpecifiedConnectorOccurrence{RelatedAssembly: []string{"e1"}, RelatedOccurrence: []string{"member"}},
	}
}

func TestASpecifiedOccurrenceStaysOrGoesWithItsAssembly(t *testing.T) {
	for _, controlled := range []string{"x3 w3 k3", "w3 k3"} {
		s := newStar()
		s.specifyX3()
		s.control(1, "x1 w1 k1 e1")
		s.control(3, controlled)
		s.choose(t, byModules("m1", "m2")).lacks("m3 w3 k3 r3 s3 n3").says()
		s.choose(t, byModules("m2", "m3")).lacks(arm1, "e1 unit member x3 k3 r3 s3 n3 p3 housing3").
			says(`warning OBJECT_DROPPED k3: Connection "K3" is left out, since the choice cannot be built: ` +
				`it needs Specified_connector_occurrence "X3" of an assembly that is not chosen`)
	}
}

func TestAModuleDoesNotTakeAMemberOutOfItsAssembly(t *testing.T) {
	s := newStar()
	s.specifyX3()
	s.control(1, "x1 w1 k1 member")
	s.choose(t, byModules("m2", "m3")).lacks(arm1).says()
}

func TestAPieceOutsideAllModulesGoesIfOnlyRemovedConnectionsUseIt(t *testing.T) {
	s := newStar()
	s.control(3, "k3")
	s.GeneralTerminal = []*kblv1.GeneralTerminal{titled(&kblv1.GeneralTerminal{}, "terminal", "T-1")}
	for _, id := range []string{"t3", "shared", "spare"} {
		s.Harness.TerminalOccurrence = append(s.Harness.TerminalOccurrence, &kblv1.TerminalOccurrence{Id: id, Part: "terminal"})
	}
	s.Harness.ConnectorOccurrence[3].ContactPoints[1].AssociatedParts = []string{"t3"}
	s.Harness.ConnectorOccurrence[0].ContactPoints[0].AssociatedParts = []string{"shared"}
	s.choose(t, byModules("m1", "m2")).lacks(arm3, "t3").says()
	s.choose(t, byModules("m2", "m3")).lacks(arm1).says()
}

func TestASegmentGoesIfOnlyRemovedConnectionsAreRoutedThroughIt(t *testing.T) {
	const butTheSegment = "m3 x3 w3 k3 housing3"
	s := newStar()
	s.Routing[0].Segments = []string{"s1", "s3"}
	v := s.choose(t, byModules("m1", "m2")).lacks(butTheSegment, "r3")
	equal(t, "what is at its node", fmt.Sprint(v.GetNode()[3].GetReferencedComponents()), "[]")
	s = newStar()
	s.Routing[0].MandatorySegments = []string{"s3"}
	s.choose(t, byModules("m1", "m2")).lacks(butTheSegment, "r3")
	s = newStar()
	s.Routing = s.GetRouting()[:2]
	s.choose(t, byModules("m1", "m2")).lacks(butTheSegment)
}

func TestARoutingWithoutSegmentsTakesNothingElseWithIt(t *testing.T) {
	s := newStar()
	s.Routing[2].Segments = []string{""}
	s.addConfiguration("empty", "EMPTY", "")
	s.choose(t, byModules("m1", "m2")).lacks("m3 x3 w3 k3 r3 housing3")
}

func TestAPieceThatHasLostAllItsSegmentsIsNamed(t *testing.T) {
	s := newStar()
	s.control(2, "x2 w2 k2")
	s.WireProtection = []*kblv1.WireProtection{titled(&kblv1.WireProtection{}, "tape", "TAPE")}
	s.Harness.WireProtectionOccurrence = []*kblv1.WireProtectionOccurrence{{Id: "wrap", Identifier: new("P1"), Part: "tape"}}
	for _, segment := range s.GetSegment()[1:] {
		area := &kblv1.ProtectionArea{Id: segment.GetId() + "_area", StartLocation: new(0.0), EndLocation: new(1.0), AssociatedProtection: "wrap"}
		segment.ProtectionArea = []*kblv1.ProtectionArea{area}
	}
	const (
		arm2ButTheClip = "m2 x2 w2 k2 r2 s2 n2 p2 housing2"
		clip           = `info DOUBTFUL_CHOICE f2: Fixing_occurrence "F2" stays, but no segment that it is on does`
		tape           = `info DOUBTFUL_CHOICE wrap: Wire_protection_occurrence "P1" stays, but no segment that it is on does`
	)
	s.choose(t, byModules("m1", "m2")).lacks(arm3).says()
	s.choose(t, byModules("m1", "m3")).lacks(arm2ButTheClip).says(clip)
	s.choose(t, byModules("m1")).lacks(arm2ButTheClip, arm3).says(clip, tape)
}

func TestWhatNothingUsedStaysWithWhatItNeeds(t *testing.T) {
	s := newStar()
	for _, id := range []string{"unused", "of_spare", "of_housing3", "of_housing1"} {
		s.ExternalReference = append(s.ExternalReference, titled(&kblv1.ExternalReference{}, id, id))
	}
	s.ConnectorHousing[1].ExternalReferences = []string{"of_housing1"}
	s.ConnectorHousing[3].ExternalReferences = []string{"of_housing3", "of_spare"}
	s.Fixing = append(s.Fixing, titled(&kblv1.Fixing{ExternalReferences: []string{"of_spare"}}, "spare", "SPARE"))
	s.Node = append(s.Node, &kblv1.Node{Id: "lone", Identifier: new("N9"), CartesianPoint: "p3"})
	s.choose(t, byModules("m1", "m2")).lacks("m3 x3 w3 k3 r3 s3 n3 housing3 of_housing3").says()
}

func TestDocumentsThatOnlyReferToEachOtherGoWithTheirPart(t *testing.T) {
	s := newStar()
	for _, link := range []string{"ab", "bc", "cd", "da"} {
		note := titled(&kblv1.ProcessingInstruction{ExternalReference: link[1:]}, link, "see")
		document := &kblv1.ExternalReference{ProcessingInformation: []*kblv1.ProcessingInstruction{note}}
		s.ExternalReference = append(s.ExternalReference, titled(document, link[:1], link[:1]))
	}
	s.ConnectorHousing[3].ExternalReferences = []string{"a"}
	s.choose(t, byModules("m1", "m2")).lacks(arm3, "a b c d")
	s.choose(t, byModules("m1", "m3")).lacks(arm2)
	s.Harness.ExternalReferences = []string{"c"}
	s.choose(t, byModules("m1", "m2")).lacks(arm3)
}

func TestARemarkIsNoReasonToStay(t *testing.T) {
	s := newStar()
	s.Approval = []*kblv1.Approval{
		titled(&kblv1.Approval{IsAppliedTo: []string{"m1", "m3"}}, "of_both", "release"),
		titled(&kblv1.Approval{IsAppliedTo: []string{"m3"}}, "of_one", "release"),
	}
	s.DimensionSpecification = []*kblv1.DimensionSpecification{
		{Id: "to", Origin: "n0", Target: "n3"}, {Id: "from", Origin: "n3", Target: "n0"},
	}
	s.Node[0].FoldingDirection = "n3"
	s.ChangeDescriptions = []*kblv1.ChangeDescription{titled(&kblv1.ChangeDescription{ChangedElements: []string{"n0", "n3"}}, "change", "1")}
	v := s.choose(t, byModules("m1", "m2")).lacks(arm3, "of_one to from").says()
	equal(t, "what is approved", fmt.Sprint(v.GetApproval()[0].GetIsAppliedTo()), "[m1]")
}

func TestThePointThatADimensionMeasuresToStays(t *testing.T) {
	s := newStar()
	s.DimensionSpecification = []*kblv1.DimensionSpecification{{Id: "dimension", Origin: "n0", Target: "p3"}}
	s.choose(t, byModules("m1", "m2")).lacks("m3 x3 w3 k3 r3 s3 n3 housing3").says()
}

func TestAChosenConnectionThatCannotBeBuiltIsLeftOutWithAWarning(t *testing.T) {
	const k3 = `warning OBJECT_DROPPED k3: Connection "K3" is left out, since the choice cannot be built: it needs `
	for name, c := range map[string]struct {
		ofM1, ofM3 string
		inHarness  *kblv1.ModuleConfiguration
		want       string
	}{
		"its connector":       {"x3", "w3 k3", nil, `Connector_occurrence "X3" of the module M-1 (m1)`},
		"its wire":            {"w3", "x3 k3", nil, `Wire_occurrence "W3" of the module M-1 (m1)`},
		"outside all modules": {"x3", "w3", nil, `Connector_occurrence "X3" of the module M-1 (m1)`},
		"its first end":       {"x0", "x3 w3", nil, `Connector_occurrence "X0" of the module M-1 (m1)`},
		"an option":           {"", "w3 k3", optionCode("o", "A", "x3"), `Connector_occurrence "X3" of the option A`},
		"a module list": {
			"", "w3 k3", moduleList("o", "m1 x m2", "x3"), `Connector_occurrence "X3" of any of the modules M-1 (m1), M-2 (m2)`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStar()
			s.control(1, "x1 w1 k1 "+c.ofM1)
			s.control(3, c.ofM3)
			if c.inHarness != nil {
				s.Harness.ModuleConfiguration = []*kblv1.ModuleConfiguration{c.inHarness}
			}
			v := s.choose(t, byCodes("C")).says(k3 + c.want)
			equal(t, "connections, routings and segments", len(v.GetHarness().GetConnection())+len(v.GetRouting())+len(v.GetSegment()), 0)
			equal(t, "what is counted as left out", v.leftOut, 1)
		})
	}
}

func TestAConnectionOutsideAllModulesGoesWithItsWireWithoutAWord(t *testing.T) {
	s := newStar()
	s.control(3, "x3 w3")
	s.choose(t, byModules("m1", "m2")).lacks(arm3).says()
}

func TestAConnectionOfAnotherModuleGoesWithoutAWord(t *testing.T) {
	s := newStar()
	s.control(1, "x1 w1 k1 w3")
	s.choose(t, byModules("m1", "m2")).lacks("m3 x3 k3 r3 s3 n3 p3 housing3").says()
}
