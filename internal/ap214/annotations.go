package ap214

import (
	"cmp"
	"maps"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

// annotations are the attributes that AP214 keeps outside their objects, in instances that point
// at them. They are collected first, by the instance that they describe.
type annotations struct {
	roles        map[part21.Index]string // of document references
	ids          map[part21.Index]string
	descriptions map[part21.Index]string
	versions     map[part21.Index]*string
	systems      map[part21.Index]part21.Index
	languages    map[part21.Index][]string
	externalIDs  map[part21.Index][]externalID
	dates        map[part21.Index][]assignedDate
	actors       []actorAssignment
	actorsOf     map[part21.Index][]*actorAssignment
	// These lose their entries as they are used.
	primaryLanguages  map[attribute]string
	translations      map[attribute][]*ap214v1.StringWithLanguage
	isTranslationUsed map[attribute]bool
}

type attribute struct {
	of   part21.Index
	name string
}

type externalID struct{ id, role, source string }

func (r *reader) readAnnotations() {
	r.roles, r.ids, r.descriptions = map[part21.Index]string{}, map[part21.Index]string{}, map[part21.Index]string{}
	collect := func(into map[part21.Index]string, value func(entity) string) func(entity) {
		return func(e entity) {
			if index, found := e.ref(1); found {
				into[index] = value(e)
			}
		}
	}
	ownText := func(e entity) string { return e.text(0) }
	r.each(collect(r.roles, func(e entity) string { return e.follow(0).text(0) }), "ROLE_ASSOCIATION")
	r.each(collect(r.ids, ownText), "ID_ATTRIBUTE")
	r.each(collect(r.descriptions, ownText), "DESCRIPTION_ATTRIBUTE")

	r.versions, r.externalIDs = map[part21.Index]*string{}, map[part21.Index][]externalID{}
	r.each(func(e entity) {
		if e.follow(1).word(0) == "version" {
			for _, item := range e.refs(2) {
				r.versions[item] = e.optional(0)
			}
		}
	}, "APPLIED_IDENTIFICATION_ASSIGNMENT")
	r.each(func(e entity) {
		id := externalID{id: e.text(0), role: e.follow(1).word(0), source: e.follow(2).text(0)}.apart(e.follow(1).text(1))
		for _, item := range e.refs(3) {
			r.externalIDs[item] = append(r.externalIDs[item], id)
		}
	}, "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT")
	r.readSystemMemberships()
	r.readLanguages()
	r.readActors()
	r.readDates()
}

func (r *reader) reportUnusedAnnotations() {
	maps.DeleteFunc(r.translations, func(key attribute, _ []*ap214v1.StringWithLanguage) bool { return r.isTranslationUsed[key] })
	for _, key := range slices.SortedFunc(maps.Keys(r.translations), func(a, b attribute) int {
		return cmp.Or(cmp.Compare(a.of, b.of), cmp.Compare(a.name, b.name))
	}) {
		r.report.Lose(diag.NotMapped, r.place(key.of), "translations of the %s of %s are not mapped", key.name, diag.A(r.typeName(key.of)))
	}
	for _, index := range slices.Sorted(maps.Keys(r.dates)) {
		for _, date := range r.dates[index] {
			if !date.used {
				r.report.Lose(diag.NotMapped, r.place(index), "the date in the role %q of %s is not mapped", date.role, diag.A(r.typeName(index)))
			}
		}
	}
}

func (w *writer) writeVersion(instance ref, version *string) {
	if version != nil {
		w.Add("APPLIED_IDENTIFICATION_ASSIGNMENT", str(*version), w.role("IDENTIFICATION_ROLE", "version", nil), refs{instance})
	}
}

func (w *writer) writeExternalID(instance ref, id, role string, source ref) {
	w.Add("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", str(id), w.role("IDENTIFICATION_ROLE", role, nil), source, refs{instance})
}

// externalSource is never shared, so that an edit to one file's location leaves the others alone.
func (w *writer) externalSource(id string) ref {
	return w.Add("EXTERNAL_SOURCE", part21.As("IDENTIFIER", str(id)))
}
