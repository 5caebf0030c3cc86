package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

const documentProperty = "document property"

// documentItem is one value of a document property. It has either a text or a number.
type documentItem struct {
	name   string
	text   **string
	number **ap214v1.NumericalValue
}

// documentGroups name the four representations that the schema allows, and give their items.
var documentGroups = []struct {
	name    string
	present func(*ap214v1.DocumentProperties) bool
	// items creates the group if it is absent.
	items func(*ap214v1.DocumentProperties) []documentItem
}{
	{
		"document format",
		func(p *ap214v1.DocumentProperties) bool { return p.GetFormat() != nil },
		func(p *ap214v1.DocumentProperties) []documentItem {
			group := ptr.Ensure(&p.Format)
			return []documentItem{{name: "data format", text: &group.DataFormat}, {name: "character code", text: &group.CharacterCode}}
		},
	},
	{
		"document creation",
		func(p *ap214v1.DocumentProperties) bool { return p.GetCreation() != nil },
		func(p *ap214v1.DocumentProperties) []documentItem {
			group := ptr.Ensure(&p.Creation)
			return []documentItem{
				{name: "creating system", text: &group.CreatingSystem},
				{name: "creating interface", text: &group.CreatingInterface},
				{name: "operating system", text: &group.OperatingSystem},
			}
		},
	},
	{
		documentContent,
		func(p *ap214v1.DocumentProperties) bool { return p.GetContent() != nil },
		func(p *ap214v1.DocumentProperties) []documentItem {
			group := ptr.Ensure(&p.Content)
			return []documentItem{
				{name: "detail level", text: &group.DetailLevel},
				{name: "geometry type", text: &group.GeometryType},
				{name: "real world scale", number: &group.RealWorldScale},
			}
		},
	},
	{
		"document size",
		func(p *ap214v1.DocumentProperties) bool { return p.GetSize() != nil },
		func(p *ap214v1.DocumentProperties) []documentItem {
			group := ptr.Ensure(&p.Size)
			return []documentItem{{name: "file size", number: &group.FileSize}, {name: "page count", number: &group.PageCount}}
		},
	},
}

const documentContent = "document content"

// readDocumentProperty reads one representation of a 'document property'.
func (r *reader) readDocumentProperty(owner part21.Index, representation entity) {
	var properties *ap214v1.DocumentProperties
	if file := r.files[owner]; file != nil {
		properties = ptr.Ensure(&file.Properties)
	} else {
		properties = ptr.Ensure(&r.representations[owner].Properties)
	}
	slots := map[string]documentItem{}
	for _, group := range documentGroups {
		if group.name == representation.word(0) {
			for _, slot := range group.items(properties) {
				slots[slot.name] = slot
			}
		}
	}
	if representation.word(0) == documentContent {
		properties.Content.Languages = r.languages[representation.index]
	}
	for _, index := range representation.refs(1) {
		var value ap214v1.Property
		name, _ := r.readValue(r.entity(index), representation, &value)
		text, isText := value.GetValue().(*ap214v1.Property_StringValue)
		switch slot := slots[normalize(name)]; {
		case slot.text != nil && isText:
			*slot.text = &text.StringValue
		case slot.number != nil && value.GetNumericalValue() != nil:
			*slot.number = value.GetNumericalValue()
		default:
			r.report.Lose(diag.NotMapped, r.place(index), "the document property %q is not mapped", name)
		}
	}
}

func (w *writer) writeDocumentProperties(owner ref, properties *ap214v1.DocumentProperties) {
	var definition ref
	for _, group := range documentGroups {
		if !group.present(properties) {
			continue
		}
		var items refs
		for _, item := range group.items(properties) {
			if item.text != nil && *item.text != nil {
				items = append(items, w.descriptive(item.name, **item.text))
			} else if item.number != nil && *item.number != nil {
				items = append(items, w.measure(item.name, (*item.number).GetValueComponent(), (*item.number).GetUnitComponent()))
			}
		}
		if len(items) == 0 {
			continue
		}
		if definition == 0 {
			definition = w.Add("PROPERTY_DEFINITION", str(documentProperty), str(""), owner)
		}
		representation := w.represent(definition, group.name, items, "document parameters")
		if group.name == documentContent {
			for _, language := range properties.GetContent().GetLanguages() {
				w.Add("LANGUAGE_ASSIGNMENT", w.role("LANGUAGE", language, nil), w.role("CLASSIFICATION_ROLE", "language", nil), refs{representation})
			}
		}
	}
}
