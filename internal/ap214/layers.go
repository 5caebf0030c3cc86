package ap214

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// Each centre line has a layer of its own, with its curves and solids: CAD keeps layers where it drops
// names. The description of the layer has the line's id.

const (
	segmentPrefix = "KBL Segment "
)

// layers collects the items of each layer while a file is written.
type layers struct {
	ofLine            idmap.Map[refs] // by key
	bundles, standIns refs
}

func (l *layers) add(line string, items ...ref) {
	l.ofLine.Put(line, append(l.ofLine.Get(line), items...))
}

func (w *writer) writeLayers() {
	write := func(name, description string, items refs) {
		if len(items) > 0 {
			w.Add("PRESENTATION_LAYER_ASSIGNMENT", str(name), str(description), items)
		}
	}
	if w.format.SpellsForCAD {
		for i, name := range stored.LayerNames(w.model) {
			line := w.model.GetCentreLine()[i]
			write(name, segmentPrefix+line.GetId(), w.layers.ofLine.Get(line.GetKey()))
		}
	}
	write(stored.BundlesLayer, "", w.layers.bundles)
	write(stored.StandInsLayer, "", w.layers.standIns)
}

type layer struct {
	name, description string
	size              int
}

func (l layer) isOurs() bool { return strings.HasPrefix(l.description, segmentPrefix) }

func (r *reader) readLayers() {
	r.layersOfItem, r.layersOfLine = map[part21.Index][]layer{}, map[string][]string{}
	r.quietly(func() {
		r.each(func(e entity) {
			items := e.refs(2)
			for _, item := range items {
				r.layersOfItem[item] = append(r.layersOfItem[item], layer{e.text(0), e.text(1), len(items)})
			}
		}, "PRESENTATION_LAYER_ASSIGNMENT")
	})
}

// layersOf returns the layers of a curve and of its set. The smallest is first, since it says most.
func (r *reader) layersOf(curve, set part21.Index) []layer {
	layers := slices.Concat(r.layersOfItem[curve], r.layersOfItem[set])
	slices.SortStableFunc(layers, func(a, b layer) int { return a.size - b.size })
	return layers
}

// noteLayers records the layers of a line's curve. Our own layer gives the line its id, in case its set has lost that.
func (r *reader) noteLayers(line *ap214v1.CentreLine, layers []layer) {
	for _, l := range layers {
		if !slices.Contains(r.layersOfLine[line.GetKey()], l.name) {
			r.layersOfLine[line.GetKey()] = append(r.layersOfLine[line.GetKey()], l.name)
		}
		if l.isOurs() {
			line.Id = l.description[len(segmentPrefix):]
		}
	}
}
