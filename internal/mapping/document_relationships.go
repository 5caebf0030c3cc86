package mapping

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/ptr"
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
	for _, key := range apmodel.DocumentCycles(f.model) {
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
	case !slices.Contains(apmodel.RelationTypes, relation):
		f.report.Info(diag.RelationChanged, diag.KBL(id), "%q is no relation_type of AP214; the relation to %s is written as %q",
			relation, instruction.GetExternalReference(), anyRelation)
		relation = anyRelation
	case !apmodel.IsForLooseFiles(relation):
	case fromManaged && toManaged:
		f.model.DocumentStructure = append(f.model.DocumentStructure, &ap214v1.DocumentStructure{
			Key: key, Relating: from.Key(), Related: to.Key(), RelationType: &relation, Description: description,
		})
		return
	case fromManaged || toManaged:
		f.report.Warn(diag.RelationChanged, diag.KBL(id),
			"AP214 cannot relate a loose file and a document by %q; the relation to %s is written as %q",
			relation, instruction.GetExternalReference(), anyRelation)
		relation = anyRelation
	}
	f.model.DocumentFileRelationship = append(f.model.DocumentFileRelationship, &ap214v1.DocumentFileRelationship{
		Key: key, Relating: from.File.GetKey(), Related: to.File.GetKey(), RelationType: &relation, Description: description,
	})
}

func (b *toKBL) documentRelationships() {
	for _, link := range b.Model.GetDocumentFileRelationship() {
		b.relate(link, link.RelationType)
	}
	for _, link := range b.Model.GetDocumentStructure() {
		b.relate(link, link.RelationType)
	}
}

// documentLink is a relationship between files or between representations.
type documentLink interface {
	GetKey() string
	GetRelating() string
	GetRelated() string
	GetDescription() *ap214v1.MultiLanguageString
}

// relate links the first reference of each side, which for a representation is its main file.
func (b *toKBL) relate(link documentLink, relation *string) {
	from, to := b.ReferencesAt(link.GetRelating())[0], b.ReferencesAt(link.GetRelated())[0]
	from.Add("Processing_information", &kblv1.ProcessingInstruction{
		InstructionType: relation, InstructionValue: b.untranslated(link.GetDescription(), link.GetKey()),
		Classification: new(pointsAtReference), ExternalReference: to.ID(),
	})
	name := ptr.Value(relation)
	if !slices.Contains(apmodel.RelationTypes, name) || apmodel.IsForLooseFiles(name) && (from.Document == nil) != (to.Document == nil) {
		b.report.Info(diag.RelationChanged, diag.Instance(link.GetKey()),
			"the relation_type %q is kept in the KBL, but will return to AP214 as %q, since the standard does not allow it here", name, anyRelation)
	}
}
