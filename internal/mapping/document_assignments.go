package mapping

import (
	"cmp"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// The External_references of a part are Document_assignments. STEP geometry goes on the view, where
// CAD loads it, and all else on the version, where CAD does not try. The links of other owners are
// assignments to their carried objects; see carrying.go.

const (
	roleGeometry    = "mandatory"
	roleDescription = "description"
)

func (f *toAP214) documentAssignments(p *forwardPart) {
	for _, id := range *p.Class.Field("External_references").References(p.Object) {
		if id == schema.EmptyList {
			continue
		}
		d := f.documentOf.Get(id)
		assignment := f.newAssignment(len(f.model.GetDocumentAssignment()), d.Key(), p.version.GetKey())
		f.model.DocumentAssignment = append(f.model.DocumentAssignment, assignment)
		switch {
		case isStepGeometry(d.File) && !p.Class.Is(kbl.ModuleClass) && !p.Class.Is(kbl.ConfigurationClass):
			assignment.AssignedDocument, assignment.IsAssignedTo, assignment.Role = d.File.GetKey(), p.ID(), roleGeometry
			assignment.ExternalDefinition = true
		case p.sharesVersion():
			assignment.Source = p.ID()
		}
	}
}

// newAssignment makes number n, from 0.
func (f *toAP214) newAssignment(n int, document, target string) *ap214v1.DocumentAssignment {
	key := f.serial("assignment:", n)
	return &ap214v1.DocumentAssignment{Key: key, AssignedDocument: document, IsAssignedTo: target, Role: roleDescription}
}

// unloadUnusedParts keeps CAD from showing a part that the harness does not use as a second root.
func (f *toAP214) unloadUnusedParts() {
	for _, assignment := range f.model.GetDocumentAssignment() {
		if harness := f.kbl.GetHarness(); harness != nil && assignment.GetExternalDefinition() &&
			assignment.GetIsAssignedTo() != harness.GetId() {
			assignment.ExternalDefinition = f.usesOf[assignment.GetIsAssignedTo()] > 0
		}
	}
}

func (b *toKBL) documentAssignments() {
	var linked map[[2]string]bool
	var carried idmap.Map[*ap214v1.CarriedObject]
	twins := b.partsByVersionAndID()
	for _, assignment := range b.Model.GetDocumentAssignment() {
		key, target := assignment.GetKey(), assignment.GetIsAssignedTo()
		references, owners := b.ReferencesAt(assignment.GetAssignedDocument()), b.OwnersAt(target)
		if meant := twins[[2]string{target, assignment.GetSource()}]; meant != nil {
			owners = []bind.Bound{meant.Bound}
		} else if len(owners) > 0 && !apmodel.SaysNothing(assignment.GetSource()) {
			b.report.Info(diag.NotMapped, diag.Instance(key), "KBL has no source for a link to a document, so %q is left out",
				assignment.GetSource())
		}
		if len(owners) == 0 {
			if carried.Len() == 0 {
				carried = apmodel.ByKey(b.Model.GetCarriedObject())
			}
			if carried.Get(target) == nil {
				b.notMapped(key, "the document is assigned to an object that can have none in KBL; the link is left out")
			}
			continue
		}
		if role := assignment.GetRole(); role != "" && role != roleGeometry && role != roleDescription {
			b.report.Info(diag.NotMapped, diag.Instance(key), "KBL has no roles for documents, so %q is left out", role)
		}
		for _, owner := range owners {
			for _, r := range references {
				if nilmap.IsNew(&linked, [2]string{owner.ID(), r.ID()}) {
					b.link(owner.Object, r.ID(), assignment.GetRole())
				}
			}
		}
	}
}

// partsByVersionAndID finds the twin that an assignment to a shared version names as its source.
func (b *toKBL) partsByVersionAndID() (parts map[[2]string]*bind.Part) {
	hasSource := func(assignment *ap214v1.DocumentAssignment) bool { return assignment.GetSource() != "" }
	if slices.ContainsFunc(b.Model.GetDocumentAssignment(), hasSource) {
		for _, p := range b.Parts {
			nilmap.Put(&parts, [2]string{p.Version.GetKey(), cmp.Or(p.Remainder.GetKblId(), p.ID())}, p)
		}
	}
	return parts
}

func (b *toKBL) link(owner schema.Object, reference, role string) {
	if field := owner.Class.Field("External_references"); field != nil {
		ids := field.References(owner)
		*ids = append(*ids, reference)
		return
	}
	owner.Add("Installation_information", &kblv1.InstallationInstruction{
		InstructionType: new("document"), InstructionValue: &role, Classification: new(pointsAtReference), ExternalReference: reference,
	})
}
