package prepare

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// succession takes earlier versions of the Harness out of a model, and hands on what hung on them.
type succession struct {
	model  *ap214v1.Model
	report *diag.Report
	latest apmodel.PartLevels
	// heirs lead from the key of each object that goes to that of the one in its place, or to "".
	heirs map[string]string
	// inherited names the kinds of things that were handed on.
	inherited map[string]bool
	// carriedIDs has the KBL id of each carried object, by its key.
	carriedIDs map[string]string
}

// retire removes a version with its pieces. Only our own version has heirs.
func (s *succession) retire(old apmodel.PartLevels, hasHeirs bool) {
	model, view, version := s.model, old.View.GetKey(), old.Version.GetKey()
	model.DesignDisciplineItemDefinition = slices.DeleteFunc(model.GetDesignDisciplineItemDefinition(),
		func(v *ap214v1.DesignDisciplineItemDefinition) bool { return v == old.View })
	heirView, heirVersion := "", ""
	if hasHeirs {
		heirView, heirVersion = s.latest.View.GetKey(), s.latest.Version.GetKey()
	}
	isShared := slices.ContainsFunc(model.GetDesignDisciplineItemDefinition(),
		func(v *ap214v1.DesignDisciplineItemDefinition) bool { return v.GetAssociatedItemVersion() == version })
	if !isShared {
		s.heirs[version] = heirVersion
		model.ItemVersion = slices.DeleteFunc(model.GetItemVersion(), func(v *ap214v1.ItemVersion) bool { return v == old.Version })
	}
	model.ItemVersionRelationship = slices.DeleteFunc(model.GetItemVersionRelationship(),
		func(link *ap214v1.ItemVersionRelationship) bool {
			return link.GetRelating() == version || link.GetRelated() == version
		})
	if old.View == nil {
		return
	}
	s.heirs[view] = heirView
	pieces, successors := s.piecesOf(view), s.piecesOf(heirView)
	if hasHeirs && len(successors) == 0 {
		for _, piece := range pieces {
			piece.Relating, s.inherited["pieces"] = heirView, true
		}
		return
	}
	for _, piece := range pieces {
		s.heirs[piece.GetKey()] = ""
	}
	if hasHeirs {
		s.pair(pieces, successors)
	}
	model.NextHigherAssembly = slices.DeleteFunc(model.GetNextHigherAssembly(),
		func(piece *ap214v1.NextHigherAssembly) bool { return piece.GetRelating() == view })
}

func (s *succession) piecesOf(view string) []*ap214v1.NextHigherAssembly {
	return slices.DeleteFunc(slices.Clone(s.model.GetNextHigherAssembly()),
		func(piece *ap214v1.NextHigherAssembly) bool { return piece.GetRelating() != view })
}

// pair finds the heirs of pieces: by our mark, by id and name, by name and part, and last by a name alone.
func (s *succession) pair(pieces, successors []*ap214v1.NextHigherAssembly) {
	marks := map[string]string{}
	for _, carried := range s.model.GetCarriedObject() {
		marks[carried.GetDescribedElement()] = carried.GetKblId()
	}
	isPlaced := slices.ContainsFunc(successors, func(piece *ap214v1.NextHigherAssembly) bool { return piece.GetPlacement() != nil })
	taken := map[*ap214v1.NextHigherAssembly]bool{}
	for _, keyOf := range []func(*ap214v1.NextHigherAssembly) [2]string{
		func(p *ap214v1.NextHigherAssembly) [2]string { return [2]string{marks[p.GetKey()]} },
		func(p *ap214v1.NextHigherAssembly) [2]string { return [2]string{p.GetId(), p.GetName()} },
		func(p *ap214v1.NextHigherAssembly) [2]string { return [2]string{p.GetRelated(), p.GetName()} },
		func(p *ap214v1.NextHigherAssembly) [2]string { return [2]string{p.GetName()} },
	} {
		waiting := map[[2]string][]*ap214v1.NextHigherAssembly{}
		for _, heir := range successors {
			if key := keyOf(heir); !taken[heir] && key[0] != "" {
				waiting[key] = append(waiting[key], heir)
			}
		}
		for _, piece := range pieces {
			key := keyOf(piece)
			if s.heirs[piece.GetKey()] != "" || len(waiting[key]) == 0 {
				continue
			}
			heir := waiting[key][0]
			waiting[key], taken[heir], s.heirs[piece.GetKey()] = waiting[key][1:], true, heir.GetKey()
			s.inheritDetails(heir, piece)
			if !isPlaced && piece.GetPlacement() != nil {
				heir.Placement, s.inherited["placements"] = piece.GetPlacement(), true
			}
		}
	}
	for _, piece := range pieces {
		if s.heirs[piece.GetKey()] == "" {
			s.report.Lose(diag.ObjectDropped, diag.Instance(piece.GetKey()), "the piece %q is left out: version %q of the Harness does not have it",
				cmp.Or(piece.GetName(), piece.GetId()), s.latest.Version.GetId())
		}
	}
}

