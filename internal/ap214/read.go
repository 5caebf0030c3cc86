// Package ap214 turns Part 21 entities into the application objects of AP214 and back, and
// validates those objects. Each concept has a file that holds both directions.
//
// Reading is lenient, since hardly any real file obeys the schema. What it returns has no dangling
// keys: an object whose required link is broken is reported and left out.
package ap214

import (
	"cmp"
	"context"
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// kind is the class of application object that an instance has become. Kinds combine as sets.
type kind uint32

const (
	isItem kind = 1 << iota
	isItemVersion
	isView
	isDocument
	isDocumentVersion
	isRepresentation
	isFile
	isClass
	isClassSystem
	isOrganization
	isUsage
	isSpecified
	isProductClass
	isCarried
	// isDropped marks an instance that has been reported, so that links to it need no second report.
	isDropped

	anyPartLevel     = isItem | isItemVersion | isView
	anyDocumentLevel = isDocument | isDocumentVersion | isRepresentation | isFile
	anyInstance      = isUsage | isSpecified
)

type reader struct {
	source
	// dataReport is the report while product data is read.
	dataReport    *diag.Report
	model         *ap214v1.Model
	kinds         []kind
	decoded       []bool
	expectsShapes bool
	// materialTwins are by the key of their view.
	materialTwins idmap.Map[materialTwin]

	properties *propertyState
	carried    carriedState
	annotations
	formatState
	documentState
	unitState
	shapeState
	pointState
	structureState
}

// ReadOptions configure Read.
type ReadOptions struct {
	// Thorough parses every instance and checks every reference, geometry included.
	Thorough bool
	// ExpectsShapes is true if nobody could think that the file's solids are mapped.
	ExpectsShapes bool
	// DataReport, if not nil, takes the findings about all but the structure and the geometry.
	DataReport *diag.Report
}

// Contents is what a STEP file holds.
type Contents struct {
	Model *ap214v1.Model
	apmodel.Extras
}

// Read builds the model of a file. Faults after which it can go on are only reported.
func Read(ctx context.Context, file *part21.File, options ReadOptions, report *diag.Report) (Contents, error) {
	r := &reader{
		source: source{ctx: ctx, file: file, decoder: file.NewDecoder(report), report: report, words: map[string]string{}},
		model:  &ap214v1.Model{}, dataReport: cmp.Or(options.DataReport, report), expectsShapes: options.ExpectsShapes,
		kinds: make([]kind, file.Len()), decoded: make([]bool, file.Len()),
	}
	if err := r.checkSchema(); err != nil {
		return Contents{}, err
	}
	if options.Thorough {
		if err := r.checkAllReferences(); err != nil {
			return Contents{}, err
		}
	}
	r.readObjects()
	solids := r.reportUnread()
	if err := ctx.Err(); err != nil {
		return Contents{}, err
	}
	extras := apmodel.Extras{
		Solids: solids, OwnSolids: r.ownSolids, HasBody: r.viewsWithBodies(), Layers: r.layersOfLine, IsBareFormat1: r.settleFormat(),
	}
	return Contents{r.model, extras}, r.decoder.Err()
}

// readObjects reads objects before whatever links to them.
func (r *reader) readObjects() {
	r.properties = scanDuring(&r.source, []scan[*propertyState]{findProperties},
		r.asData(r.readAnnotations, r.readOrganizations, r.readClasses, r.readFiles), r.readProducts, r.readUsages, r.readShapes,
	)[0]
	r.pointState = scanDuring(&r.source, []scan[pointState]{listedPoints(r.pointLists())},
		r.asData(r.readProperties), r.readHeaderFormat, r.readShownNames,
	)[0]
	values := scanDuring(&r.source, carriedValueScans(r.carried.definitions, &r.properties.used),
		r.readPlacements, r.readCentreLines, r.sortPoints,
		r.asData(r.readMaterials, r.readProductClasses, r.readDocumentAssignments, r.readRelationships, r.readClassifications),
		r.asData(r.readAliases, r.readApprovals, r.readPersonAssignments, r.readProjects),
	)
	r.setCarriedValues(values)
}

// asData makes one step of several that read product data.
func (r *reader) asData(steps ...func()) func() {
	return func() {
		report := r.report
		r.report = r.dataReport
		for _, step := range steps {
			step()
		}
		r.report = report
	}
}

// each visits the instances that have one of the entity names, in file order.
func (r *reader) each(visit func(entity), names ...string) {
	r.eachOf(r.file.Select(names...), visit)
}

func (r *reader) eachOf(instances []part21.Index, visit func(entity)) {
	for index := range r.oneByOne(instances) {
		if e := r.entity(index); e.exists() {
			visit(e)
		} else {
			r.kinds[index] = isDropped
		}
	}
}

func (r *reader) entity(index part21.Index) entity {
	r.decoded[index] = true
	return entity{r.decode(index), r}
}

// targets returns the keys of those items of an assignment for which isTarget holds.
func (r *reader) targets(assignment part21.Index, items []part21.Index, kinds kind) (keys []string) {
	for _, item := range items {
		if r.isTarget(assignment, item, kinds) {
			keys = append(keys, r.key(item))
		}
	}
	return keys
}

// isTarget reports whether an item of an assignment is of the kinds. The schema allows many more, which are reported as not mapped.
func (r *reader) isTarget(assignment, item part21.Index, kinds kind) bool {
	if r.kinds[item]&kinds == 0 && r.kinds[item] != isDropped {
		r.report.Lose(diag.NotMapped, r.place(assignment), "%s on %s is not mapped", r.typeName(assignment), diag.A(r.typeName(item)))
	}
	return r.kinds[item]&kinds != 0
}

// subKey is the key of object n, from 0, of several that one instance stands for.
func subKey(key string, n int) string {
	if n == 0 {
		return key
	}
	return key + "/" + strconv.Itoa(n+1)
}

// quietly runs a look ahead at instances whose dangling references are reported when they are read.
func (r *reader) quietly(look func()) {
	checked := r.checked
	r.checked = true
	look()
	r.checked = checked
}
