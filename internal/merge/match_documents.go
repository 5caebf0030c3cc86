package merge

import (
	"cmp"
	"slices"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
)

// matchDocuments goes by our mark, then by number and version, then by the name of the file.
func (m *matching) matchDocuments() {
	var returned, base []apmodel.DocumentLevels
	apmodel.EachDocument(m.returned.model, func(d apmodel.DocumentLevels) { returned = append(returned, d) })
	apmodel.EachDocument(m.base.model, func(d apmodel.DocumentLevels) { base = append(base, d) })
	version := func(d apmodel.DocumentLevels) string { return cmp.Or(d.Version.GetId(), d.File.GetVersionId()) }
	number := func(d apmodel.DocumentLevels) string { return cmp.Or(d.Document.GetDocumentId(), d.File.GetFileId()) }
	name := func(d apmodel.DocumentLevels) string {
		name, _ := apmodel.FindFileName(d.File, nil)
		return name
	}
	apply := func(keyOfReturned, keyOfBase func(apmodel.DocumentLevels) string) {
		pairUnique(returned, keyOfReturned, base, keyOfBase, func(a, b apmodel.DocumentLevels) { m.pair(a.Key(), b.Key()) })
		returned = slices.DeleteFunc(returned, func(d apmodel.DocumentLevels) bool { return m.partners[d.Key()] != "" })
		base = slices.DeleteFunc(base, func(d apmodel.DocumentLevels) bool { return m.isReturned[d.Key()] })
	}
	apply(func(d apmodel.DocumentLevels) string { return m.markOf(d.Key(), d.Representation.GetId()) }, apmodel.DocumentLevels.Key)
	for _, key := range []func(apmodel.DocumentLevels) string{
		func(d apmodel.DocumentLevels) string { return compoundKey(number(d), version(d), name(d)) },
		func(d apmodel.DocumentLevels) string { return compoundKey(number(d), version(d)) },
		name,
	} {
		apply(key, key)
	}
	// Documents that agree in all of these can take each other's place, so they are not new.
	waiting := map[string][]string{}
	for _, d := range base {
		key := compoundKey("=", number(d), version(d), name(d))
		waiting[key] = append(waiting[key], d.Key())
	}
	for _, d := range returned {
		if key := compoundKey("=", number(d), version(d), name(d)); len(waiting[key]) > 0 {
			m.pair(d.Key(), waiting[key][0])
			waiting[key] = waiting[key][1:]
		}
	}
}
