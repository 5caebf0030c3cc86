package mapping

import (
	"cmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// documentDetails are texts of AP214 documents that KBL has no element for. Each is a
// Processing_information of the reference. Put is only called for a document with a file.
var documentDetails = []struct {
	instructionType string
	get             func(d document, p *ap214v1.DocumentProperties) string
	put             func(d document, text *string)
}{
	{
		"AP214 document name",
		func(d document, _ *ap214v1.DocumentProperties) string {
			return unlessSame(d.Document.GetName(), d.Document.GetDocumentId())
		},
		func(d document, text *string) { ptr.Ensure(&d.Document).Name = *text },
	},
	{
		"AP214 document description",
		func(d document, _ *ap214v1.DocumentProperties) string {
			return ptr.Value(apmodel.Primary(d.Document.GetDescription()))
		},
		func(d document, text *string) { ptr.Ensure(&d.Document).Description = single(text) },
	},
	{
		"AP214 version description",
		func(d document, _ *ap214v1.DocumentProperties) string { return d.Version.GetDescription() },
		func(d document, text *string) { ptr.Ensure(&d.Version).Description = text },
	},
	{
		"AP214 representation description",
		func(d document, _ *ap214v1.DocumentProperties) string { return d.Representation.GetDescription() },
		func(d document, text *string) { ptr.Ensure(&d.Representation).Description = text },
	},
	{
		"AP214 file description",
		func(d document, _ *ap214v1.DocumentProperties) string { return d.File.GetDescription() },
		func(d document, text *string) { d.File.Description = text },
	},
	{
		"AP214 medium",
		func(d document, _ *ap214v1.DocumentProperties) string {
			if d.File.GetPhysical() || d.Representation.GetPhysical() {
				return "physical"
			}
			return ""
		},
		func(d document, text *string) {
			d.File.Physical = *text == "physical"
			ptr.Ensure(&d.Representation).Physical = d.File.GetPhysical()
		},
	},
	{
		"AP214 character code",
		func(_ document, p *ap214v1.DocumentProperties) string { return p.GetFormat().GetCharacterCode() },
		func(d document, text *string) {
			ptr.Ensure(&ptr.Ensure(&d.File.Properties).Format).CharacterCode = text
		},
	},
	{
		"AP214 creating interface",
		func(_ document, p *ap214v1.DocumentProperties) string { return p.GetCreation().GetCreatingInterface() },
		func(d document, text *string) { creationOf(d.File).CreatingInterface = text },
	},
	{
		"AP214 operating system",
		func(_ document, p *ap214v1.DocumentProperties) string { return p.GetCreation().GetOperatingSystem() },
		func(d document, text *string) { creationOf(d.File).OperatingSystem = text },
	},
	{
		"AP214 detail level",
		func(_ document, p *ap214v1.DocumentProperties) string { return p.GetContent().GetDetailLevel() },
		func(d document, text *string) { ptr.Ensure(&ptr.Ensure(&d.File.Properties).Content).DetailLevel = text },
	},
	{
		"AP214 geometry type",
		func(_ document, p *ap214v1.DocumentProperties) string { return p.GetContent().GetGeometryType() },
		func(d document, text *string) {
			ptr.Ensure(&ptr.Ensure(&d.File.Properties).Content).GeometryType = text
		},
	},
}

func unlessSame(text, other string) string {
	if text == other {
		return ""
	}
	return text
}

// creationOf returns the creation property of a file, in which the schema demands a system.
func creationOf(file *ap214v1.DocumentFile) *ap214v1.DocumentCreationProperty {
	creation := ptr.Ensure(&ptr.Ensure(&file.Properties).Creation)
	creation.CreatingSystem = cmp.Or(creation.CreatingSystem, new(apmodel.Null))
	return creation
}

func (f *toAP214) documentDetails(reference *kblv1.ExternalReference, d document) {
	for _, instruction := range reference.GetProcessingInformation() {
		for _, detail := range documentDetails {
			if text := meaningful(instruction.InstructionValue); text != nil && instruction.GetInstructionType() == detail.instructionType {
				detail.put(d, text)
			}
		}
	}
}

func (b *toKBL) documentDetails(r *bind.Reference) {
	own, common := r.File.GetProperties(), r.Representation.GetProperties()
	for _, detail := range documentDetails {
		if text := cmp.Or(detail.get(r.DocumentLevels, own), detail.get(r.DocumentLevels, common)); !kbl.IsPlaceholder(text) {
			b.instruct(r.Object, detail.instructionType, text)
		}
	}
	b.untranslated(r.Document.GetDescription(), r.Document.GetKey())
	for _, properties := range [...]*ap214v1.DocumentProperties{own, common} {
		if content := properties.GetContent(); properties.GetSize() != nil || content.GetRealWorldScale() != nil ||
			len(content.GetLanguages()) > 0 {
			b.notMapped(r.Key(), "the size, scale and languages of a document are left out")
		}
	}
}
