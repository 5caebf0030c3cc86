package merge

import (
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/mapping/prepare"
	"github.com/kblstep/kblstep/internal/merge/pairing"
	"github.com/kblstep/kblstep/internal/stored"
)

// restatement is the returned file as it would be had the other system kept our structure and names. The
// mapping can read that. Of a file that keeps no product data, it has only new pieces and changed parts.
type restatement struct {
	*matching
	model *ap214v1.Model
	// viewOf has the key of the view for the id of one of our parts.
	viewOf map[string]string
	// isPart has the views that stand for parts. Those in the queue have not been looked into.
	isPart map[string]bool
	queue  []string
	// hasKey has the keys of the usages so far.
	hasKey map[string]bool
	// classes has the class of each copied piece, by its key.
	classes map[string]*schema.Class
}

// restate returns what the mapping is to read, without its Format and Original.
func (m *matching) restate() mapping.Returned {
	r := &restatement{
		matching: m, model: &ap214v1.Model{}, viewOf: map[string]string{}, isPart: map[string]bool{}, hasKey: map[string]bool{},
		classes: map[string]*schema.Class{},
	}
	if m.keepsData {
		r.model = m.returned.model
		r.model.NextHigherAssembly = nil // the tree has them still
		r.keepParts()
	} else {
		m.partners = map[string]string{}
		r.ourView(m.harnessID())
	}
	r.addPairs()
	r.addNewPieces()
	if m.keepsData {
		r.keepUsages()
		r.matchMembers()
	}
	isNoPart := func(key string) bool { return m.returned.partAt[key].View != nil && !r.isPart[key] }
	return mapping.Returned{Model: r.model, Partners: prepare.Partners{IDs: m.partners, IsNoPart: isNoPart, Classes: r.classes}}
}

func (r *restatement) takeAsPart(view string) {
	if !r.isPart[view] {
		r.isPart[view], r.queue = true, append(r.queue, view)
	}
}

// keepParts takes the views with a partner, and the unused ones that the file offers as parts.
func (r *restatement) keepParts() {
	isOurNumber := map[string]bool{}
	for _, p := range r.base.parts {
		isOurNumber[p.Item.GetId()] = true
	}
	isAboveRoot := r.viewsAboveRoot()
	for _, p := range r.returned.parts {
		view := p.View.GetKey()
		isOffered := !r.returned.isUsed[view] && !isAboveRoot[view] && (r.returned.isOurs || isOurNumber[p.Item.GetId()] && hasVersion(p))
		if id := r.partners[view]; id != "" {
			r.viewOf[id] = view
			r.takeAsPart(view)
		} else if isOffered {
			r.takeAsPart(view)
		}
	}
}

func (r *restatement) viewsAboveRoot() map[string]bool {
	users := map[string][]string{}
	for view, pieces := range r.returned.Pieces {
		for _, u := range pieces {
			users[u.GetRelated()] = append(users[u.GetRelated()], view)
		}
	}
	isAbove := map[string]bool{}
	for queue := slices.Clone(users[r.root]); len(queue) > 0; queue = queue[1:] {
		if !isAbove[queue[0]] {
			isAbove[queue[0]], queue = true, append(queue, users[queue[0]]...)
		}
	}
	return isAbove
}

// ourView returns the view for one of our parts. If the file has none, it adds one that states nothing.
func (r *restatement) ourView(id string) string {
	if r.viewOf[id] == "" {
		r.viewOf[id] = "our " + id
		r.partners[r.viewOf[id]] = id
		r.addView(r.viewOf[id], &ap214v1.Item{})
	}
	return r.viewOf[id]
}

func (r *restatement) addView(key string, item *ap214v1.Item) {
	item.Key = key + " item"
	version := &ap214v1.ItemVersion{Key: key + " version", AssociatedItem: item.GetKey()}
	view := &ap214v1.DesignDisciplineItemDefinition{Key: key, AssociatedItemVersion: version.GetKey()}
	r.model.Item, r.model.ItemVersion = append(r.model.Item, item), append(r.model.ItemVersion, version)
	r.model.DesignDisciplineItemDefinition = append(r.model.DesignDisciplineItemDefinition, view)
}

// viewFor returns the view for the part of a shape, which is nil for a new one.
func (r *restatement) viewFor(part *pairing.Part, s *pairing.Shape) string {
	if part != nil {
		return r.ourView(part.ID)
	}
	view := s.Product.Key
	if !r.keepsData && !r.isPart[view] {
		item := r.returned.partAt[view].Item
		bare := &ap214v1.Item{Id: item.Id, Name: item.GetName()}
		if isWrapper(s) && len(s.Names) > 0 {
			bare = &ap214v1.Item{Id: &s.Names[0]}
		}
		r.addView(view, bare)
	}
	r.takeAsPart(view)
	return view
}

