package variant_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/variant"
)

// This file has the harness that the tests choose from, and applies a choice to it.

// star has the connector x0 in the middle, outside all modules, and three arms. Arm n is the module "mn" with the
// number "M-n", which controls the connector xn, the wire wn and the connection kn. That is routed through the segment sn
// to the node nn at the point pn. Each connector has its own housing, and s2 has the clip f2, which m2 controls too.
// The modules hold for the codes A, B and C.
type star struct{ *kblv1.KblContainer }

// The objects that go with an arm.
const (
	arm1 = "m1 x1 w1 k1 r1 s1 n1 p1 housing1"
	arm2 = "m2 x2 w2 k2 r2 s2 n2 p2 housing2 f2 middle2 clip"
	arm3 = "m3 x3 w3 k3 r3 s3 n3 p3 housing3"
)

func newStar() star {
	s := star{testkit.WiredHarness(1, 4)}
	for n, connector := range s.Harness.GetConnectorOccurrence() {
		housing, slot := fmt.Sprint("housing", n), connector.GetSlots()[0]
		connector.Part, slot.Part = housing, housing+"_slot"
		slot.Cavities[0].Part, slot.Cavities[1].Part = housing+"_1", housing+"_2"
	}
	for i, segment := range s.GetSegment() {
		segment.StartNode, segment.CenterCurve[0].ControlPoints[0] = "n0", "p0"
		s.Harness.Connection[i].Extremities[0].ContactPoint = "x0_contact1"
	}
	s.addModule(1, "A", "x1 w1 k1")
	s.addModule(2, "B", "x2 w2 k2 f2")
	s.addModule(3, "C", "x3 w3 k3")
	return s
}

// titled fills in the texts that a part must have.
func titled[T proto.Message](part T, id, number string) T {
	object := schema.Of(part)
	object.SetID(id)
	for _, field := range object.Class.Fields {
		if field.Kind == schema.Text && field.Min > 0 {
			object.SetText(field.Name, &number)
		}
	}
	return part
}

func (s star) addModule(n int, expression, controlled string) *kblv1.Module {
	module := titled(&kblv1.Module{}, fmt.Sprint("m", n), fmt.Sprint("M-", n))
	module.Content, module.ModuleConfiguration = new("module"), optionCode(module.GetId()+"_content", expression, controlled)
	s.Harness.Module = append(s.Harness.Module, module)
	return module
}

func (s star) addConfiguration(id, number string, modules ...string) {
	configuration := titled(&kblv1.HarnessConfiguration{Modules: modules}, id, number)
	s.Harness.HarnessConfiguration = append(s.Harness.HarnessConfiguration, configuration)
}

func optionCode(id, expression, controlled string) *kblv1.ModuleConfiguration {
	return &kblv1.ModuleConfiguration{Id: id, LogisticControlInformation: &expression, ControlledComponents: strings.Fields(controlled)}
}

func moduleList(id, modules, controlled string) *kblv1.ModuleConfiguration {
	configuration := optionCode(id, modules, controlled)
	configuration.ConfigurationType = new("module list")
	return configuration
}

// control sets what module n controls.
func (s star) control(n int, controlled string) {
	s.Harness.Module[n-1].ModuleConfiguration.ControlledComponents = strings.Fields(controlled)
}

func byModules(names ...string) *mapperv1.Options { return &mapperv1.Options{Modules: names} }

func byCodes(names ...string) *mapperv1.Options { return &mapperv1.Options{OptionCodes: names} }

// vehicle is what a choice has made of a star.
type vehicle struct {
	*kblv1.KblContainer
	t *testing.T
	// gone has the ids of the objects that it lacks, sorted.
	gone []string
	// findings are "severity CODE id: message", and chosen the one that names the modules.
	findings []string
	chosen   string
	leftOut  uint64
	err      error
}

// choose works on a copy, and fails unless that is valid before and after.
func (s star) choose(t *testing.T, options *mapperv1.Options) vehicle {
	t.Helper()
	choice, err := variant.NewChoice(options)
	if err != nil {
		t.Fatal(err)
	}
	v, report := vehicle{KblContainer: proto.CloneOf(s.KblContainer), t: t}, &diag.Report{}
	before := validIDs(t, v.KblContainer)
	v.err = choice.Apply(t.Context(), v.KblContainer, report)
	after := validIDs(t, v.KblContainer)
	v.gone, v.leftOut = slices.DeleteFunc(before, func(id string) bool { return slices.Contains(after, id) }), report.LeftOut()
	for _, d := range report.Diagnostics() {
		severity := strings.ToLower(strings.TrimPrefix(d.GetSeverity().String(), "SEVERITY_"))
		finding := strings.TrimSpace(severity+" "+d.GetCode()+" "+d.GetPlace().GetKblId()) + ": " + d.GetMessage()
		if d.GetCode() == string(diag.ModulesChosen) {
			v.chosen = finding
		} else {
			v.findings = append(v.findings, finding)
		}
	}
	return v
}

func validIDs(t *testing.T, container *kblv1.KblContainer) (ids []string) {
	t.Helper()
	report := &diag.Report{}
	_, err := kbl.Check(t.Context(), container, kbl.Policy{}, report)
	if err := cmp.Or(err, report.Err()); err != nil {
		t.Fatalf("%v: %v", err, report.Diagnostics())
	}
	kbl.EachObject(schema.Of(container), func(object, _ schema.Object) { ids = append(ids, object.ID()) })
	slices.Sort(ids)
	return ids
}

// lacks fails unless the choice is accepted, and exactly some objects are gone.
func (v vehicle) lacks(ids ...string) vehicle {
	v.t.Helper()
	want := strings.Fields(strings.Join(ids, " "))
	slices.Sort(want)
	if v.err != nil || !slices.Equal(v.gone, want) {
		v.t.Errorf("gone are\n%v, want\n%v\nerror: %v %q", v.gone, want, v.err, v.findings)
	}
	return v
}

// says fails unless there are exactly some findings.
func (v vehicle) says(want ...string) vehicle {
	v.t.Helper()
	if !slices.Equal(v.findings, want) {
		v.t.Errorf("the findings are\n%s\nwant\n%s", strings.Join(v.findings, "\n"), strings.Join(want, "\n"))
	}
	return v
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}
