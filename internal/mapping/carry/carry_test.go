package carry_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
)

func spelled(values []*ap214v1.CarriedValue) (lines []string) {
	for _, value := range values {
		lines = append(lines, value.GetName()+"="+value.GetValue())
	}
	return lines
}

func restored[M proto.Message](message M, values []*ap214v1.CarriedValue, report *diag.Report) M {
	(&carry.Restorer{Report: report}).Restore(schema.Of(message), values, nil, diag.Place{})
	return message
}

func TestTheNamesOfValues(t *testing.T) {
	original := &kblv1.ConnectorHousing{Version: new("B "), HousingCode: new("7"), Slots: []*kblv1.Slot{{
		Id: "s", Cavities: []*kblv1.Cavity{{Id: "c", CavityNumber: new("1")}},
	}}}
	native := &kblv1.ConnectorHousing{Version: new("B"), Abbreviation: new("extra"), HousingCode: new("7")}
	values, _ := new(carry.Differ).Diff(schema.Of(original), schema.Of(native))
	want := []string{
		"Version=B ", "Version (native)=B", "Abbreviation (native)=extra",
		"Slots[1]/id=s", "Slots[1]/Cavities[1]/id=c", "Slots[1]/Cavities[1]/Cavity_number=1",
	}
	if got := spelled(values); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	slices.Reverse(values)
	if got := restored(native, values, nil); !proto.Equal(got, original) {
		t.Errorf("restored %v", got)
	}
}

func TestAnEditWins(t *testing.T) {
	values := []*ap214v1.CarriedValue{
		{Name: "Date", Value: "12-19-2025"},
		{Name: "Date (native)", Value: "2025-12-19"},
		carry.Written("Date", "x"),
	}
	for native, want := range map[string]string{"2025-12-19": "12-19-2025", "2026-01-01": "2026-01-01"} {
		report := &diag.Report{}
		if got := restored(&kblv1.Approval{Date: &native}, values, report).GetDate(); got != want || report.Warnings() > 0 {
			t.Errorf("for %s the date is %s, want %s; %v", native, got, want, report.Diagnostics())
		}
	}
}

func TestValuesFindTheirChildInAnyOrder(t *testing.T) {
	notes := func(values ...string) *kblv1.Fixing {
		fixing := &kblv1.Fixing{}
		for _, value := range values {
			fixing.ProcessingInformation = append(fixing.ProcessingInformation,
				&kblv1.ProcessingInstruction{InstructionType: new("torque"), InstructionValue: &value})
		}
		return fixing
	}
	original := notes("2", "5")
	original.ProcessingInformation[1].Classification = new("critical")
	values, _ := new(carry.Differ).Diff(schema.Of(original), schema.Of(notes("2", "5", "surplus")))
	if got := restored(notes("surplus", "5", "2"), values, nil); !proto.Equal(got, original) {
		t.Errorf("restored %v", got)
	}
}

func TestALongValueIsCarriedInPieces(t *testing.T) {
	original := &kblv1.Node{Identifier: new(strings.Repeat("ü", 30_000))}
	values, _ := new(carry.Differ).Diff(schema.Of(original), schema.Object{})
	if len(values) < 2 || values[1].GetName() != "Id (part 2)" || !proto.Equal(restored(&kblv1.Node{}, values, nil), original) {
		t.Fatalf("%d pieces do not give the value", len(values))
	}
	report := &diag.Report{}
	restored(&kblv1.Node{}, slices.Delete(values, 1, 2), report)
	if report.Warnings() == 0 {
		t.Error("a missing piece is not reported")
	}
}

func TestAPointOfFormat1AppliesOnlyWhereItWas(t *testing.T) {
	stored := []*ap214v1.CarriedObject{
		{KblClass: "Cartesian_point", KblId: "ä", Value: []*ap214v1.CarriedValue{{Name: "Coordinates", Value: "1 2"}}},
	}
	upgraded := carry.UpgradePoints(stored, func(name string) bool { return name == "ä" })[0]
	for native, want := range map[[3]float64]string{{1, 2, 0}: "[1 2]", {1, 2, 3}: "[1 2 3]"} {
		point := restored(&kblv1.CartesianPoint{Coordinates: native[:]}, upgraded.GetValue(), nil)
		if got := fmt.Sprint(point.GetCoordinates()); got != want || !upgraded.GetRemainder() || stored[0].GetRemainder() {
			t.Errorf("for %v the point is %s, want %s", native, got, want)
		}
	}
}
