package ap214

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/idmap"
)

// An inventory counts what a file held when it was written, so that a reader notices what another
// system has taken out. Its names are a stored format: a carried class ("Connection"), the values of
// one ("Connection/Signal_name"), or a kind of native objects ("native/placement").
type inventory map[string]int

const nativeClass = "native"

func takeInventory(model *ap214v1.Model) inventory {
	counts := inventory{}
	counts.addCarried(model.GetCarriedObject())
	add := func(kind string, count int) {
		if count > 0 {
			counts[nativeClass+"/"+kind] += count
		}
	}
	add("alias", len(model.GetAliasIdentification()))
	add("class link", len(model.GetClassificationAssociation()))
	add("document link", len(model.GetDocumentAssignment()))
	add("document relationship", len(model.GetDocumentFileRelationship())+len(model.GetDocumentStructure()))
	add("material", len(model.GetMaterial()))
	add("project", len(model.GetProject()))
	add("vehicle link", len(model.GetProductIdentification()))
	add("module link", len(model.GetItemDefinitionRelationship()))
	for _, identification := range model.GetProductIdentification() {
		add("effectivity", len(identification.GetEffectiveUsage()))
	}
	for _, file := range model.GetDocumentFile() {
		add("file location", len(file.GetExternalIdAndLocation()))
		add("document property", countOf(file.GetProperties() != nil))
	}
	placements, descriptions, names := 0, 0, 0
	for _, piece := range model.GetNextHigherAssembly() {
		placements += countOf(piece.GetPlacement() != nil)
		descriptions += countOf(piece.GetDescription() != nil)
	}
	for _, member := range model.GetSpecifiedInstance() {
		descriptions += countOf(member.GetDescription() != nil)
	}
	for _, point := range model.GetCartesianPoint() {
		names += countOf(point.GetName() != "")
	}
	add("placement", placements)
	add("description of a piece", descriptions)
	add("point name", names)
	properties := map[string]int{}
	for _, property := range model.GetProperty() {
		properties[property.GetName()]++
	}
	const longestName = 200
	for name, count := range properties {
		if !IsReservedProperty(name) {
			add("property "+strings.ToValidUTF8(name[:min(len(name), longestName)], ""), count)
		}
	}
	return counts
}

func countOf(present bool) int {
	if present {
		return 1
	}
	return 0
}

// addCarried counts each KBL id once, so that a copy does not hide a loss.
func (counts inventory) addCarried(objects []*ap214v1.CarriedObject) {
	var fullest idmap.Map[*ap214v1.CarriedObject]
	for _, object := range objects {
		if known := fullest.Get(object.GetKblId()); known == nil || len(known.GetValue()) < len(object.GetValue()) {
			fullest.Put(object.GetKblId(), object)
		}
	}
	byClass := map[string]map[string]*int{}
	for _, object := range objects {
		if fullest.Get(object.GetKblId()) != object {
			continue
		}
		counts[object.GetKblClass()]++
		byName := byClass[object.GetKblClass()]
		if byName == nil {
			byName = map[string]*int{}
			byClass[object.GetKblClass()] = byName
		}
		for _, value := range object.GetValue() {
			count := byName[value.GetName()]
			if count == nil {
				count = new(int)
				byName[value.GetName()] = count
			}
			*count++
		}
	}
	for class, byName := range byClass {
		for name, count := range byName {
			counts[class+"/"+positionOrQualifier.ReplaceAllString(name, "")] += *count
		}
	}
}

var positionOrQualifier = regexp.MustCompile(`\[\d+\]| \(.*`)

func (w *writer) writeInventory(definition ref) {
	counts := takeInventory(w.model)
	var items refs
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		items = append(items, w.descriptive(countPrefix+name, strconv.Itoa(counts[name])))
	}
	w.represent(definition, "", items, "")
}

// countPrefix keeps a count from being taken for the values that it counts.
const countPrefix = "count of "

func (r *reader) readInventory(representation entity) {
	for _, index := range representation.refs(1) {
		item := r.entity(index)
		name, isCount := strings.CutPrefix(item.text(0), countPrefix)
		if count, err := strconv.Atoi(item.text(1)); isCount && err == nil {
			if r.written == nil {
				r.written = inventory{}
			}
			r.written[name] = count
		}
	}
}

// reportLosses compares the inventory that was written with a model, and reports each class once.
func (counts inventory) reportLosses(model *ap214v1.Model, report *diag.Report) {
	if counts == nil || slices.Contains(report.Ignored, diag.TakenOut) {
		return
	}
	present, losses := takeInventory(model), map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		gone := counts[name] - present[name]
		class, what, isValue := strings.Cut(name, "/")
		switch {
		case gone <= 0:
		case class == nativeClass && present[name] == 0 && gone > 1: // a person removes some, and a system all
			report.Warn(diag.TakenOut, diag.Place{}, "%s: all %d that the file was written with are gone", what, gone)
			report.CountLeftOut(gone)
		case class == nativeClass:
			report.Info(diag.TakenOut, diag.Place{}, "%s: %d of the %d that the file was written with are gone", what, gone, counts[name])
		case !isValue:
			losses[class] = append(losses[class], fmt.Sprintf("%d of %d objects", gone, counts[name]))
			report.CountLeftOut(gone)
		case present[class] > 0:
			losses[class] = append(losses[class], fmt.Sprintf("%d of %d %s", gone, counts[name], what))
			report.CountLeftOut(gone)
		}
	}
	for _, class := range slices.Sorted(maps.Keys(losses)) {
		report.Warn(
			diag.TakenOut,
			diag.Place{},
			"%s: carried values have been taken out of the file: %s",
			class,
			strings.Join(losses[class], ", "),
		)
	}
}
