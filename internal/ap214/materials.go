package ap214

import (
	"fmt"
	"hash/crc32"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
)

// readMaterials reads designations, and the raw materials that some CAD systems write as products.
func (r *reader) readMaterials() {
	r.each(func(e entity) {
		for n, view := range r.targets(e.index, e.refs(1), isView) {
			if !r.joinMaterialTwin(view, e.text(0)) {
				r.model.Material = append(r.model.Material, &ap214v1.Material{Key: subKey(e.key(), n), MaterialName: e.text(0), DescribedElement: view})
			}
		}
	}, "MATERIAL_DESIGNATION")
	r.each(func(e entity) {
		e = e.as("PRODUCT_DEFINITION_RELATIONSHIP")
		part := e.link(3, isView)
		if raw, found := e.required(4, isView); found && part != "" {
			product := r.entity(raw).as(definitions...).follow(2).as("PRODUCT_DEFINITION_FORMATION").follow(2)
			r.model.Material = append(r.model.Material, &ap214v1.Material{Key: e.key(), MaterialName: product.text(0), DescribedElement: part})
		}
	}, "MAKE_FROM_USAGE_OPTION")
}

// These properties say nothing. They are a stored format.
const (
	noMaterial = "KBL no material"
	noDensity  = "KBL no density"
)

// The standard wants a designation, and CAD shows only a property, so a material is written as both.
// The property's context has a digest of the name, by which the reader tells which of them was edited.
const twinPrefix = "KBL material "

func twinMark(name string) string {
	return fmt.Sprintf("%s%08x", twinPrefix, crc32.ChecksumIEEE([]byte(name)))
}

// materialTwin is the material from a property that we wrote beside a designation.
type materialTwin struct {
	material *ap214v1.Material
	mark     string
}

// noteMaterialTwin is called for the representation that the latest material was read from.
func (r *reader) noteMaterialTwin(representation entity) {
	if mark := representation.follow(2).text(0); strings.HasPrefix(mark, twinPrefix) {
		material := r.model.GetMaterial()[len(r.model.GetMaterial())-1]
		r.materialTwins.Put(material.GetDescribedElement(), materialTwin{material, mark})
	}
}

// joinMaterialTwin reports whether a designation is one with the property of its view. If both were edited, it is not.
func (r *reader) joinMaterialTwin(view, name string) bool {
	twin := r.materialTwins.Get(view)
	r.materialTwins.Put(view, materialTwin{})
	switch {
	case twin.material == nil:
		return false
	case twinMark(twin.material.GetMaterialName()) == twin.mark, twin.material.GetMaterialName() == strings.TrimSpace(name):
		twin.material.MaterialName = name
		return true
	default:
		return twinMark(name) == twin.mark
	}
}

// writeNoMaterial gives each shape without a material a last text without a name, so that CAD takes no other for one.
func (w *writer) writeNoMaterial() {
	hasMaterial := map[string]bool{}
	for _, material := range w.model.GetMaterial() {
		hasMaterial[material.GetDescribedElement()] = true
	}
	for _, view := range w.model.GetDesignDisciplineItemDefinition() {
		if w.shapes[view.GetKey()] != nil && !hasMaterial[view.GetKey()] {
			w.represent(w.Add("PROPERTY_DEFINITION", str(noMaterial), str(""), w.refs.Get(view.GetKey())), "", refs{w.descriptive("", "")}, "")
		}
	}
}

func (w *writer) writeMaterials() {
	if w.format.SpellsForCAD {
		w.writeNoMaterial()
	}
	for _, material := range w.model.GetMaterial() {
		name, view := material.GetMaterialName(), w.refs.Get(material.GetDescribedElement())
		w.Add("MATERIAL_DESIGNATION", str(name), refs{view})
		if !w.format.SpellsForCAD {
			continue
		}
		mark := twinMark(name)
		context := w.once(sharedKey{entity: "REPRESENTATION_CONTEXT", detail: mark},
			func() ref { return w.Add("REPRESENTATION_CONTEXT", str(mark), str("")) })
		// Open CASCADE takes the last number of a part for the density of its material, unless that is 0.
		zero := w.Add("MEASURE_REPRESENTATION_ITEM", str(""), part21.As("LENGTH_MEASURE", part21.Real(0)), w.siUnit("milli", "metre"))
		w.represent(w.Add("PROPERTY_DEFINITION", str(noDensity), str(""), view), "", refs{zero}, "")
		definition := w.Add("PROPERTY_DEFINITION", str(materialProperty), str(materialName), view)
		w.Add("PROPERTY_DEFINITION_REPRESENTATION", definition,
			w.Add("REPRESENTATION", str(materialName), refs{w.descriptive(name, "")}, context))
	}
}
