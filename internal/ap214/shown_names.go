package ap214

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// CAD shows a piece by the description of its usage, or else by its name, and keeps little else of
// it. So the name is written to be unique in its assembly, and the description goes into a property.
// These spellings are a stored format; the model has the plain values.

// pieceDescription is the description of the property that holds a piece's.
const pieceDescription = "description of the piece"

// shownName returns the name itself, or the name and then the id in brackets.
func shownName(name, id string, isRepeated bool) string {
	switch {
	case name == "":
		return "[" + id + "]"
	case isRepeated || strings.HasSuffix(strings.TrimSpace(name), "]"):
		return name + " [" + id + "]"
	default:
		return name
	}
}

// ShownNames returns the text that CAD shows for each piece of a model, in order.
func ShownNames(model *ap214v1.Model) []string {
	pieces := model.GetNextHigherAssembly()
	counts := make(map[[2]string]int, len(pieces))
	key := func(piece *ap214v1.NextHigherAssembly) [2]string {
		return [2]string{piece.GetRelating(), strings.TrimSpace(piece.GetName())}
	}
	for _, piece := range pieces {
		counts[key(piece)]++
	}
	names := make([]string, len(pieces))
	for i, piece := range pieces {
		names[i] = shownName(piece.GetName(), piece.GetId(), counts[key(piece)] > 1)
	}
	return names
}

// LayerNames returns the name of the layer of each centre line of a model, in order.
func LayerNames(model *ap214v1.Model) []string {
	counts := map[string]int{bundlesName: 1, standInsLayer: 1, "": 1}
	for _, line := range model.GetCentreLine() {
		counts[strings.TrimSpace(line.GetName())]++
	}
	names := make([]string, len(model.GetCentreLine()))
	for i, line := range model.GetCentreLine() {
		names[i] = shownName(line.GetName(), line.GetId(), counts[strings.TrimSpace(line.GetName())] > 1)
	}
	return names
}

// SplitShownName returns the name and the id in a text that has the form of one with an id.
func SplitShownName(shown string) (name, id string, hasID bool) {
	open := strings.LastIndexByte(shown, '[')
	if open < 0 || !strings.HasSuffix(shown, "]") || open > 0 && shown[open-1] != ' ' {
		return shown, "", false
	}
	return shown[:max(open-1, 0)], shown[open+1 : len(shown)-1], true
}

// readShownNames takes the ids off the names of pieces. Brackets that a person has typed stay.
func (r *reader) readShownNames() {
	if r.model.GetCarriedFormatVersion() < secondFormat {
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
		name, id, hasID := SplitShownName(piece.GetName())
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
