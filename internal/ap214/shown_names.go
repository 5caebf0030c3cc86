package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/stored"
)

// CAD shows a piece by the description of its usage, or else by its name, and keeps little else of
// it. So the name is written to be unique in its assembly, and the description goes into a property.
// These spellings are a stored format; the model has the plain values.

// pieceDescription is the description of the property that holds a piece's.
const pieceDescription = "description of the piece"

// readShownNames takes the ids off the names of pieces. Brackets that a person has typed stay.
func (r *reader) readShownNames() {
	if !stored.StatedBy(r.model).SpellsForCAD {
		return
	}
	var marks map[string]string
	markOf := func(key string) string {
		if marks == nil {
			marks = map[string]string{}
			for _, carried := range r.model.GetCarriedObject() {
				marks[carried.GetDescribedElement()] = carried.GetKblId()
			}
		}
		return marks[key]
	}
	for _, piece := range r.model.GetNextHigherAssembly() {
		name, id, hasID := stored.SplitShownName(piece.GetName())
		if hasID && (id == piece.GetId() || name == piece.GetReferenceDesignator() || id == markOf(piece.GetKey())) {
			piece.Name = name
		}
	}
}

func (w *writer) writePieceDescription(usage ref, text *ap214v1.MultiLanguageString) {
	if text.GetPrimaryLanguageDependentString() != nil {
		const name = "Description"
		definition := w.generalProperty(name, pieceDescription, usage)
		w.represent(definition, "", refs{w.translate(w.descriptive(name, text.GetPrimaryLanguageDependentString().GetContents()), text)}, "")
	}
}

// readPieceDescription leaves a description that an edit has put into the usage itself.
func (r *reader) readPieceDescription(piece *usage, representation entity) {
	for _, index := range representation.refs(1) {
		text := r.entity(index).as("REPRESENTATION_ITEM", "DESCRIPTIVE_REPRESENTATION_ITEM").description(1)
		if text == nil {
			continue
		}
		switch own := piece.GetDescription().GetPrimaryLanguageDependentString().GetContents(); own {
		case "", piece.GetName(), text.GetPrimaryLanguageDependentString().GetContents():
			piece.Description = text
		default:
			r.report.Info(diag.EditWins, r.place(index), "the usage has been given the description %q, so this one no longer applies", own)
		}
	}
}
