package inspect

import (
	"cmp"
	"context"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/steps"
	"github.com/kblstep/kblstep/internal/units"
)

type describer struct {
	*mapperv1.Inspection
	tally         tally
	model         *ap214v1.Model
	organizations idmap.Map[*ap214v1.Organization]
	// partsAt and documentsAt lead from the key of any level to what is at or beneath it.
	partsAt     map[string][]*part
	documentsAt map[string][]*document
}

// AP214 describes a model whose links hold. The header is empty for a model that was no STEP file.
func AP214(ctx context.Context, model *ap214v1.Model, header part21.Header) *mapperv1.Inspection {
	d := describer{
		Inspection: &mapperv1.Inspection{Origin: &mapperv1.Inspection_Origin{
			Schema:       strings.Join(header.Schemas, ", "),
			System:       unlessPlaceholder(header.OriginatingSystem),
			Writer:       unlessPlaceholder(header.Preprocessor),
			Author:       unlessPlaceholder(header.Author),
			Organization: unlessPlaceholder(header.Organization),
			Time:         unlessPlaceholder(header.TimeStamp),
		}},
		tally: newTally(ctx),
		model: model, organizations: apmodel.ByKey(model.GetOrganization()), partsAt: map[string][]*part{}, documentsAt: map[string][]*document{},
	}
	if unlessPlaceholder(header.Description) != "" {
		d.Origin.Notes = []string{header.Description}
	}
	err := steps.Run(ctx, d.parts, d.components, d.documents, d.assignments, d.relations, d.classes, d.attributes, d.vehicles, d.signatures)
	if err == nil {
		d.Roots = roots(d.GetParts())
	}
	return d.Inspection
}

func primaryText(text *ap214v1.MultiLanguageString) string {
	return unlessPlaceholder(text.GetPrimaryLanguageDependentString().GetContents())
}

func (d describer) parts() {
	apmodel.EachPart(d.model, func(levels apmodel.PartLevels) {
		if !d.tally.take(bytesPerPart) {
			return
		}
		item := levels.Item
		description := cmp.Or(primaryText(levels.View.GetName()), primaryText(item.GetDescription()))
		p := &part{
			Key:         cmp.Or(levels.Keys()...),
			Number:      unlessPlaceholder(item.GetId()),
			Version:     unlessPlaceholder(levels.Version.GetId()),
			Name:        unlessPlaceholder(item.GetName()),
			Description: description,
			Company:     unlessPlaceholder(d.organizations.Get(item.GetIdOwner()).GetOrganizationName()),
		}
		d.Parts = append(d.Parts, p)
		for _, key := range levels.Keys() {
			d.partsAt[key] = append(d.partsAt[key], p)
		}
	})
}

func (d describer) components() {
	pieces, unitAt := bill{}, apmodel.ByKey(d.model.GetUnit())
	for _, piece := range d.model.GetNextHigherAssembly() {
		if d.tally.ctx.Err() != nil {
			return
		}
		quantity, unit := 1.0, ""
		if given := piece.GetQuantity(); given != nil {
			quantity, unit = given.GetValueComponent(), units.Spell(unitAt.Get(given.GetUnitComponent()))
		}
		pieces.add(d.tally, d.partsAt[piece.GetRelating()][0], piece.GetRelated(), quantity, unit)
	}
}

func (d describer) documents() {
	apmodel.EachDocument(d.model, func(levels apmodel.DocumentLevels) {
		if !d.tally.take(bytesPerDocument) {
			return
		}
		file := levels.File
		name, location := apmodel.FindFileName(file, nil)
		number := cmp.Or(levels.Document.GetDocumentId(), file.GetFileId())
		format := cmp.Or(file.GetProperties().GetFormat(), levels.Representation.GetProperties().GetFormat())
		described := &document{
			Key:        cmp.Or(file.GetKey(), levels.Key()),
			FileName:   name,
			Location:   location,
			Number:     unlessPlaceholder(number),
			Version:    unlessPlaceholder(cmp.Or(levels.Version.GetId(), file.GetVersionId())),
			Type:       unlessPlaceholder(file.GetDocumentFileType().GetDocumentTypeName()),
			DataFormat: unlessPlaceholder(format.GetDataFormat()),
		}
		if d.documentsAt[described.GetKey()] != nil { // a file in a further representation
			described.Key += " in " + levels.Representation.GetKey()
		}
		d.Documents = append(d.Documents, described)
		for _, key := range levels.Keys() {
			if key != "" {
				d.documentsAt[key] = append(d.documentsAt[key], described)
			}
		}
	})
}

