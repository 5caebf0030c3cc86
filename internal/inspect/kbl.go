package inspect

import (
	"cmp"
	"context"
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/units"
)

// KBL describes a container that has passed kbl.Check.
func KBL(ctx context.Context, container *kblv1.KblContainer) *mapperv1.Inspection {
	inspection := &mapperv1.Inspection{Origin: &mapperv1.Inspection_Origin{
		Schema:       container.GetVersionId(),
		System:       joinStated(" ", container.GetGeneratingSystemName(), container.GetGeneratingSystemVersion()),
		Writer:       unlessPlaceholder(container.GetCreatorProcess()),
		Organization: unlessPlaceholder(container.GetCreatorCompany()),
		Time:         unlessPlaceholder(container.GetDateOfCreation()),
	}}
	t, parts, pieces := newTally(ctx), map[string]*part{}, bill{}
	kbl.EachPart(schema.Of(container), func(object schema.Object) {
		if !t.take(bytesPerPart) {
			return
		}
		p := t.kblPart(object)
		kbl.EachPiece(object, func(piece schema.Object) {
			if used := *piece.Class.Field("Part").Reference(piece); used != "" && ctx.Err() == nil {
				quantity, unit := mapping.Quantity(piece)
				pieces.add(t, p, used, cmp.Or(quantity, 1), units.Spell(unit))
			}
		})
		parts[p.GetKey()], inspection.Parts = p, append(inspection.Parts, p)
	})
	inspection.Roots = roots(inspection.GetParts())
	for _, creation := range container.GetCreation() {
		text := joinStated(", ", creation.GetName(), creation.GetDepartment(), creation.GetDate())
		for _, id := range creation.GetIsAppliedTo() {
			t.addToTitleBlock(parts[id], "Creation", text)
		}
	}
	for _, approval := range container.GetApproval() {
		text := joinStated(", ", approval.GetTypeOfApproval(), approval.GetName(), approval.GetDepartment(), approval.GetDate())
		for _, id := range approval.GetIsAppliedTo() {
			t.addToTitleBlock(parts[id], "Approval", text)
		}
	}
	for _, reference := range container.GetExternalReference() {
		if t.take(bytesPerDocument + bytesPerEntry*len(reference.GetProcessingInformation())) {
			addReference(inspection, reference)
		}
	}
	return inspection
}

// identifying are the texts that an Inspection_Part has fields for.
var identifying = []string{"Part_number", "Version", "Abbreviation", "Description", "Company_name"}

func (t tally) kblPart(object schema.Object) *part {
	text := func(element string) string { return unlessPlaceholder(ptr.Value(object.Text(element))) }
	p := &part{
		Key:         object.ID(),
		Number:      text("Part_number"),
		Version:     text("Version"),
		Name:        text("Abbreviation"),
		Description: text("Description"),
		Company:     text("Company_name"),
		Classes:     []*mapperv1.Inspection_Class{{Id: object.Class.Name, System: stored.ClassSystem}},
	}
	typeElement := kbl.TypeElement(object.Class)
	if kind := text(typeElement); kind != "" {
		p.Classes = append(p.Classes, &mapperv1.Inspection_Class{Id: kind, System: stored.OwnSystemPrefix + typeElement})
	}
	listed := map[string]bool{schema.EmptyList: true}
	for _, id := range *object.Class.Field("External_references").References(object) {
		if !listed[id] {
			listed[id], p.Documents = true, append(p.Documents, id)
		}
	}
	for _, alias := range object.Class.Field("Alias_id").Children(object) {
		t.addToTitleBlock(p, "Alias_id", ptr.Value(alias.Text("Alias_id")))
	}
	for _, field := range object.Class.Fields {
		if field.Kind == schema.Text && field.Name != typeElement && !slices.Contains(identifying, field.Name) {
			t.addToTitleBlock(p, field.Name, text(field.Name))
		}
	}
	return p
}

func addReference(inspection *mapperv1.Inspection, reference *kblv1.ExternalReference) {
	inspection.Documents = append(inspection.Documents, &document{
		Key:        reference.GetId(),
		Number:     unlessPlaceholder(reference.GetDocumentNumber()),
		Version:    unlessPlaceholder(reference.GetChangeLevel()),
		Type:       unlessPlaceholder(reference.GetDocumentType()),
		FileName:   unlessPlaceholder(reference.GetFileName()),
		Location:   unlessPlaceholder(reference.GetLocation()),
		DataFormat: unlessPlaceholder(reference.GetDataFormat()),
	})
	for _, instruction := range reference.GetProcessingInformation() {
		if related := instruction.GetExternalReference(); related != "" {
			inspection.Relations = append(inspection.Relations, &mapperv1.Inspection_Relation{
				Relating:    reference.GetId(),
				Related:     related,
				Type:        unlessPlaceholder(instruction.GetInstructionType()),
				Description: unlessPlaceholder(instruction.GetInstructionValue()),
			})
		}
	}
}
