package merge

import (
	"context"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/merge/pairing"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/solids"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// usage is a piece as an AP214 model has it.
type usage = ap214v1.NextHigherAssembly

// matching pairs the objects of a returned file with those of the baseline, whose keys are KBL ids.
type matching struct {
	ctx            context.Context
	returned, base *file
	baseline       *mapping.Baseline
	exported       *scene.Scene
	reports        Reports
	basePieces     idmap.Map[*usage]
	shown          map[string]string // what CAD shows of a piece, by its id
	hasStandIn     map[string]bool   // the ids of the parts that --solids gives a box
	modelOf        map[string]string // the file that CAD loads for a part, by its id

	// keepsData is true if the file has shown that it keeps product data, and so may change that.
	keepsData bool
	// trustsMarks is false if the ids in the file are those of another export.
	trustsMarks bool
	// isMadeFromBase is true if the user has said which state of the harness the file was made from.
	isMadeFromBase bool
	root           string // the key of the returned Harness

	// partners has the KBL id for a returned key, and isReturned the ids of all that has come back.
	partners   map[string]string
	isReturned map[string]bool
	// isUnsure has the keys and ids of what is ambiguous.
	isUnsure map[string]bool
	// assemblies are the returned views that are the Harness or one of its Assembly_parts.
	assemblies []string

	// tree has both sides as lists of placed things, and found what pairing has made of them.
	tree  *flatTree
	found pairing.Result
	// motion is what all has in common. It has been taken out of the returned frames and curves.
	motion pairing.Motion
	// moves are by the id of a piece.
	moves  map[string]move
	routes routeMatching
}

func match(ctx context.Context, returned *file, baseline *mapping.Baseline, exported *scene.Scene, reports Reports) (*matching, error) {
	m := &matching{
		ctx: ctx, returned: returned, base: newFile(baseline.Model, stored.Format{ByOthers: true}, mapping.Options{}),
		baseline: baseline, exported: exported, reports: reports,
		partners: map[string]string{}, isReturned: map[string]bool{}, isUnsure: map[string]bool{}, moves: map[string]move{},
	}
	m.indexBaseline()
	m.checkMarks()
	m.keepsData = m.returned.isOurs || m.keepsNumbersAndVersions()
	if err := m.matchRoot(); err != nil {
		return nil, err
	}
	if m.keepsData {
		m.matchByData()
	}
	if err := m.matchByPlace(); err != nil {
		return nil, err
	}
	if err := m.checkHarness(); err != nil {
		return nil, err
	}
	m.notePairs()
	m.reportMatching()
	return m, ctx.Err()
}

func (m *matching) indexBaseline() {
	model := m.base.model
	m.basePieces, m.shown, m.modelOf = apmodel.ByKey(model.GetNextHigherAssembly()), map[string]string{}, map[string]string{}
	for i, name := range stored.ShownNames(model) {
		m.shown[model.GetNextHigherAssembly()[i].GetKey()] = name
	}
	m.hasStandIn = map[string]bool{}
	for _, box := range solids.StandIns(m.exported, model, nil) {
		m.hasStandIn[box.View] = true
	}
	files := apmodel.ByKey(model.GetDocumentFile())
	for _, assignment := range model.GetDocumentAssignment() {
		if assignment.GetExternalDefinition() {
			m.modelOf[assignment.GetIsAssignedTo()] = files.Get(assignment.GetAssignedDocument()).GetFileId()
		}
	}
}

func (m *matching) pair(key, id string) { m.partners[key], m.isReturned[id] = id, true }

func (m *matching) harnessID() string { return m.exported.Container.GetHarness().GetId() }

// hasPieces reports whether the part with an id is of a class that consists of pieces.
func (m *matching) hasPieces(id string) bool {
	class := m.exported.Objects.Get(id).Class
	return class != nil && (class.Name == "Harness" || class.Name == "Assembly_part")
}
