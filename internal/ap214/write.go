package ap214

import (
	"cmp"
	"io"
	"slices"
	"time"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// Short names for the parameters that every entity has.
type (
	ref  = part21.Ref
	refs = part21.Refs
	str  = part21.String
)

const unset = part21.Unset

func optional(text *string) part21.Optional { return part21.Optional{Text: text} }

// Open CASCADE reads no file that has a string of more than about 16,380 bytes as written. A text of
// a model keeps some room for what the writer adds to it.
const (
	longestString = 16_000
	longestText   = 15_000
)

// Fit returns text, or a start of it if it is too long for CAD.
func Fit(text string) string { return part21.Fit(text, longestText) }

func fitsCAD(text string) bool { return len(part21.Fit(text, longestString)) == len(text) }

type writer struct {
	*part21.Writer
	model  *ap214v1.Model
	format stored.Format
	report *diag.Report
	refs   idmap.Map[ref] // by key
	// shared holds instances that many others use. The schema forbids most of them to be unused, so
	// each is written when it is first needed.
	shared                      map[sharedKey]ref
	application, productContext ref
	units                       idmap.Map[*ap214v1.Unit]
	shapes                      map[string]*shape // by the key of the view
	solids                      apmodel.Solids
	layers                      layers
	points                      refs
	carriedWriter
	branches []part21.Writer
}

type sharedKey struct{ entity, name, detail string }

// WriteOptions configure Write.
type WriteOptions struct {
	// System names the program in the header.
	System string
	// Time is the header's time stamp.
	Time time.Time
	// Solids are written beside the model.
	Solids apmodel.Solids
}

// Write writes a model that passes apmodel.Validate as a STEP file that passes the rules of AP214.
func Write(out io.Writer, model *ap214v1.Model, options WriteOptions, report *diag.Report) error {
	objects := model.GetCarriedObject()
	file := begin(out, model, len(objects) > 0, options, report)
	return cmp.Or(file.Add(apmodel.Portion{Objects: objects}), file.Finish())
}

// Begun is a STEP file that is written up to its carried objects.
type Begun struct{ w *writer }

// Begin is the first half of Write, for a model whose carried objects are still to come. At least one must follow.
func Begin(out io.Writer, native *ap214v1.Model, options WriteOptions, report *diag.Report) Begun {
	return begin(out, native, true, options, report)
}

func begin(out io.Writer, model *ap214v1.Model, carries bool, options WriteOptions, report *diag.Report) Begun {
	w := &writer{
		carriedWriter: carriedWriter{carries: carries, counts: classCounts{}},
		solids:        options.Solids, format: stored.StatedBy(model),
		model: model, report: report, units: apmodel.ByKey(model.GetUnit()), shared: map[sharedKey]ref{},
		Writer: part21.NewWriter(out, part21.Header{
			Description: headerDescription(stored.StatedBy(model), carries), TimeStamp: options.Time.UTC().Format("2006-01-02T15:04:05Z"),
			Preprocessor: options.System, OriginatingSystem: options.System,
			Schemas: []string{"AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }"},
		}),
	}
	w.application = w.Add("APPLICATION_CONTEXT", str("electrical design"))
	w.productContext = w.Add("PRODUCT_CONTEXT", str(""), w.application, str("electrical")) // an application context needs one element
	// CAD systems expect the first spelling, and a global rule of the schema demands the second.
	for _, schema := range []str{"automotive_design", "AUTOMOTIVE_DESIGN_LF"} {
		w.Add("APPLICATION_PROTOCOL_DEFINITION", str("international standard"), schema, part21.Integer(2010), w.application)
	}
	w.refs.Reserve(len(model.GetCartesianPoint()) + len(model.GetNextHigherAssembly()) + 3*len(model.GetItem()))
	// Objects come before whatever links to them.
	w.untilFailure(
		w.writeOrganizations, w.writeClasses, w.writeItems, w.writeFiles, w.writeDocuments, w.writeUsages,
		w.writePoints, w.writeShapes, w.writeCentreLines, w.writeSolids, w.writeLayers, w.writeProperties, w.writeProductClasses,
	)
	return Begun{w}
}

// Add writes the next carried objects. The file is the same however they are portioned, if no two have one KBL id.
func (b Begun) Add(portion apmodel.Portion) error {
	if len(portion.Objects) > 0 && b.w.Err() == nil {
		b.w.writeCarried(portion)
	}
	return b.w.Err()
}

// Finish writes the rest, and returns the first failure to write.
func (b Begun) Finish() error {
	w := b.w
	if len(w.laterAssignments) > 0 {
		w.model = apmodel.ShallowCopy(w.model)
		w.model.DocumentAssignment = slices.Concat(w.model.GetDocumentAssignment(), w.laterAssignments)
	}
	if !w.carries {
		w.writeFormat(w.wholeFile)
		w.writePointList(w.wholeFile)
	}
	w.untilFailure(
		w.writeDocumentAssignments, w.writeRelationships, w.writeClassifications,
		w.writeAliases, w.writeApprovals, w.writePersonAssignments, w.writeProjects, w.writeInventory,
		// Open CASCADE takes the last named text among the properties of a part for its material.
		w.writeMaterials,
	)
	if w.Cut() > 0 {
		w.report.Warn(diag.BadValue, diag.Place{}, "%d texts are too long for a STEP string, and lose their end", w.Cut())
	}
	return w.Close()
}

// untilFailure runs steps until writing fails.
func (w *writer) untilFailure(steps ...func()) {
	for _, step := range steps {
		if w.Err() == nil {
			step()
		}
	}
}

// once returns the shared instance for a key, and calls write if there is none yet.
func (w *writer) once(key sharedKey, write func() ref) ref {
	instance, found := w.shared[key]
	if !found {
		instance = write()
		w.shared[key] = instance
	}
	return instance
}

// named returns the shared instance of an entity whose one attribute is a name.
func (w *writer) named(entity, name string) ref {
	return w.once(sharedKey{entity: entity, name: name}, func() ref { return w.Add(entity, str(name)) })
}

// role returns the shared instance of an entity that has a name and an optional description.
func (w *writer) role(entity, name string, description *string) ref {
	key := sharedKey{entity: entity, name: name}
	if description != nil {
		key.detail = "=" + *description
	}
	return w.once(key, func() ref { return w.Add(entity, str(name), optional(description)) })
}

// all returns the instances for some keys as a set, which may not repeat a member.
func (w *writer) all(keys []string) refs {
	set := make(refs, 0, len(keys))
	seen := make(map[ref]bool, len(keys))
	for _, key := range keys {
		if instance := w.refs.Get(key); !seen[instance] {
			seen[instance], set = true, append(set, instance)
		}
	}
	return set
}
