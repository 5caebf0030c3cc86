package restore

import (
	"cmp"
	"slices"

	"github.com/dustin/go-humanize/english"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/stored"
)

// inheritedElements are what a new version has no way to state in AP214, and cannot be used without.
var inheritedElements = []string{"Slots", "Core", "Component_box_connectors", "Component_slots", "Connections", "Module_configuration"}

// takeOverFromPredecessors gives a new version the slots, cores or content of the one before it.
func (r *restorer) takeOverFromPredecessors() {
	for _, p := range r.Parts {
		if p.Predecessor == nil || p.IsOurs || r.ctx.Err() != nil {
			continue
		}
		earlier := p.Predecessor.Object
		if whole := r.InOriginal(earlier.ID()); whole.Class == earlier.Class {
			earlier = whole
		}
		var taken []string
		var clones []schema.Object
		renamed, ownPieces := renaming{}, takeOwnPieces(p, earlier)
		for _, name := range inheritedElements {
			field := p.Class.Field(name)
			if field == nil || kbl.HoldsObjects(p.Class, field) || field.Len(p.Object) > 0 || field.Len(earlier) == 0 {
				continue
			}
			for _, child := range field.Children(earlier) {
				clone := child.Clone()
				clone.Walk(func(nested schema.Object) { r.rename(nested, renamed) })
				field.Append(p.Object, clone)
				clones = append(clones, clone)
			}
			taken = append(taken, name)
		}
		for _, clone := range clones {
			clone.Walk(renamed.apply)
		}
		r.putOwnPiecesBack(p, ownPieces)
		if len(taken) > 0 {
			r.report.Info(diag.Revised, diag.Place{Instance: cmp.Or(p.Keys()...), KBLID: p.ID()}, "version %q of %q takes over the %s of version %q",
				p.Version.GetId(), p.Item.GetId(), english.WordSeries(taken, "and"), p.Predecessor.Version.GetId())
		}
	}
}

// takeOwnPieces empties a module that has only its pieces, so that it takes over the rest of its content.
func takeOwnPieces(p *bind.Part, earlier schema.Object) []string {
	module, isModule := p.Message.(*kblv1.Module)
	if !isModule || !earlier.Child("Module_configuration").Exists() {
		return nil
	}
	pieces := module.GetModuleConfiguration().GetControlledComponents()
	module.ModuleConfiguration = nil
	return pieces
}

// putOwnPiecesBack replaces the pieces that a module has taken over, but not its connections.
func (r *restorer) putOwnPiecesBack(p *bind.Part, pieces []string) {
	if module, isModule := p.Message.(*kblv1.Module); isModule && len(pieces) > 0 {
		content := module.GetModuleConfiguration()
		content.ControlledComponents = slices.Concat(pieces, slices.DeleteFunc(content.GetControlledComponents(), func(id string) bool {
			class := r.Objects().Get(id).Class
			return class != nil && kbl.IsOccurrence(class)
		}))
	}
}

// refitPieces moves the slots and cores of the pieces that have changed their part.
func (r *restorer) refitPieces() {
	if len(r.Occurrences) == 0 || len(r.Carriers) == 0 {
		return
	}
	fittings := kbl.IndexFittings(r.Container)
	for _, o := range r.Occurrences {
		if len(fittings.Foreign(o.Object)) > 0 && r.hasChangedPart(o) {
			fittings.Refit(o.Object, o.Part.Object, r.report)
		}
	}
}

// hasChangedPart reports whether an edit is why an occurrence has fittings of another part.
func (r *restorer) hasChangedPart(o *bind.Occurrence) bool {
	if !r.Format.RecordsFacts { // then only a part that we did not write tells
		return o.Part.IsNewVersion()
	}
	return carry.AsWritten(o.Remainder.GetValue(), stored.PartFact) != o.Part.ID()
}
