package restore_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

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
	step := trial.StepOf(t, "door.kbl")
	for name, c := range map[string]struct {
		edit []string
		want func(*kblv1.KblContainer)
	}{
		"a document's version": {[]string{"FORMATION('C',", "FORMATION('D',"}, func(k *kblv1.KblContainer) {
			k.ExternalReference[1].ChangeLevel = new("D")
		}},
		"a document's type": {[]string{"'2D-Data set'", "'Drawing'"}, func(k *kblv1.KblContainer) {
			k.ExternalReference[1].DocumentType = new("Drawing")
		}},
		"a location": {[]string{"/vault/", "/archive/"}, func(k *kblv1.KblContainer) {
			k.ExternalReference[1].Location = new("https://pdm.example.com/archive/")
		}},
		"a part's version": {[]string{"FORMATION('B',", "FORMATION('B2',"}, func(k *kblv1.KblContainer) {
			k.ConnectorHousing[0].Version = new("B2")
		}},
		"a placeholder": {[]string{"FORMATION('B',", "FORMATION(' ',"}, func(k *kblv1.KblContainer) {
			k.ConnectorHousing[0].Version = new(" ")
		}},
		"a mass": {[]string{"MASS_MEASURE(3.5)", "MASS_MEASURE(4.25)"}, func(k *kblv1.KblContainer) {
			k.ConnectorHousing[0].MassInformation.ValueComponent = new(4.25)
		}},
		"a type": {[]string{"CLASS('sealed'", "CLASS('open'"}, func(k *kblv1.KblContainer) {
			k.ConnectorHousing[0].HousingType = new("open")
		}},
		"a product class": {[]string{",'X Hatchback',", ",'X Estate',"}, func(k *kblv1.KblContainer) {
			k.Harness.CarClassificationLevel_3 = new("X Estate")
		}},
		"a date": {[]string{"(2026,9,3)", "(2026,30,4)"}, func(k *kblv1.KblContainer) { k.Approval[0].Date = new("2026-04-30") }},
		"a position": {[]string{"(400.,400.,0.)", "(400.,450.,7.)"}, func(k *kblv1.KblContainer) {
			k.CartesianPoint[1].Coordinates = []float64{400, 450, 7}
		}},
		"a rotation": {[]string{"DIRECTION('',(0.,1.,0.))", "DIRECTION('',(-1.,0.,0.))"}, func(k *kblv1.KblContainer) {
			k.Harness.ConnectorOccurrence[1].Placement.U, k.Harness.ConnectorOccurrence[1].Placement.V = []float64{-1, 0, 0}, []float64{0, -1, 0}
		}},
		"a carried value": {[]string{"('Id','N2')", "('Id','N9')"}, func(k *kblv1.KblContainer) { k.Node[1].Identifier = new("N9") }},
	} {
		t.Run(name, func(t *testing.T) {
			want := trial.AsKBL(t, testkit.Sample(t, "door.kbl"))
			c.want(want)
			trial.SameKBL(t, want, trial.AsKBL(t, testkit.Replace(t, step, c.edit...)))
		})
	}
}

func TestAnEditWinsOverWhatWasCarried(t *testing.T) {
	kbl := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "2026-03-09", "12-19-2025", "<Instruction_type>reference",
		"<Instruction_type>see also", "<U>0</U><U>1</U><U>0</U><V>-1</V>", "<U>0</U><U>0</U><U>0</U><V>0</V>")
	o := trial.Must(t, kbl).Says(t, diag.PlacementAxes, "x2")
	trial.SameKBL(t, trial.AsKBL(t, kbl), trial.AsKBL(t, o.Text))

	point := trial.InstanceOf(t, o.Text, "CARTESIAN_POINT('p2'")
	axes := regexp.MustCompile(`AXIS2_PLACEMENT_3D\('',` + point + `,(#\d+),`).FindStringSubmatch(o.Text)
	edited := testkit.Replace(t, o.Text, "(2025,19,12)", "(2025,20,12)", "RELATIONSHIP('reference'", "RELATIONSHIP('copy'",
		axes[1]+"=DIRECTION('',(0.,0.,1.))", axes[1]+"=DIRECTION('',(0.,-1.,0.))")
	trial.Must(t, edited).Quiet(t).Says(t, diag.EditWins, "Date")
	back := trial.AsKBL(t, edited)
	trial.Equal(t, "the date", back.GetApproval()[0].GetDate(), "2025-12-20")
	trial.Equal(t, "the relation", back.GetExternalReference()[1].GetProcessingInformation()[0].GetInstructionType(), "copy")
	placement := back.GetHarness().GetConnectorOccurrence()[1].GetPlacement()
	trial.Equal(t, "the axes, of which only V was turned", fmt.Sprint(placement.GetU(), placement.GetV()), "[1 0 0] [0 0 1]")
}

func TestRemovingAConnectorDropsWhatDependsOnIt(t *testing.T) {
	step := trial.StepOf(t, "lamp.kbl")
	for _, thorough := range []bool{true, false} {
		o := trial.Must(t, remove(step, trial.InstanceOf(t, step, "NEXT_ASSEMBLY_USAGE_OCCURRENCE('x_lamp'"), thorough))
		o.Says(t, diag.ObjectDropped, "warning", `Connection "L+"`).
			Says(t, diag.ObjectDropped, `Connection "L-"`).
			Says(t, diag.ObjectDropped, "Routing")
		trial.Equal(t, "valid", trial.Validate(t, o.Text).Summary.GetValid(), true)
		back := trial.AsKBL(t, o.Text)
		harness := back.GetHarness()
		trial.Equal(t, "connectors", len(harness.GetConnectorOccurrence()), 2)
		trial.Equal(t, "connections", len(harness.GetConnection()), 0)
		trial.Equal(t, "wires", len(harness.GetGeneralWireOccurrence()), 2)
		trial.Equal(t, "nodes", len(back.GetNode()), 2)
		t.Run("judged", func(t *testing.T) { testkit.CheckKBL(t, "KBL25_SR1.xsd", o.Text) })
	}
}

// Whatever is taken out of our STEP, the KBL must stay valid.
func TestRemovingAnyInstanceLeavesValidKBL(t *testing.T) {
	step := trial.StepOf(t, "lamp.kbl")
	for _, name := range regexp.MustCompile(`(?m)^#\d+`).FindAllString(step, -1)[1:] {
		if o := trial.Validate(t, trial.Must(t, remove(step, name, false)).Text); !o.Summary.GetValid() {
			t.Errorf("without %s:\n%s", name, o.Messages())
		}
	}
}
