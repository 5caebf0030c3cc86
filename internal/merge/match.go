package merge

import (
	"cmp"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/idmap"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/scene"
)

type piece = ap214v1.NextHigherAssembly

// matching pairs the objects of a returned file with those of the baseline, whose keys are KBL ids.
// Each rule pairs only what it finds alone on both sides, so nothing is guessed.
type matching struct {
	returned, base *file
	exported       *scene.Scene
	reports        Reports
	// partners has the KBL id for a returned key, and isReturned the ids that are among them.
	partners   map[string]string
	isReturned map[string]bool
	root       string // the key of the returned Harness
	// trustsMarks is false if the ids in the file are those of another export.
	trustsMarks bool
	basePieces  idmap.Map[*piece]
	shown       map[string]string // what CAD shows of a piece, by its id
	modelOf     map[string]string // the file that CAD loads for a part, by its id
	// assemblies are the returned views whose pieces are looked at, in the order of their finding.
	assemblies []string
	// surePieces counts those that a mark or a shown text has paired.
	surePieces int
	// isRenamed has the ids of the parts that were found only through their pieces.
	isRenamed map[string]bool
	// isUnsure has the keys and ids of what is ambiguous.
	isUnsure map[string]bool
	// isPart has the returned views that stand for parts.
	isPart map[string]bool
	// ignored are the usages that are neither paired nor new.
	ignored map[*piece]bool
	// showsUnplaced has the classes of which the file has a piece without a place, as none from CAD has.
	showsUnplaced map[*schema.Class]bool
	routes        routeMatching
}

// match also rewrites the returned model, so that it says nothing where it says only what CAD has made of ours.
func match(returned *file, baseline *mapping.Baseline, exported *scene.Scene, reports Reports) (*matching, error) {
	m := &matching{
		returned: returned, base: newFile(baseline.Model, mapping.FormatOfOthers, mapping.Options{}), exported: exported, reports: reports,
		partners: map[string]string{}, isReturned: map[string]bool{}, isRenamed: map[string]bool{}, isUnsure: map[string]bool{},
		isPart: map[string]bool{}, showsUnplaced: map[*schema.Class]bool{}, ignored: map[*piece]bool{},
	}
	m.indexBaseline()
	m.checkMarks()
	m.matchRoot()
	m.matchPartsByMark()
	m.matchPiecesSurely(0)
	m.matchPartsByName()
	m.matchPiecesLoosely()
	m.matchRoutes()
	if err := m.checkHarness(); err != nil {
		return nil, err
	}
	m.reportAmbiguousPieces()
	m.matchMembers()
	m.matchDocuments()
	m.findParts()
	m.silenceCAD()
	return m, nil
}

func (m *matching) indexBaseline() {
	model := m.base.model
	m.basePieces, m.shown, m.modelOf = ap214.ByKey(model.GetNextHigherAssembly()), map[string]string{}, map[string]string{}
	for i, name := range ap214.ShownNames(model) {
		m.shown[model.GetNextHigherAssembly()[i].GetKey()] = name
	}
	files := ap214.ByKey(model.GetDocumentFile())
	for _, assignment := range model.GetDocumentAssignment() {
		if assignment.GetExternalDefinition() {
			m.modelOf[assignment.GetIsAssignedTo()] = files.Get(assignment.GetAssignedDocument()).GetFileId()
		}
	}
}

func (m *matching) pair(key, id string) { m.partners[key], m.isReturned[id] = id, true }

func (m *matching) harnessID() string { return m.exported.Container.GetHarness().GetId() }

func (m *matching) markOf(key, nativeID string) string {
	if !m.trustsMarks {
		return ""
	}
	return m.returned.markOf(key, nativeID)
}

// seemOnePiece goes by the names or, if one is missing, by the parts.
func (m *matching) seemOnePiece(base, returned *ap214v1.NextHigherAssembly) bool {
	if base.GetName() != "" && returned.GetName() != "" {
		return base.GetName() == returned.GetName()
	}
	return m.base.partAt[base.GetRelated()].Item.GetId() == m.returned.partAt[returned.GetRelated()].Item.GetId()
}