func (s *succession) inheritDetails(heir, piece *ap214v1.NextHigherAssembly) {
	heir.Description = s.description(heir.GetDescription(), piece.GetDescription())
	if heir.GetQuantity() == nil && piece.GetQuantity() != nil {
		heir.Quantity, s.inherited["quantities"] = piece.GetQuantity(), true
	}
}

// description returns an heir's own, unless that is missing or only lacks the translations.
func (s *succession) description(own, earlier *ap214v1.MultiLanguageString) *ap214v1.MultiLanguageString {
	hasSameText := ptr.Value(apmodel.Primary(own)) == ptr.Value(apmodel.Primary(earlier))
	isUntranslatedCopy := hasSameText && len(own.GetAdditionalLanguageDependentString()) == 0
	if own != nil && !isUntranslatedCopy || proto.Equal(own, earlier) {
		return own
	}
	s.inherited["descriptions of pieces"] = true
	return earlier
}

// handOver moves the objects of a list from their target to its heir, unless that has some of their
// kind already. Describe returns the address of an object's target, and its kind.
func handOver[T proto.Message](s *succession, what string, list []T, describe func(T) (target *string, kind string)) []T {
	stated := map[[2]string]bool{}
	for _, object := range list {
		target, kind := describe(object)
		stated[[2]string{*target, kind}] = true
	}
	return slices.DeleteFunc(list, func(object T) bool {
		target, kind := describe(object)
		heir, goes := s.heirs[*target]
		if !goes {
			return false
		}
		if heir == "" || stated[[2]string{heir, kind}] {
			return true
		}
		*target, s.inherited[what] = heir, true
		return false
	})
}

// handOverAll goes from what others hang on to what hangs on them.
func (s *succession) handOverAll() {
	m := s.model
	s.handOverMembers()
	s.handOverCarried()
	m.Property = handOver(s, "properties", m.GetProperty(),
		func(p *ap214v1.Property) (*string, string) { return &p.DescribedElement, p.GetName() })
	m.Material = handOver(s, "material", m.GetMaterial(), func(p *ap214v1.Material) (*string, string) { return &p.DescribedElement, "" })
	m.CentreLine = handOver(s, "centre lines", m.GetCentreLine(),
		func(l *ap214v1.CentreLine) (*string, string) { return &l.DescribedElement, "" })
	m.DocumentAssignment = handOver(s, "documents", m.GetDocumentAssignment(),
		func(a *ap214v1.DocumentAssignment) (*string, string) { return &a.IsAssignedTo, "" })
	m.AliasIdentification = handOver(s, "aliases", m.GetAliasIdentification(),
		func(a *ap214v1.AliasIdentification) (*string, string) { return &a.IsAppliedTo, "" })
	m.ClassificationAssociation = handOver(s, "classes", m.GetClassificationAssociation(),
		func(a *ap214v1.ClassificationAssociation) (*string, string) {
			return &a.ClassifiedElement, a.GetAssociatedClassification()
		})
	m.ProductIdentification = handOver(s, "vehicle", m.GetProductIdentification(),
		func(i *ap214v1.ProductIdentification) (*string, string) { return &i.Design, "" })
	for _, identification := range m.GetProductIdentification() {
		identification.EffectiveUsage = s.inPlaceOf(identification.GetEffectiveUsage())
	}
	for _, project := range m.GetProject() {
		project.IsAppliedTo = s.inPlaceOf(project.GetIsAppliedTo())
	}
	m.ItemDefinitionRelationship = slices.DeleteFunc(m.GetItemDefinitionRelationship(),
		func(link *ap214v1.ItemDefinitionRelationship) bool {
			return s.goes(link.GetRelating()) || s.goes(link.GetRelated())
		})
	for _, approval := range m.GetApproval() {
		approval.IsAppliedTo = s.withoutEarlierVersions(approval.GetIsAppliedTo(), approval.GetKey(), "approval")
	}
	for _, creation := range m.GetDateAndPersonAssignment() {
		creation.IsAppliedTo = s.withoutEarlierVersions(creation.GetIsAppliedTo(), creation.GetKey(), creation.GetRole())
	}
}

