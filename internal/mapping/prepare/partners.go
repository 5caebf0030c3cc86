package prepare

import (
	"maps"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// Partners say which objects of a KBL those of a returned model are.
type Partners struct {
	// IDs has the KBL id for the key of a view, usage, specified usage, document or centre line.
	IDs map[string]string
	// Classes has the class for the key of a new usage that is a copy.
	Classes map[string]*schema.Class
	// IsNoPart tells the views that are to be passed over, with their usages.
	IsNoPart func(view string) bool
	// Original has the objects of the KBL.
	Original *idmap.Map[schema.Object]
}

// WithPartners returns a model in which each object with a partner is marked as if we had written it for that one.
// It lacks the views that are no part, and the centre lines that do not bear the id of their partner.
func WithPartners(model *ap214v1.Model, partners Partners) *ap214v1.Model {
	model = apmodel.ShallowCopy(model)
	removeViews(model, partners.IsNoPart)
	model.CentreLine = slices.DeleteFunc(slices.Clone(model.GetCentreLine()), func(line *ap214v1.CentreLine) bool {
		return partners.IDs[line.GetKey()] != line.GetId() || line.GetId() == ""
	})
	model.CarriedObject = markPartners(model, partners)
	return model
}

// markPartners returns the carried objects of a model, with a remainder for each partner that has none.
// One that names an object of the original from anywhere else is a copy, and so gets an id of its own.
func markPartners(model *ap214v1.Model, partners Partners) []*ap214v1.CarriedObject {
	var objects []*ap214v1.CarriedObject
	marked := make(map[string]bool, len(partners.IDs))
	for _, carried := range model.GetCarriedObject() {
		id, holder := carried.GetKblId(), carried.GetDescribedElement()
		class := schema.Lookup(carried.GetKblClass())
		switch {
		case partners.IsNoPart(holder):
			continue
		case !carried.GetRemainder():
		case class == kbl.SegmentClass || partners.IDs[holder] == id:
			marked[id] = true
		case class == kbl.ReferenceClass || class != nil && (kbl.IsPart(class) || kbl.IsOccurrence(class)):
			if partners.IDs[holder] != "" {
				continue // its holder is another object than it says
			}
			if partners.Original.Get(id).Exists() {
				carried = &ap214v1.CarriedObject{
					Key: carried.GetKey(), DescribedElement: holder, KblClass: carried.GetKblClass(), Remainder: true, Value: carried.GetValue(),
				}
			}
		}
		objects = append(objects, carried)
	}
	mark := func(key string, class *schema.Class, id string) {
		objects = append(objects, &ap214v1.CarriedObject{
			Key: key + stored.CarriedKeySuffix, DescribedElement: key, KblClass: class.Name, KblId: id, Remainder: true,
		})
	}
	for _, key := range slices.Sorted(maps.Keys(partners.IDs)) {
		id := partners.IDs[key]
		class := partners.Original.Get(id).Class
		if !marked[id] && !partners.IsNoPart(key) && (class != kbl.SegmentClass || len(model.GetCentreLine()) > 0) {
			marked[id] = true
			mark(key, class, id)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(partners.Classes)) {
		mark(key, partners.Classes[key], "")
	}
	return objects
}