// addUsage adds that of a shape to one of our assemblies. It keeps its key, and so its data, unless another has taken that.
func (r *restatement) addUsage(s *pairing.Shape, assembly *pairing.Piece, part *pairing.Part) *usage {
	given := r.tree.usageOf[s]
	u := &usage{Key: given.GetKey()}
	if r.keepsData {
		u = proto.CloneOf(given)
	}
	if r.hasKey[u.GetKey()] {
		u.Key += "/use " + strconv.Itoa(len(r.model.GetNextHigherAssembly()))
	}
	holder := r.harnessID()
	if assembly != nil {
		holder = assembly.Part.ID
	}
	u.Relating, u.Related, r.hasKey[u.GetKey()] = r.ourView(holder), r.viewFor(part, s), true
	r.model.NextHigherAssembly = append(r.model.NextHigherAssembly, u)
	return u
}

func (r *restatement) addPairs() {
	isAdded := map[string]bool{}
	for _, pair := range r.found.Pairs {
		own := pair.Piece
		if isAdded[own.ID] || !r.keepsData && pair.Part == own.Part {
			continue
		}
		u, base := r.addUsage(pair.Shape, own.Assembly, pair.Part), r.basePieces.Get(own.ID)
		isAdded[own.ID], r.partners[u.GetKey()] = true, own.ID
		if pair.Shape.Piece == nil && (pairing.IsWrapperName(u.GetName()) || pairing.IsNamedAfter(u.GetName(), r.namesFor(base)...)) {
			u.Name = ""
		}
		r.restoreNames(u, base)
	}
}

// restoreNames undoes what other systems do to the texts of every piece.
func (r *restatement) restoreNames(u, base *usage) {
	if bare, id, hasID := stored.SplitShownName(strings.TrimSpace(u.GetName())); hasID && r.basePieces.Get(id) != nil {
		u.Name = bare
	}
	if base == nil {
		return
	}
	if r.bearsItsName(u, base) {
		u.Name, u.ReferenceDesignator = base.GetName(), base.ReferenceDesignator
	}
	text := essentials(description(u))
	if text != essentials(description(base)) && (text == essentials(u.GetName()) || text == essentials(r.shown[base.GetKey()])) {
		u.Description = nil
	}
}

func (r *restatement) addNewPieces() {
	classOfPart := map[*pairing.Part]*schema.Class{}
	for _, own := range slices.Backward(r.tree.Pieces) {
		classOfPart[own.Part] = r.exported.Objects.Get(own.ID).Class
	}
	isMember := map[*usage]bool{} // each use of an assembly shows its new member
	for _, added := range r.found.Additions {
		given, frame := r.tree.usageOf[added.Shape], added.Frame
		if assembly := added.Assembly; assembly != nil {
			if isMember[given] {
				continue
			}
			outer := assembly.Frame
			if moved, hasMoved := r.moves[assembly.ID]; hasMoved {
				outer = moved.to
			}
			isMember[given], frame = true, outer.Inverse().Place(frame)
		}
		u := r.addUsage(added.Shape, added.Assembly, added.Part)
		if !r.keepsData {
			u.Name = r.nameOfShape(added.Shape)
		}
		r.restoreNames(u, nil)
		if r.statesPlace(added.Shape) {
			location := apmodel.NewPoint(u.GetKey()+" location", "", frame.Origin)
			r.model.CartesianPoint, u.Placement = append(r.model.CartesianPoint, location), apmodel.NewPlacement(location.GetKey(), frame)
		}
		if class := classOfPart[added.Part]; class != nil && r.returned.marks.Get(u.GetKey()) == nil {
			r.classes[u.GetKey()] = class
		}
	}
}

// keepUsages takes those that pairing has not seen, and those of new assemblies, with their parts.
func (r *restatement) keepUsages() {
	wasShape := map[*usage]bool{}
	for _, u := range r.tree.usageOf {
		wasShape[u] = true
	}
	for ; len(r.queue) > 0; r.queue = r.queue[1:] {
		view := r.queue[0]
		id := r.partners[view]
		if id != "" && !r.hasPieces(id) {
			continue // what CAD has loaded for a part is no piece of ours
		}
		if id != "" {
			r.doubtNamelessUsages(view, wasShape)
		}
		for _, u := range r.returned.Pieces[view] {
			used := r.returned.partAt[u.GetRelated()]
			isNoPiece := r.partners[u.GetRelated()] == "" && (pairing.IsWrapperName(used.Item.GetId()) && !hasVersion(used) ||
				r.modelOf[id] != "" && !r.returned.isOurs)
			partner := r.partners[u.GetKey()]
			if r.hasKey[u.GetKey()] || partner == "" && (id != "" && wasShape[u] || isNoPiece || r.isUnsure[u.GetKey()]) {
				continue
			}
			r.restoreNames(u, r.basePieces.Get(partner))
			r.model.NextHigherAssembly = append(r.model.NextHigherAssembly, u)
			r.takeAsPart(u.GetRelated())
		}
	}
}