// checkMarks drops the ids of a file if they mostly name other pieces: exporters make new ones each time.
func (m *matching) checkMarks() {
	agreement := 0
	for _, p := range m.returned.model.GetNextHigherAssembly() {
		mark := m.returned.markOf(p.GetKey(), p.GetId())
		switch base := m.basePieces.Get(mark); {
		case mark == "" || base == nil && m.returned.marks.Get(p.GetKey()) == nil:
		case base != nil && m.seemOnePiece(base, p):
			agreement += 4
		default:
			agreement--
		}
	}
	root := slices.IndexFunc(m.returned.parts, func(p ap214.PartLevels) bool {
		return m.returned.markOf(p.View.GetKey(), p.View.GetId()) == m.harnessID()
	})
	m.trustsMarks = agreement >= 0 || root >= 0 && agreement > -4
	if !m.trustsMarks && len(m.returned.model.GetCarriedObject()) > 0 {
		m.returned.model.CarriedObject = nil
		m.reports.Returned.Warn(diag.Ambiguous, diag.Place{},
			"the file was made from a KBL with other ids, so it is matched by names, and its carried values are not applied")
	}
}

// matchRoot takes the view that the user names or that is marked, else one with a name of the Harness, else the fullest root.
func (m *matching) matchRoot() {
	harness, best := m.base.partAt[m.harnessID()], 0
	if harness.View == nil {
		return
	}
	const named, marked, numbered, alike, isRoot = 1 << 34, 1 << 33, 1 << 32, 1 << 31, 1 << 30
	for _, p := range m.returned.parts {
		key := p.View.GetKey()
		score := min(len(m.returned.Pieces[key])+len(m.returned.Lines[key]), isRoot-1)
		for weight, holds := range map[int]bool{
			named: p.Item.GetId() == m.returned.root && m.returned.root != "", numbered: p.Item.GetId() == harness.Item.GetId() && score > 0,
			marked: m.returned.marks.Get(key).GetKblClass() == "Harness" || m.markOf(key, p.View.GetId()) == m.harnessID(),
			alike:  nameInCAD(p) == nameInCAD(harness) && score > 0, isRoot: !m.returned.isUsed[key],
		} {
			if holds {
				score += weight
			}
		}
		if score > best && score >= isRoot {
			m.root, best = key, score
		}
	}
	if m.root != "" {
		m.pairParts(m.root, m.harnessID())
	}
}

// piecesInPlace counts the pairs that have a mark, or else stand where they stood.
func (m *matching) piecesInPlace() (count int) {
	for _, p := range m.returned.model.GetNextHigherAssembly() {
		base := m.basePieces.Get(m.partners[p.GetKey()])
		if base != nil && (m.returned.marks.Get(p.GetKey()) != nil || !hasMoved(m.base.Frame(base), m.returned.Frame(p))) {
			count++
		}
	}
	return count
}

// checkHarness refuses the file of another harness. Sharing parts, or even a few names such as X1, is not enough.
func (m *matching) checkHarness() error {
	harness, root := m.base.partAt[m.harnessID()], m.returned.partAt[m.root]
	switch {
	case harness.View == nil:
		return m.reports.Original.Refuse(diag.OtherHarness, diag.Place{}, "the original has no Harness to merge into")
	case root.View == nil:
		return m.reports.Returned.Refuse(diag.OtherHarness, diag.Place{}, "the file has no assembly that could be the Harness")
	case plain(root.Item.GetId()) == plain(harness.Item.GetId()) && !kbl.IsPlaceholder(root.Item.GetId()):
		return nil
	}
	pieces, placed := 0, 0
	for _, p := range m.returned.model.GetNextHigherAssembly() {
		_, hasModel := m.modelOf[m.partners[p.GetRelating()]]
		if m.partners[p.GetKey()] != "" || !hasModel && !m.isWrapper(p) && !m.routes.isHolder[p.GetRelated()] {
			pieces++
		}
	}
	for _, p := range m.base.model.GetNextHigherAssembly() {
		if p.GetPlacement() != nil {
			placed++
		}
	}
	sure := min(m.surePieces, m.piecesInPlace())
	if pieces == 0 {
		pieces, sure, placed = m.routes.lines, m.routes.sure, len(m.base.model.GetCentreLine())
	}
	mark := m.returned.markOf(m.root, root.View.GetId())
	bearsOtherMark := mark != m.harnessID() && m.returned.marks.Get(m.root) != nil
	if nameInCAD(root) == nameInCAD(harness) && (2*len(m.partners) > pieces || pieces == 0) ||
		!bearsOtherMark && 2*sure > pieces && 2*sure > placed {
		return nil
	}
	return m.reports.Returned.Refuse(
		diag.OtherHarness,
		diag.Instance(m.root),
		"this is another harness: its root is %q, not %q, and it does not have most of that one's pieces",
		root.Item.GetId(),
		harness.Item.GetId(),
	)
}

