package ap214

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

// This file looks at a STEP file as a whole: whether it is one that we can read, and what is in it
// that the model has no place for.

var (
	automotiveSchema = regexp.MustCompile(`(?i)^\s*AUTOMOTIVE_DESIGN`)
	// managementData matches entities that hold product data, as opposed to shape and presentation.
	managementData = regexp.MustCompile(
		`^(APPLIED_|CC_DESIGN_|AUTO_DESIGN_|DOCUMENT|PRODUCT|CONFIGURATION_|ALTERNATE_PRODUCT|ASSEMBLY_COMPONENT|` +
			`MAKE_FROM|PROMISSORY|SUPPLIED_PART|MATERIAL_PROPERTY$|VERSIONED_ACTION|CHANGE|START_)|_ADDRESS$`,
	)
	// scaffolding matches those among them that say nothing on their own.
	scaffolding = regexp.MustCompile(`_CONTEXT(_ROLE|_ASSOCIATION)?$|^PRODUCT_CATEGORY|^APPLIED_PRESENTED_ITEM$|^DOCUMENT_TYPE$`)
)

func (r *reader) checkSchema() error {
	schemas := strings.Join(r.file.Header.Schemas, ", ")
	shared := len(r.file.Select("APPLICATION_CONTEXT", "PRODUCT", "DOCUMENT_FILE", "DOCUMENT", "CLASS")) > 0
	short := r.file.Select("PRDCT", "PRDDFN", "APPCNT", "CRTPNT", "DCMFL", "NAUO")
	switch {
	case len(short) > 0:
		return r.report.Refuse(diag.UnsupportedFeature, r.place(short[0]),
			"the file uses short entity names such as %s, which are not supported; export it with full names", r.typeName(short[0]))
	case r.file.Len() == 0:
		return r.report.Refuse(diag.EmptyInput, diag.Place{}, "the DATA section has no instances")
	case !shared:
		return r.report.Refuse(diag.UnsupportedFormat, diag.Place{}, "the file, of the schema %q, has no product, document or class of AP214",
			schemas)
	case r.isBareGeometry():
		return r.report.Refuse(diag.UnsupportedFormat, diag.Place{},
			"the file has only geometry, and no product; export it as a part or assembly")
	case !automotiveSchema.MatchString(schemas):
		r.report.Info(diag.OtherSchema, diag.Place{}, "the schema is %q; the file is read as far as it shares AP214's entities", schemas)
	}
	return nil
}

func (r *reader) isBareGeometry() bool {
	return len(r.file.Select("PRODUCT", "DOCUMENT_FILE", "DOCUMENT", "CLASS")) == 0 && len(r.file.Select("CARTESIAN_POINT")) > 0
}

// briefNames are the full entity names that are no longer than a short name, which has at most six letters and digits.
var briefNames = strings.Fields(`
	ACTION APEX AREA BEAD BLOCK BOSS CIRCLE CLASS COLOUR CONIC CURVE DATE DATUM EDGE FACE FILLET GEAR GROOVE GROUP JOGGLE
	KNURL LINE LOOP PATH PCURVE PERSON PLANE POCKET POINT RIB SLOT SPHERE STATE STEP TAPER THREAD TORUS VECTOR VERTEX VOLUME`)

func mayBeShort(name string) bool {
	return len(name) <= 6 && !strings.ContainsAny(name, "_!") && !slices.Contains(briefNames, name)
}

func (r *reader) checkAllReferences() error {
	var check func(e instance, values part21.Values)
	check = func(e instance, values part21.Values) {
		for i := range values {
			e.resolve(&values[i])
			check(e, values[i].List)
		}
	}
	syntax := r.file.NewDecoder(nil) // strings are decoded again when they are read, and reported then
	for index := range part21.Index(r.file.Len()) {
		if index%pollInterval == 0 && r.ctx.Err() != nil {
			return r.ctx.Err()
		}
		syntax.Reset()
		parts := syntax.Decode(index)
		if parts == nil && syntax.Err() == nil {
			r.decoder.Decode(index)
		}
		for _, part := range parts {
			check(instance{source: &r.source, index: index}, part.Params)
		}
	}
	r.checked = true
	return syntax.Err()
}

// reportUnread names the product data that nothing has read, and returns the number of solids.
func (r *reader) reportUnread() (solids int) {
	r.asData(r.reportUnusedAnnotations)()
	for _, t := range r.file.Types() {
		if t.Has(solidEntities...) {
			solids += len(t.Instances)
		}
		name := t.Names[0]
		if short := slices.IndexFunc(t.Names, mayBeShort); short >= 0 && len(t.Instances) > 0 {
			r.report.Warn(diag.UnsupportedFeature, r.place(t.Instances[0]),
				"%s may be a short entity name, which is not supported; it is left out (%d in the file)", t.Names[short], len(t.Instances))
			r.report.CountLeftOut(len(t.Instances))
			continue
		}
		if !managementData.MatchString(name) || scaffolding.MatchString(name) {
			continue
		}
		unread, first := 0, part21.Index(0)
		for _, index := range t.Instances {
			if !r.decoded[index] {
				unread++
				if unread == 1 {
					first = index
				}
			}
		}
		if unread > 0 {
			r.dataReport.Warn(diag.NotMapped, r.place(first), "%s is not mapped (%d in the file)", r.typeName(first), unread)
			r.dataReport.CountLeftOut(unread)
		}
	}
	own := r.countOwnShapes()
	faces := max(len(r.file.Select("ADVANCED_FACE", "FACE_SURFACE", "TRIANGULATED_FACE"))-own.faces, 0)
	solids, r.shapeProperties, r.ownSolids = max(solids-own.solids, 0), max(r.shapeProperties-own.properties, 0), own.solids
	if solids+faces+r.shapeProperties > 0 && !r.expectsShapes {
		r.report.Info(diag.GeometryNotMapped, diag.Place{}, "shapes are not mapped (solids: %d, faces: %d, properties of shapes: %d)",
			solids, faces, r.shapeProperties)
	}
	return solids
}
