package stored

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// With SpellsForCAD, the names of pieces and of layers are made unique, since CAD keeps little else of them.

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
	counts := map[string]int{BundlesLayer: 1, StandInsLayer: 1, "": 1}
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
