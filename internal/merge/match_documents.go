package merge

import (
	"cmp"
	"slices"

	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/mapping"
)

// matchDocuments goes by our mark, then by number and version, then by the name of the file.
func (m *matching) matchDocuments() {
	var returned, base []ap214.DocumentLevels
	ap214.EachDocument(m.returned.model, func(d ap214.DocumentLevels) { returned = append(returned, d) })
	ap214.EachDocument(m.base.model, func(d ap214.DocumentLevels) { base = append(base, d) })
	version := func(d ap214.DocumentLevels) string { return cmp.Or(d.Version.GetId(), d.File.GetVersionId()) }
	number := func(d ap214.DocumentLevels) string { return cmp.Or(d.Document.GetDocumentId(), d.File.GetFileId()) }
	name := func(d ap214.DocumentLevels) string {
		name, _ := mapping.FindFileName(d.File, nil)
		return name
	}
	apply := func(keyOfReturned, keyOfBase func(ap214.DocumentLevels) string) {
		pairUnique(returned, keyOfReturned, base, keyOfBase, func(a, b ap214.DocumentLevels) { m.pair(a.Key(), b.Key()) })
		returned = slices.DeleteFunc(returned, func(d ap214.DocumentLevels) bool { return m.partners[d.Key()] != "" })
		base = slices.DeleteFunc(base, func(d ap214.DocumentLevels) bool { return m.isReturned[d.Key()] })
	}
	apply(func(d ap214.DocumentLevels) string { return m.markOf(d.Key(), d.Representation.GetId()) }, ap214.DocumentLevels.Key)
	for _, key := range []func(ap214.DocumentLevels) string{
		func(d ap214.DocumentLevels) string { return compoundKey(number(d), version(d), name(d)) },
		func(d ap214.DocumentLevels) string { return compoundKey(number(d), version(d)) },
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
