package merge

import (
	"strings"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// This file has what is said about the result as a whole.

// reportNames warns if the Harness has another number, or a piece has come to share its Id.
func (e *editor) reportNames(changes []*mapperv1.Change) {
	harness := e.Container.GetHarness()
	if before := e.Before.Container.GetHarness().GetPartNumber(); before != harness.GetPartNumber() {
		e.report.Warn(diag.NeedsLook, diag.KBL(harness.GetId()),
			"the Harness %q gets the number %q; check that the returned file is not that of a sister harness", before, harness.GetPartNumber())
	}
	bearers := map[string]int{}
	kbl.EachPiece(schema.Of(harness), func(piece schema.Object) { bearers[kbl.Describe(piece)]++ })
	for _, change := range changes {
		piece := e.Objects.Get(change.GetNewId())
		if !piece.Exists() || !kbl.IsOccurrence(piece.Class) {
			continue
		}
		element := kbl.NameElement(piece.Class)
		isNamed := change.GetKind() == mapperv1.ChangeKind_CHANGE_KIND_ADDED || change.GetElement() == element
		if isNamed && bearers[kbl.Describe(piece)] > 1 && !kbl.IsPlaceholder(ptr.Value(piece.Text(element))) {
			e.report.Warn(diag.NeedsLook, diag.KBL(piece.ID()), "there is now more than one %s", kbl.Describe(piece))
		}
	}
}

// checkChoice compares the modules that a file of ours has with those that are taken to have been exported.
func (m *matching) checkChoice(original kbl.Index, removesMissing bool) error {
	var ids []string
	hasMore := false
	for _, carried := range m.returned.model.GetCarriedObject() {
		id := carried.GetKblId()
		if _, isModule := original.Objects.Get(id).Message.(*kblv1.Module); isModule && carried.GetRemainder() {
			ids, hasMore = append(ids, id), hasMore || !m.exported.Objects.Get(id).Exists()
		}
	}
	if !hasMore && (ids == nil || len(ids) >= len(m.exported.Container.GetHarness().GetModule())) {
		return nil
	}
	const message = "the file was made with another choice of modules; merge it with --modules %.500s"
	if hasMore || removesMissing {
		return m.reports.Returned.Refuse(diag.BadChoice, diag.Place{}, message, strings.Join(ids, ","))
	}
	m.reports.Returned.Warn(diag.DoubtfulChoice, diag.Place{}, message, strings.Join(ids, ","))
	return nil
}