func (s *succession) handOverMembers() {
	before := slices.Clone(s.model.GetSpecifiedInstance())
	s.model.SpecifiedInstance = handOver(s, "specified usages", s.model.GetSpecifiedInstance(),
		func(m *ap214v1.SpecifiedInstance) (*string, string) { return &m.UpperUsage, m.GetNextUsage() })
	kept := map[[2]string]*ap214v1.SpecifiedInstance{}
	for _, member := range s.model.GetSpecifiedInstance() {
		kept[[2]string{member.GetUpperUsage(), member.GetNextUsage()}] = member
	}
	for _, member := range before {
		upper, goes := s.heirs[member.GetUpperUsage()]
		if !goes {
			continue
		}
		heir := kept[[2]string{upper, member.GetNextUsage()}]
		s.heirs[member.GetKey()] = heir.GetKey()
		if heir != nil {
			heir.Description = s.description(heir.GetDescription(), member.GetDescription())
		}
	}
}

func (s *succession) handOverCarried() {
	before := slices.Clone(s.model.GetCarriedObject())
	moved := map[*ap214v1.CarriedObject]bool{}
	for _, carried := range before {
		moved[carried] = s.goes(carried.GetDescribedElement()) && !carried.GetRemainder()
	}
	s.model.CarriedObject = handOver(s, "carried values", s.model.GetCarriedObject(),
		func(c *ap214v1.CarriedObject) (*string, string) { return &c.DescribedElement, c.GetKblClass() })
	kept := map[string]string{}
	for _, carried := range s.model.GetCarriedObject() {
		kept[carried.GetKblId()] = carried.GetKey()
		if moved[carried] {
			s.inherited["each "+carried.GetKblClass()] = true
		}
	}
	for _, carried := range before {
		nilmap.Put(&s.carriedIDs, carried.GetKey(), carried.GetKblId())
		if s.goes(carried.GetDescribedElement()) {
			s.heirs[carried.GetKey()] = kept[carried.GetKblId()]
		}
	}
}

func (s *succession) goes(key string) bool {
	_, goes := s.heirs[key]
	return goes
}

// inPlaceOf returns some keys, each once, with heirs in place of what goes.
func (s *succession) inPlaceOf(keys []string) (kept []string) {
	var seen map[string]bool
	for _, key := range keys {
		if s.goes(key) {
			key = s.heirs[key]
		}
		if key != "" && nilmap.IsNew(&seen, key) {
			kept = append(kept, key)
		}
	}
	return kept
}

// withoutEarlierVersions returns the targets of a signature, which holds only for the version that was signed.
func (s *succession) withoutEarlierVersions(targets []string, key, what string) []string {
	place := diag.Instance(key)
	for _, target := range targets {
		place.KBLID = cmp.Or(s.carriedIDs[target], place.KBLID)
	}
	return s.inPlaceOf(slices.DeleteFunc(targets, func(target string) bool {
		isVersion := s.heirs[target] == s.latest.Version.GetKey() || s.heirs[target] == s.latest.View.GetKey()
		if isVersion {
			s.report.Lose(diag.Revised, place,
				"the %s of the earlier version does not hold for version %q of the Harness",
				what,
				s.latest.Version.GetId(),
			)
		}
		return isVersion
	}))
}
