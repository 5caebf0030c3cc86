package mapping

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/diag"
)

// A reference's Processing_information that points at another reference is a
// Document_file_relationship, or a Document_structure where the standard forbids that.

const (
	pointsAtReference = "external reference"
	anyRelation       = "reference"
)

func (f *toAP214) documentRelationships() {
	for _, reference := range f.kbl.GetExternalReference() {
		for _, instruction := range reference.GetProcessingInformation() {
			if instruction.GetExternalReference() != "" {
				f.relate(reference.GetId(), instruction)
			}
		}
	}
	for _, key := range ap214.DocumentCycles(f.model) {
		id, _, _ := strings.Cut(key, ":")
		f.report.Warn(diag.Cycle, diag.KBL(id), "a cycle: through this reference, a document is a part, derivation or successor of itself")
	}
}

func (f *toAP214) relate(id string, instruction *kblv1.ProcessingInstruction) {
	from, to := f.documentOf.Get(id), f.documentOf.Get(instruction.GetExternalReference())
	key := f.serial(id+":relation:", len(f.model.GetDocumentFileRelationship())+len(f.model.GetDocumentStructure()))
	relation, description := instruction.GetInstructionType(), single(meaningful(instruction.InstructionValue))
	fromManaged, toManaged := from.Representation != nil, to.Representation != nil
	switch {
	case !slices.Contains(ap214.RelationTypes, relation):
		relation = anyRelation
	case !ap214.IsForLooseFiles(relation):
	case fromManaged && toManaged:
		f.model.DocumentStructure = append(f.model.DocumentStructure, &ap214v1.DocumentStructure{
			Key: key, Relating: from.Key(), Related: to.Key(), RelationType: &relation, Description: description,
		})
		return
	case fromManaged || toManaged:
		f.report.Warn(
			diag.RelationChanged,
			diag.KBL(id),
			"AP214 cannot relate a loose file and a document by %q; the relation to %s is written as %q",
			relation,
			instruction.GetExternalReference(),
			anyRelation,
		)
		relation = anyRelation
	}
	f.model.DocumentFileRelationship = append(f.model.DocumentFileRelationship, &ap214v1.DocumentFileRelationship{
		Key: key, Relating: from.File.GetKey(), Related: to.File.GetKey(), RelationType: &relation, Description: description,
	})
}

func (b *toKBL) documentRelationships() {
	for _, link := range b.model.GetDocumentFileRelationship() {
		b.relate(link.GetRelating(), link.GetRelated(), link.RelationType, b.untranslated(link.GetDescription(), link.GetKey()))
	}
	for _, link := range b.model.GetDocumentStructure() {
		b.relate(link.GetRelating(), link.GetRelated(), link.RelationType, b.untranslated(link.GetDescription(), link.GetKey()))
	}
}

// relate links the first reference of each side, which for a representation is its main file.
func (b *toKBL) relate(relating, related string, relation, description *string) {
	from, to := b.referencesAt.Get(relating)[0].message(), b.referencesAt.Get(related)[0]
	from.ProcessingInformation = append(from.ProcessingInformation, &kblv1.ProcessingInstruction{
		InstructionType: relation, InstructionValue: description, Classification: new(pointsAtReference), ExternalReference: to.ID(),
	})
}
