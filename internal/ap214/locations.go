package ap214

import (
	"cmp"
	"regexp"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// CAD looks for the model of a part by the file's name alone. So a relative location is joined to
// that name, and the description of the role keeps the location, to take them apart again.

const joinedPrefix = "the id begins with the location "

// notRelative matches a URL, a drive, a path from the root, and one that begins with a variable.
var notRelative = regexp.MustCompile(`^\s*([A-Za-z][A-Za-z0-9+.-]*:|[/\\$%~]|$)`)

// asFolder returns a location with slashes, and one at its end.
func asFolder(location string) string {
	return strings.TrimRight(strings.ReplaceAll(location, `\`, "/"), "/") + "/"
}

// filesThatCADLoads returns the keys of the files whose location is to be joined.
func (w *writer) filesThatCADLoads() map[string]bool {
	keys := map[string]bool{}
	for _, assignment := range w.model.GetDocumentAssignment() {
		if w.format.SpellsForCAD && assignment.GetExternalDefinition() {
			keys[assignment.GetAssignedDocument()] = true
		}
	}
	return keys
}

func (w *writer) writeLocation(file ref, entry *ap214v1.ExternalFileIdAndLocation, isLoaded bool) {
	name, location := entry.GetExternalId(), entry.GetLocation().GetLocationName()
	joined := asFolder(location) + name
	if strings.HasSuffix("/"+asFolder(location), "/"+name+"/") { // it is the whole path already
		joined = strings.TrimSuffix(asFolder(location), "/")
	}
	if !isLoaded || notRelative.MatchString(location) || notRelative.MatchString(name) || !fitsCAD(joined) {
		w.writeExternalID(file, name, roleLocation, w.externalSource(location))
		return
	}
	role := w.role("IDENTIFICATION_ROLE", roleLocation, new(joinedPrefix+location))
	w.Add("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", str(joined), role, w.externalSource(""), refs{file})
}

// apart undoes the joining, given the description of the role. An edit to the id or the source wins.
func (id externalID) apart(roleDescription string) externalID {
	location, isJoined := strings.CutPrefix(roleDescription, joinedPrefix)
	if !isJoined {
		return id
	}
	name, isUnchanged := strings.CutPrefix(id.id, asFolder(location))
	if id.id+"/" == asFolder(location) {
		name = id.id[strings.LastIndexByte(id.id, '/')+1:]
	} else if !isUnchanged {
		cut := strings.LastIndexAny(id.id, `/\`) + 1
		location, name = id.id[:cut], id.id[cut:]
	}
	id.id, id.source = name, cmp.Or(id.source, location)
	return id
}
