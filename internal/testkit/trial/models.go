package trial

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

// FromJSON fills a message, and returns it.
func FromJSON[M proto.Message](t Tester, text string, message M) M {
	t.Helper()
	if err := protojson.Unmarshal([]byte(text), message); err != nil {
		t.Fatalf("%v", err)
	}
	return message
}

// WithProfile returns options that have a profile, which is given as JSON.
func WithProfile(t *testing.T, json string) *mapperv1.Options {
	t.Helper()
	return &mapperv1.Options{Profile: FromJSON(t, json, &mapperv1.Profile{})}
}

// AsKBL returns the KBL model of any input.
func AsKBL(t Tester, input string, options ...*mapperv1.Options) *kblv1.KblContainer {
	t.Helper()
	return FromJSON(t, Must(t, input, append(options, ToKBLJSON)...).Text, &kblv1.KblContainer{})
}

// AsAP214 returns the AP214 model of any input.
func AsAP214(t Tester, input string) *ap214v1.Model {
	t.Helper()
	return FromJSON(t, Must(t, input, ToAP214JSON).Text, &ap214v1.Model{})
}

// XMLOf returns the KBL file of a model.
func XMLOf(t Tester, container *kblv1.KblContainer) string {
	t.Helper()
	return Must(t, protojson.Format(container), ToKBL).Text
}

// ObjectsByID indexes all objects, the nested ones too.
func ObjectsByID(container *kblv1.KblContainer) map[string]schema.Object {
	objects := map[string]schema.Object{}
	schema.Of(container).Walk(func(object schema.Object) { objects[object.ID()] = object })
	return objects
}

// Cavities describes each slot of a connector as the version of the part that it points into, and the
// numbers of its cavities.
func Cavities(container *kblv1.KblContainer, connector string) string {
	objects, text := ObjectsByID(container), ""
	for _, housing := range container.GetConnectorHousing() {
		for _, slot := range housing.GetSlots() {
			for _, o := range container.GetHarness().GetConnectorOccurrence() {
				for _, used := range o.GetSlots() {
					if o.GetIdentifier() != connector || used.GetPart() != slot.GetId() {
						continue
					}
					text += housing.GetVersion() + ":"
					for _, cavity := range used.GetCavities() {
						text += " " + *objects[cavity.GetPart()].Text("Cavity_number")
					}
				}
			}
		}
	}
	return text
}

// Wiring lists the ends of each connection by the Id of their connector.
func Wiring(container *kblv1.KblContainer) (text string) {
	connectorOf := map[string]string{}
	for _, connector := range container.GetHarness().GetConnectorOccurrence() {
		for _, point := range connector.GetContactPoints() {
			connectorOf[point.GetId()] = connector.GetIdentifier()
		}
	}
	for _, connection := range container.GetHarness().GetConnection() {
		ends := connection.GetExtremities()
		text += fmt.Sprintf("%s %s-%s;", connection.GetIdentifier(), connectorOf[ends[0].GetContactPoint()],
			connectorOf[ends[1].GetContactPoint()])
	}
	return text
}

// LampConnections is the Wiring of lamp.kbl.
const LampConnections = "L+ X1-X2;L- X1-X2;"

// Classes describes each class that is not ours, with its system, source, parents and members.
func Classes(model *ap214v1.Model) []string {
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

// Routes returns the Id of each segment, and its line as kblstep reads it from the KBL.
func Routes(t *testing.T, text string) (ids []string, found []geom.Polyline) {
	t.Helper()
	container := AsKBL(t, text)
	index, _ := kbl.Check(t.Context(), container, kbl.Policy{}, nil)
	s := units.SceneOf(t.Context(), container, index, nil)
	for _, route := range s.Routes(t.Context(), nil) {
		ids, found = append(ids, route.Segment.GetIdentifier()), append(found, s.Line(t.Context(), route))
	}
	return ids, found
}

// Model parses an AP214 model from pieces of protobuf's text format.
func Model(t Tester, pieces ...string) *ap214v1.Model {
	t.Helper()
	model := &ap214v1.Model{}
	if err := prototext.Unmarshal([]byte(strings.Join(pieces, "\n")), model); err != nil {
		t.Fatalf("%v", err)
	}
	return model
}

// EveryField returns a model in which each field of ap214.v1 is set somewhere, after pairs of edits to its text.
func EveryField(t *testing.T, edits ...string) *ap214v1.Model {
	t.Helper()
	text := testkit.Read(t, testkit.Root("internal", "ap214", "testdata", "every_field.txtpb"))
	return Model(t, testkit.Replace(t, text, edits...))
}