func (d describer) assignments() {
	type link struct {
		*part
		*document
	}
	linked, views := map[link]bool{}, map[[2]string]string{}
	for _, view := range d.model.GetDesignDisciplineItemDefinition() {
		views[[2]string{view.GetAssociatedItemVersion(), view.GetId()}] = view.GetKey()
	}
	for _, assignment := range d.model.GetDocumentAssignment() {
		target := assignment.GetIsAssignedTo()
		if assignment.GetSource() != "" { // where views share a version, the source may name the one that is meant
			target = cmp.Or(views[[2]string{target, assignment.GetSource()}], target)
		}
		for _, p := range d.partsAt[target] {
			if d.tally.ctx.Err() != nil {
				return
			}
			for _, assigned := range d.documentsAt[assignment.GetAssignedDocument()] {
				if !linked[link{p, assigned}] && d.tally.take(bytesPerLink) {
					linked[link{p, assigned}], p.Documents = true, append(p.Documents, assigned.GetKey())
				}
			}
		}
	}
}

func (d describer) relations() {
	relate := func(relating, related, relationType string, description *ap214v1.MultiLanguageString) {
		d.Relations = append(d.Relations, &mapperv1.Inspection_Relation{
			Relating:    d.documentsAt[relating][0].GetKey(),
			Related:     d.documentsAt[related][0].GetKey(),
			Type:        unlessPlaceholder(relationType),
			Description: primaryText(description),
		})
	}
	for _, link := range d.model.GetDocumentFileRelationship() {
		relate(link.GetRelating(), link.GetRelated(), link.GetRelationType(), link.GetDescription())
	}
	for _, link := range d.model.GetDocumentStructure() {
		relate(link.GetRelating(), link.GetRelated(), link.GetRelationType(), link.GetDescription())
	}
}

func (d describer) classes() {
	classes, systems := apmodel.ByKey(d.model.GetGeneralClassification()), apmodel.ByKey(d.model.GetClassificationSystem())
	for _, association := range d.model.GetClassificationAssociation() {
		if !d.tally.take(bytesPerEntry + bytesPerLink*len(d.partsAt[association.GetClassifiedElement()])) {
			return
		}
		source := classes.Get(association.GetAssociatedClassification())
		class := &mapperv1.Inspection_Class{Id: source.GetId(), System: systems.Get(source.GetUsedClassificationSystem()).GetId()}
		for _, p := range d.partsAt[association.GetClassifiedElement()] {
			p.Classes = append(p.Classes, class)
		}
		for _, classified := range d.documentsAt[association.GetClassifiedElement()] {
			if class.GetSystem() == stored.DocumentTypeSystem {
				classified.Type = class.GetId()
			}
		}
	}
}

// addToTitleBlock adds an entry to the title blocks of the parts that some keys stand for.
func (d describer) addToTitleBlock(name, value string, keys ...string) {
	for _, key := range keys {
		if d.tally.ctx.Err() != nil {
			return
		}
		for _, p := range d.partsAt[key] {
			d.tally.addToTitleBlock(p, name, value)
		}
	}
}

func (d describer) attributes() {
	for _, alias := range d.model.GetAliasIdentification() {
		d.addToTitleBlock("Alias", alias.GetAliasId(), alias.GetIsAppliedTo())
	}
	for _, property := range d.model.GetProperty() {
		d.addToTitleBlock(property.GetName(), property.GetStringValue(), property.GetDescribedElement())
	}
}

func (d describer) vehicles() {
	for _, project := range d.model.GetProject() {
		d.addToTitleBlock("Project", project.GetId(), project.GetIsAppliedTo()...)
	}
	classes := apmodel.ByKey(d.model.GetProductClass())
	for _, identification := range d.model.GetProductIdentification() {
		class := classes.Get(identification.GetAssociatedProductClass())
		d.addToTitleBlock("Product class", cmp.Or(class.GetId(), class.GetName()), identification.GetDesign())
	}
}

func (d describer) signatures() {
	for _, assignment := range d.model.GetDateAndPersonAssignment() {
		if assignment.GetRole() == apmodel.RoleCreation {
			d.addToTitleBlock("Creation", d.signature(assignment.GetAssignedDateAndPerson()), assignment.GetIsAppliedTo()...)
		}
	}
	for _, approval := range d.model.GetApproval() {
		texts := []string{approval.GetLevel(), approval.GetStatus()}
		for _, who := range approval.GetIsApprovedBy() {
			texts = append(texts, d.signature(who))
		}
		texts = append(texts, apmodel.SpellDate(approval.GetActualDate()))
		d.addToTitleBlock("Approval", joinStated(", ", texts...), approval.GetIsAppliedTo()...)
	}
}

func (d describer) signature(who *ap214v1.DateAndPerson) string {
	organization := d.organizations.Get(who.GetOrganization()).GetOrganizationName()
	return joinStated(", ", who.GetPersonName(), organization, apmodel.SpellDate(who.GetDate()))
}
