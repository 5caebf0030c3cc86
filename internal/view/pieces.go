package view

import (
	"cmp"
	"fmt"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// These bound the pieces within assemblies, which a small file can multiply without end.
const (
	mostMembers  = 50_000
	deepestLevel = 30
)

var pieceKinds = map[*schema.Class]kind{
	schema.Named("Connector_occurrence"):    connectorKind,
	schema.Named("General_wire_occurrence"): wireKind,
	schema.Named("Fixing_occurrence"):       fixingKind,
}

func kindOf(class *schema.Class) kind {
	for base, k := range pieceKinds {
		if class.Is(base) {
			return k
		}
	}
	return pieceKind
}

// unlessPlaceholder returns a text, or "" for a placeholder or nil.
func unlessPlaceholder(text *string) string {
	if kbl.IsPlaceholder(ptr.Value(text)) {
		return ""
	}
	return *text
}

func millimetres(length float64) string { return fmt.Sprintf("%.1f mm", length) }

func (b *builder) addHarness() {
	s := b.file.Scene
	for _, root := range b.rootAssemblies() {
		isSpecified := map[[2]string]bool{}
		kbl.EachOccurrence(root, func(piece schema.Object) {
			if b.isStopped() {
				return
			}
			t := b.addPiece(piece, "", geom.Identity)
			b.bind(t, piece)
			if kbl.IsSpecified(piece.Class) && t.Shape != nil {
				for _, member := range piece.Class.Field("Related_occurrence").IDs(piece) {
					isSpecified[[2]string{append(piece.Class.Field("Related_assembly").IDs(piece), "")[0], member}] = true
				}
			}
		})
		kbl.EachPiece(root, func(piece schema.Object) {
			if b.isStopped() {
				return
			}
			if frame, isPlaced, _ := s.Frame(scene.PlacementOf(piece)); isPlaced {
				isShown := func(member string) bool { return isSpecified[[2]string{piece.ID(), member}] }
				b.addMembers(b.byID[piece.ID()], piece, frame, isShown, 1)
			}
		})
	}
	b.addSegments()
	b.addConnections()
	b.placeAtNodes()
}

// bind makes a thing the one for an object, and for all that is in it.
func (b *builder) bind(t *thing, object schema.Object) {
	t.id = cmp.Or(t.id, object.ID())
	object.Walk(func(inner schema.Object) {
		b.memory.Take(bytesPerID)
		b.byID[inner.ID()] = t
	})
}

// rootAssemblies returns the Harness, or else the assemblies that no other uses.
func (b *builder) rootAssemblies() (roots []schema.Object) {
	container := b.file.Scene.Container
	if harness := container.GetHarness(); harness != nil {
		return []schema.Object{schema.Of(harness)}
	}
	isUsed := kbl.Referred(schema.Of(container))
	for _, assembly := range container.GetAssemblyPart() {
		if !isUsed[assembly.GetId()] {
			roots = append(roots, schema.Of(assembly))
		}
	}
	return roots
}

func (b *builder) addPiece(piece schema.Object, prefix string, within geom.Frame) *thing {
	s, part := b.file.Scene, cmp.Or(b.find(piece.Reference("Part")), &thing{})
	name := cmp.Or(unlessPlaceholder(piece.Text(kbl.NameElement(piece.Class))), joinNonEmpty(" ", part.Name, "["+piece.ID()+"]"))
	t := b.add(kindOf(piece.Class), prefix+name, cmp.Or(unlessPlaceholder(piece.Text("Description")), joinNonEmpty(" ", part.Name, part.Note)))
	if part.Kind != "" {
		t.link("Part", part)
		part.link("Pieces", t)
		part.addLight(t)
	}
	t.addFact("Class", piece.Class.Name)
	for _, field := range piece.Class.Fields {
		if field.Kind == schema.Text && field.Name != "Description" && field.Name != kbl.NameElement(piece.Class) {
			t.addFact(withSpaces(field.Name), ptr.Value(*field.Text(piece)))
		}
	}
	if frame, isPlaced, _ := s.Frame(scene.PlacementOf(piece)); isPlaced {
		frame = within.Place(frame)
		t.setShape(boxAt(frame))
		t.addFact("Position", fmt.Sprintf("%.1f, %.1f, %.1f mm", frame.Origin.X, frame.Origin.Y, frame.Origin.Z))
	}
	if length, isKnown := s.WireLength(piece); isKnown {
		t.addFact("Length", millimetres(length))
	}
	wire, _ := s.Objects.Get(piece.Reference("Part")).Message.(*kblv1.GeneralWire)
	for _, colour := range wire.GetCoverColour() {
		t.addFact("Colour", colour.GetColourValue())
	}
	return t
}

// addMembers draws a placed assembly as its placed pieces, but for those that are shown already.
func (b *builder) addMembers(t *thing, assembly schema.Object, frame geom.Frame, isShown func(id string) bool, level int) {
	part := b.file.Scene.Objects.Get(assembly.Reference("Part"))
	if !part.Exists() || level > deepestLevel || b.members > mostMembers || b.isStopped() {
		return
	}
	kbl.EachPiece(part, func(member schema.Object) {
		own, isPlaced, _ := b.file.Scene.Frame(scene.PlacementOf(member))
		if b.isStopped() || !isPlaced || isShown(member.ID()) || b.members > mostMembers {
			return
		}
		b.members++
		if b.members > mostMembers {
			b.Diagnostics = append(b.Diagnostics, entry{Kind: "info", Text: fmt.Sprintf("only %d pieces within assemblies are drawn", mostMembers)})
			return
		}
		inner := b.addPiece(member, t.Name+" / ", frame)
		b.addMembers(inner, member, frame.Place(own), func(string) bool { return false }, level+1)
		t.link("Members", inner)
		t.addLight(inner)
		t.grow(len(inner.Lights) * bytesPerNumber)
		t.Lights, t.Shape = append(t.Lights, inner.Lights...), nil
	})
}

// placeAtNodes draws the pieces without a Placement at the node that refers to them.
func (b *builder) placeAtNodes() {
	s := b.file.Scene
	for _, node := range s.Container.GetNode() {
		position, isKnown := s.NodePosition(node.GetId())
		for _, id := range node.GetReferencedComponents() {
			if t := b.byID[id]; t != nil && t.Kind != segmentKind && !b.isStopped() {
				t.addFact("Node", node.GetIdentifier())
				if isKnown && t.Kind != wireKind {
					t.placeAt(position)
				}
			}
		}
	}
}

// placeAt gives a place to a thing that has none.
func (t *thing) placeAt(position geom.Vector) {
	if t.Shape == nil {
		frame := geom.Identity
		frame.Origin = position
		t.setShape(boxAt(frame))
	}
}
