package apmodel

import (
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
)

// objectFault says which rule one object breaks, or returns "".
func objectFault(object proto.Message, classes map[string]protoreflect.Name) string {
	switch o := object.(type) {
	case *ap214v1.Date:
		return unless(IsDate(o), "is no day of the Gregorian calendar")
	case *ap214v1.UnitElement:
		return unless(IsSIElement(o), "names an SI unit or prefix that STEP does not have")
	case *ap214v1.Unit:
		return unless(o.ConversionFactor == nil || o.GetName() != "", "has a conversion factor, and so needs a name")
	case *ap214v1.Direction:
		return unless(VectorOf(o) != geom.Vector{}, "is zero")
	case *ap214v1.Placement:
		_, spansPlane := Frame(o, geom.Vector{})
		return unless(spansPlane, "has two parallel axes")
	case *ap214v1.BSplineCurve:
		return unless(Knots(o).Fit(int(o.GetDegree()), len(o.GetControlPoint())), "has knots that do not fit its degree and points")
	case *ap214v1.Property:
		return unless(o.GetValue() != nil, "needs a value")
	case *ap214v1.DocumentContentProperty:
		return unless(len(o.GetLanguages()) == 0 || o.DetailLevel != nil || o.GeometryType != nil || o.RealWorldScale != nil,
			"has languages, and so needs one other value")
	case *ap214v1.GeneralClassification:
		version := o.GetPlibClassReference().GetVersion()
		return unless(version == "" || o.VersionId == nil || o.GetVersionId() == version, "has a version_id that differs from its PLIB version")
	case *ap214v1.DocumentAssignment:
		onView := classes[o.GetAssignedDocument()] == "DocumentFile" && classes[o.GetIsAssignedTo()] == "DesignDisciplineItemDefinition"
		return unless(onView || !o.GetExternalDefinition(), "is an external definition, and so must assign a file to a view")
	case *ap214v1.MultiLanguageString:
		var languages []string
		for _, translation := range o.GetAdditionalLanguageDependentString() {
			languages = append(languages, translation.GetLanguageCode())
		}
		slices.Sort(languages)
		return unless(len(slices.Compact(languages)) == len(languages), "has two translations into one language")
	}
	return ""
}

func unless(holds bool, fault string) string {
	if holds {
		return ""
	}
	return fault
}

// uniqueness checks the rules that span objects.
func (v *validator) uniqueness(model *ap214v1.Model) {
	seen := map[[4]string]bool{}
	unique := func(key, what, a, b string) {
		if seen[[4]string{what, a, b}] {
			v.report.Error(diag.DuplicateID, diag.Instance(key), "an earlier %s", what)
		}
		seen[[4]string{what, a, b}] = true
	}
	versioned := map[string]bool{}
	for _, version := range model.GetItemVersion() {
		versioned[version.GetAssociatedItem()] = true
		unique(version.GetKey(), "version of the item has the same id", version.GetAssociatedItem(), version.GetId())
	}
	for _, version := range model.GetDocumentVersion() {
		versioned[version.GetAssociatedDocument()] = true
		unique(version.GetKey(), "version of the document has the same id", version.GetAssociatedDocument(), version.GetId())
	}
	needsVersion := func(key string) {
		if !versioned[key] {
			v.report.Error(diag.MissingValue, diag.Instance(key), "an item or document needs a version")
		}
	}
	for _, item := range model.GetItem() {
		needsVersion(item.GetKey())
	}
	for _, document := range model.GetDocument() {
		needsVersion(document.GetKey())
	}
	for _, class := range model.GetProductClass() {
		unique(class.GetKey(), "product class has the same id", class.GetId(), "")
	}
	for _, piece := range model.GetNextHigherAssembly() {
		// CAD systems repeat these ids, and nothing depends on them, so they are mended.
		for id := piece.GetId(); seen[[4]string{"", piece.GetId(), piece.GetRelating(), piece.GetRelated()}]; {
			v.renamed++
			piece.Id = id + "-" + strconv.Itoa(v.renamed)
			v.report.Warn(diag.DuplicateID, diag.Instance(piece.GetKey()), "an earlier use of the part in the assembly has the id %q; %q stands in",
				id, piece.GetId())
		}
		seen[[4]string{"", piece.GetId(), piece.GetRelating(), piece.GetRelated()}] = true
	}
	pieces := ByKey(model.GetNextHigherAssembly())
	for _, member := range model.GetSpecifiedInstance() {
		unique(member.GetKey(), "specified instance has the same two usages", member.GetUpperUsage(), member.GetNextUsage())
		if upper, next := pieces.Get(member.GetUpperUsage()), pieces.Get(member.GetNextUsage()); upper != nil && next != nil &&
			upper.GetRelated() != next.GetRelating() {
			v.report.Error(diag.WrongTarget, diag.Instance(member.GetKey()), "next_usage is no member of the assembly that upper_usage uses")
		}
	}
}