// matchMembers pairs specified usages by the two usages that they name.
func (m *matching) matchMembers() {
	returned, base := m.returned.model.GetSpecifiedInstance(), m.base.model.GetSpecifiedInstance()
	type member = ap214v1.SpecifiedInstance
	pair := func(a, b *member) {
		if m.partners[a.GetKey()] == "" && !m.isReturned[b.GetKey()] {
			m.pair(a.GetKey(), b.GetKey())
		}
	}
	pairUnique(returned, func(a *member) string { return join(m.partners[a.GetUpperUsage()], m.markOf(a.GetKey(), a.GetId())) },
		base, func(b *member) string { return join(b.GetUpperUsage(), b.GetKey()) }, pair)
	pairUnique(returned, func(a *member) string { return join(m.partners[a.GetUpperUsage()], m.partners[a.GetNextUsage()]) },
		base, func(b *member) string { return join(b.GetUpperUsage(), b.GetNextUsage()) }, pair)
}

func (m *matching) matchDocuments() {
	var returned, base []ap214.DocumentLevels
	ap214.EachDocument(m.returned.model, func(d ap214.DocumentLevels) { returned = append(returned, d) })
	ap214.EachDocument(m.base.model, func(d ap214.DocumentLevels) { base = append(base, d) })
	version := func(d ap214.DocumentLevels) string { return cmp.Or(d.Version.GetId(), d.File.GetVersionId()) }
	number := func(d ap214.DocumentLevels) string { return cmp.Or(d.Document.GetDocumentId(), d.File.GetFileId()) }
	name := func(d ap214.DocumentLevels) string {
		name, _ := mapping.FindFileName(d.File, nil)
		return name
	}
	apply := func(keyOfReturned, keyOfBase func(ap214.DocumentLevels) string) {
		pairUnique(returned, keyOfReturned, base, keyOfBase, func(a, b ap214.DocumentLevels) { m.pair(a.Key(), b.Key()) })
		returned = slices.DeleteFunc(returned, func(d ap214.DocumentLevels) bool { return m.partners[d.Key()] != "" })
		base = slices.DeleteFunc(base, func(d ap214.DocumentLevels) bool { return m.isReturned[d.Key()] })
	}
	apply(func(d ap214.DocumentLevels) string { return m.markOf(d.Key(), d.Representation.GetId()) }, ap214.DocumentLevels.Key)
	for _, key := range []func(ap214.DocumentLevels) string{
		func(d ap214.DocumentLevels) string { return join(number(d), version(d), name(d)) },
		func(d ap214.DocumentLevels) string { return join(number(d), version(d)) },
		name,
	} {
		apply(key, key)
	}
	// Documents that agree in all of these can take each other's place, so they are not new.
	waiting := map[string][]string{}
	for _, d := range base {
		key := join("=", number(d), version(d), name(d))
		waiting[key] = append(waiting[key], d.Key())
	}
	for _, d := range returned {
		if key := join("=", number(d), version(d), name(d)); len(waiting[key]) > 0 {
			m.pair(d.Key(), waiting[key][0])
			waiting[key] = waiting[key][1:]
		}
	}
}
