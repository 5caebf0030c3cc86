package ap214

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// An inventory counts what a file held when it was written, so that a reader notices what another
// system has taken out. Its names are a stored format: a carried class ("Connection"), the values of
// one ("Connection/Signal_name"), or a kind of native objects ("native/placement").
type inventory map[string]int

const nativeClass = "native"

// takeInventory counts the native objects of a model, and adds the counts of its carried ones.
func takeInventory(model *ap214v1.Model, carried classCounts) inventory {
	counts := inventory{}
	for class, count := range carried {
		counts[class] += count.objects
		for name, values := range count.values {
			counts[class+"/"+stemOf(name)] += *values
		}
	}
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

// classCounts are those of carried objects, by their class.
type classCounts map[string]*classCount

// add counts each KBL id among some objects once, by its fullest object, so that a copy does not hide a loss.
func (byClass classCounts) add(objects []*ap214v1.CarriedObject) {
	copies := lesserCopies(objects)
	for _, object := range objects {
		if !copies[object] {
			entryOf(byClass, object.GetKblClass()).add(object)
		}
	}
}

// lesserCopies returns the objects whose KBL id another has too, which has more values, or as many and comes first.
func lesserCopies(objects []*ap214v1.CarriedObject) map[*ap214v1.CarriedObject]bool {
	copies, fullest := map[*ap214v1.CarriedObject]bool{}, map[string]*ap214v1.CarriedObject{}
	var byID idmap.Map[*ap214v1.CarriedObject]
	for _, object := range objects {
		byID.Queue(object.GetKblId(), object)
	}
	byID.Flush(func(id string, earlier, later *ap214v1.CarriedObject) {
		fuller, lesser := cmp.Or(fullest[id], earlier), later
		if len(fuller.GetValue()) < len(lesser.GetValue()) {
			fuller, lesser = lesser, fuller
		}
		fullest[id], copies[lesser] = fuller, true
	})
	return copies
}

type classCount struct {
	objects int
	values  map[string]*int // by name
}

func (c *classCount) add(object *ap214v1.CarriedObject) {
	if c.objects == 0 {
		c.values = map[string]*int{}
	}
	c.objects++
	for _, value := range object.GetValue() {
		*entryOf(c.values, value.GetName())++
	}
}

// entryOf returns the value for a key, which it adds if need be.
func entryOf[V any](m map[string]*V, key string) *V {
	entry := m[key]
	if entry == nil {
		entry = new(V)
		m[key] = entry
	}
	return entry
}

// stemOf returns the name of a carried value without its positions, such as "[2]", and its qualifier.
func stemOf(name string) string {
	name, _, _ = strings.Cut(name, " (")
	var stem strings.Builder
	for {
		before, after, isOpen := strings.Cut(name, "[")
		stem.WriteString(before)
		if !isOpen {
			return stem.String()
		}
		if rest := strings.TrimLeft(after, "0123456789"); rest != after && strings.HasPrefix(rest, "]") {
			name = rest[1:]
		} else {
			stem.WriteByte('[')
			name = after
		}
	}
}

func (w *writer) writeInventory() {
	if w.inventory == 0 {
		return
	}
	counts := takeInventory(w.model, w.counts)
	var items refs
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		items = append(items, w.descriptive(countPrefix+name, strconv.Itoa(counts[name])))
	}
	w.represent(w.inventory, "", items, "")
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
	carried := classCounts{}
	carried.add(model.GetCarriedObject())
	present, losses := takeInventory(model, carried), map[string][]string{}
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
		report.Warn(diag.TakenOut, diag.Place{}, "%s: carried values have been taken out of the file: %s",
			class, strings.Join(losses[class], ", "))
	}
}
