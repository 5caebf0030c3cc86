package mapping

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// An Approval is an Approval, and a Creation a Date_and_person_assignment. Neither can have
// properties, so each is applied to its own carried object as well as to its parts.

const (
	approved = "approved"
	// statusInfix adds any other status to the Type_of_approval, which would otherwise claim a release.
	statusInfix = "; status: "
)

func (f *toAP214) approvals() {
	for _, source := range f.kbl.GetApproval() {
		object := schema.Of(source)
		if targets := f.appliedTo(object, source.GetIsAppliedTo()); targets != nil {
			level, status, _ := strings.Cut(ap214.Fit(source.GetTypeOfApproval()), statusInfix)
			approval := &ap214v1.Approval{Key: source.GetId(), Status: cmp.Or(status, approved), Level: level, IsAppliedTo: targets}
			if meaningful(source.Name) == nil && meaningful(source.Department) == nil {
				approval.ActualDate = parseDate(source.GetDate())
			} else {
				approval.IsApprovedBy = []*ap214v1.DateAndPerson{f.dateAndPerson(object)}
			}
			f.model.Approval = append(f.model.Approval, approval)
		}
	}
	for _, source := range f.kbl.GetCreation() {
		object := schema.Of(source)
		if targets := f.appliedTo(object, source.GetIsAppliedTo()); targets != nil {
			f.model.DateAndPersonAssignment = append(f.model.DateAndPersonAssignment, &ap214v1.DateAndPersonAssignment{
				Key: source.GetId(), Role: apmodel.RoleCreation, IsAppliedTo: targets, AssignedDateAndPerson: f.dateAndPerson(object),
			})
		}
	}
}

// appliedTo returns the keys of some parts and that of the object's remainder; or nil for no parts.
func (f *toAP214) appliedTo(object schema.Object, parts []string) (keys []string) {
	var seen map[string]bool
	for _, id := range parts {
		if id != schema.EmptyList && nilmap.IsNew(&seen, id) {
			keys = append(keys, f.partByID.Get(id).versionLevel())
		}
	}
	if keys == nil {
		return nil
	}
	return append(keys, f.remainder(object, "").GetKey())
}

func (f *toAP214) dateAndPerson(object schema.Object) *ap214v1.DateAndPerson {
	return &ap214v1.DateAndPerson{
		PersonName: meaningful(object.Text("Name")), Date: parseDate(*object.Text("Date")),
		Organization: f.organization(cmp.Or(ptr.Value(meaningful(object.Text("Department"))), apmodel.Null)),
	}
}

var (
	yearFirst = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)([T ]\d\d?:\d\d.*)?$`)
	yearLast  = regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4})([T ]\d\d?:\d\d.*)?$`)
)

// parseDate returns the day that a free text names, or nil if it can be read in no way or in two.
func parseDate(text string) *ap214v1.Date {
	date := func(year, month, day string) *ap214v1.Date {
		number := func(digits string) int32 {
			n, _ := strconv.ParseInt(digits, 10, 32)
			return int32(n)
		}
		if d := (&ap214v1.Date{Year: number(year), Month: number(month), Day: number(day)}); apmodel.IsDate(d) {
			return d
		}
		return nil
	}
	text = strings.TrimSpace(text)
	if m := yearFirst.FindStringSubmatch(text); m != nil {
		return date(m[1], m[2], m[3])
	}
	for _, layout := range []string{"2-Jan-2006", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006"} {
		if day, err := time.Parse(layout, text); err == nil {
			return date(day.Format("2006"), day.Format("1"), day.Format("2"))
		}
	}
	m := yearLast.FindStringSubmatch(text)
	if m == nil {
		return nil
	}
	dayFirst, monthFirst := date(m[3], m[2], m[1]), date(m[3], m[1], m[2])
	if dayFirst != nil && monthFirst != nil && dayFirst.GetDay() != monthFirst.GetDay() {
		return nil
	}
	return cmp.Or(dayFirst, monthFirst)
}

func (b *toKBL) approvals() {
	for _, s := range b.Signatures {
		if s.Signer != nil {
			b.set(s.Bound, "Name", s.Signer.PersonName)
			b.set(s.Bound, "Department", b.organizationName(s.Signer.GetOrganization()))
		}
		signed, actual := s.Signer.GetDate(), s.Approval.GetActualDate()
		if date := cmp.Or(signed, actual); date != nil {
			b.setText(s.Bound, "Date", apmodel.SpellDate(date))
		}
		if signed != nil && actual != nil && !proto.Equal(signed, actual) {
			b.notMapped(s.Key, "KBL has one date for an approval, that of its signing, so the actual date %s is left out", apmodel.SpellDate(actual))
		}
		if s.Approval != nil {
			b.setText(s.Bound, "Type_of_approval", typeOfApproval(s.Approval))
		}
		ids := s.Class.Field("Is_applied_to").References(s.Object)
		for _, p := range s.Blocks {
			*ids = append(*ids, p.ID())
		}
	}
}

func typeOfApproval(approval *ap214v1.Approval) string {
	if status := approval.GetStatus(); !strings.EqualFold(status, approved) {
		return approval.GetLevel() + statusInfix + status
	}
	return approval.GetLevel()
}
