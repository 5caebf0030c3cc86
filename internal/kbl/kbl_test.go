package kbl_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
)

func lamp(t *testing.T, replacements ...string) *kblv1.KblContainer {
	t.Helper()
	text := testkit.Replace(t, testkit.Sample(t, "lamp.kbl"), replacements...)
	container, _, err := kbl.Read(t.Context(), text, kbl.ReadOptions{MaxDepth: 100}, &diag.Report{})
	if err != nil {
		t.Fatal(err)
	}
	return container
}

func check(t *testing.T, container *kblv1.KblContainer, policy kbl.Policy) (messages string) {
	t.Helper()
	report := &diag.Report{}
	if _, err := kbl.Check(t.Context(), container, policy, report); err != nil {
		t.Fatal(err)
	}
	for _, diagnostic := range report.Diagnostics() {
		messages += diag.Format("", diagnostic) + "\n"
	}
	return messages
}

func TestWhatIsWrittenIsReadAgain(t *testing.T) {
	var text strings.Builder
	if err := kbl.Write(&text, testkit.Everything(), nil); err != nil {
		t.Fatal(err)
	}
	back, _, err := kbl.Read(t.Context(), text.String(), kbl.ReadOptions{MaxDepth: 100}, &diag.Report{})
	if err != nil || !proto.Equal(back, testkit.Everything()) {
		t.Errorf("%v\n%s", err, testkit.DiffKBL(testkit.Everything(), back))
	}
}

func TestCounts(t *testing.T) {
	if got := kbl.Count(lamp(t)); got != (kbl.Counts{Parts: 6, Occurrences: 7, ControlPoints: 3}) {
		t.Errorf("got %+v", got)
	}
}

func TestALinkIntoAnotherPartIsAWarning(t *testing.T) {
	if got := check(t, lamp(t), kbl.Policy{}); got != "" {
		t.Errorf("the sample has:\n%s", got)
	}
	container := lamp(t)
	container.ConnectorHousing = append(container.ConnectorHousing, proto.CloneOf(container.GetConnectorHousing()[0]))
	schema.Of(container.GetConnectorHousing()[1]).Walk(func(object schema.Object) { object.SetID(object.ID() + "_too") })
	container.Harness.ConnectorOccurrence[1].Slots[0].Cavities[1].Part = "c2_too"
	want := `warning: lamp_c2: Connector_occurrence "X2" is of the part housing, but uses the Cavity c2_too of the part housing_too`
	if got := check(t, container, kbl.Policy{}); !strings.HasPrefix(got, want) {
		t.Errorf("got %s", got)
	}
}

func TestRefitPairsSlotsByTheirCavitiesAndCoresByTheirId(t *testing.T) {
	slot := func(id string, numbers ...string) *kblv1.Slot {
		made := &kblv1.Slot{Id: id, Identifier: &id}
		for _, number := range numbers {
			made.Cavities = append(made.Cavities, &kblv1.Cavity{Id: id + number, CavityNumber: &number})
		}
		return made
	}
	container := lamp(t)
	housing := &kblv1.ConnectorHousing{Id: "new", Slots: []*kblv1.Slot{slot("a", "7", "1"), slot("b", "2", "1")}}
	container.ConnectorHousing = append(container.ConnectorHousing, housing)
	container.GeneralWire = []*kblv1.GeneralWire{
		{Id: "old_cable", Core: []*kblv1.Core{{Id: "k1", Identifier: new("red")}, {Id: "k2", Identifier: new("blue")}}},
		{Id: "new_cable", Core: []*kblv1.Core{{Id: "k3", Identifier: new("blue")}}},
	}
	cable := schema.Named("Special_wire_occurrence").New("")
	cable.Add("Core_occurrence", &kblv1.CoreOccurrence{Part: "k1"})
	cable.Add("Core_occurrence", &kblv1.CoreOccurrence{Part: "k2"})
	connector, fittings := schema.Of(container.GetHarness().GetConnectorOccurrence()[0]), kbl.IndexFittings(container)
	fittings.Refit(connector, schema.Of(housing), nil)
	fittings.Refit(cable, schema.Of(container.GetGeneralWire()[1]), nil)
	var got []string
	for _, object := range []schema.Object{connector.Child("Slots"), cable.Child("Core_occurrence")} {
		object.Walk(func(inner schema.Object) { got = append(got, inner.Reference("Part")) })
	}
	if !slices.Equal(got, []string{"b", "b1", "b2", "k3"}) {
		t.Errorf("they point at %v", got)
	}
}

func TestAMadeUpIDIsNoneThatIsReferredTo(t *testing.T) {
	container := lamp(t, "<Part>c2</Part>", "<Part>Cavity_1</Part>")
	container.ConnectorHousing[0].Slots[0].Cavities[0].Id = ""
	check(t, container, kbl.Policy{Prune: true, Mapped: true})
	if id := container.GetConnectorHousing()[0].GetSlots()[0].GetCavities()[0].GetId(); id != "Cavity_2" {
		t.Errorf("the cavity has the id %s", id)
	}
}

// Round by round this chain takes minutes.
func TestALongChainIsPrunedAtOnce(t *testing.T) {
	const length = 50_000
	container := lamp(t)
	harness := schema.Of(container.GetHarness())
	for i := range length {
		member := schema.Of(container.GetHarness().GetConnectorOccurrence()[2]).Clone()
		member.SetID(fmt.Sprint("link", i))
		member.Class.Field("Placement").Clear(member)
		member.Class.Field("Related_occurrence").SetIDs(member, []string{fmt.Sprint("link", i+1)})
		harness.Add("Connector_occurrence", member.Message)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	report := &diag.Report{}
	if _, err := kbl.Check(ctx, container, kbl.Policy{Prune: true, Mapped: true}, report); err != nil {
		t.Fatal(err)
	}
	if left := len(container.GetHarness().GetConnectorOccurrence()); left != 3 || report.LeftOut() != length {
		t.Errorf("%d connectors are left, and %d reported", left, report.LeftOut())
	}
}
