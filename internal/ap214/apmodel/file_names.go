package apmodel

import (
	"regexp"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// Writers disagree on where a file's name belongs: in the external id, in its source, or in the
// file's own id or name. They fill the other places with whatever comes to hand.

var (
	fileEnding = regexp.MustCompile(`(?i)[^\s.]\.(3d[a-z]*|[a-z][a-z0-9_]{0,11})(\.\d+)?$`)
	// commonEnding matches endings that are surely those of a file, and not of a folder or a host.
	commonEnding = regexp.MustCompile(
		`(?i)\.(stp|step|stpz|stpx|p21|igs|iges|jt|pdf|dxf|dwg|svg|tiff?|png|jpe?g|xml|kbl|vec|cgr|model|3dxml|stl|wrl|x_[tb]|sat|` +
			`cat(part|product|drawing)|sld(prt|asm|drw)|prt|asm|drw|par|psm|ipt|iam|docx?|xlsx?|txt|zip)(\.\d+)?$`,
	)
	systemName = regexp.MustCompile(
		`(?i)^(catia|nx|ug|unigraphics|creo|pro/?e(ngineer)?|solid ?works|solid ?edge|inventor|autocad|i-?deas|open ?cascade|occt?|` +
			`teamcenter|windchill|enovia|3dexperience|sap|freecad|onshape|fusion|cad|pdm|plm|step)([ _-]?v?\d.*)?$`,
	)
)

// FirstPlace returns the first external id of a file, and its source.
func FirstPlace(file *ap214v1.DocumentFile) (id, source string) {
	if entries := file.GetExternalIdAndLocation(); len(entries) > 0 {
		return entries[0].GetExternalId(), entries[0].GetLocation().GetLocationName()
	}
	return "", ""
}

// FindFileName returns the name and location of a file, wherever its writer has put them.
func FindFileName(file *ap214v1.DocumentFile, report *diag.Report) (name, location string) {
	assigned, source := FirstPlace(file)
	isSystem := func(text string) bool { return systemName.MatchString(text) && !commonEnding.MatchString(text) }
	usable := func(text string) bool { return !SaysNothing(text) && !isSystem(text) }
	others := []string{source, file.GetFileId(), file.GetName(), file.GetDescription()}
	if strings.Contains(source, "://") {
		others = others[1:]
	}
	sure := slices.IndexFunc(others, commonEnding.MatchString)
	likely := slices.IndexFunc(others, func(text string) bool { return usable(text) && fileEnding.MatchString(text) })
	switch {
	case usable(assigned) && (fileEnding.MatchString(assigned) || sure < 0):
		name = assigned
	case sure >= 0:
		name = others[sure]
	case likely >= 0:
		name = others[likely]
	}
	folder, holdsName := strings.CutSuffix(source, name)
	switch {
	case SaysNothing(source) || strings.EqualFold(source, name):
	case name != "" && holdsName && strings.TrimRight(folder, `/\`) != folder && !strings.Contains(source, "://"):
		location = folder
	case !isSystem(source) && (name == assigned || strings.ContainsAny(source, `/\:.`)):
		location = source
	default:
		report.Info(diag.NotMapped, diag.Instance(file.GetKey()), "the source %q is taken for the name of a system, not for a location", source)
	}
	if title := file.GetName(); !SaysNothing(title) && title != name && title != file.GetFileId() {
		report.Info(diag.NotMapped, diag.Instance(file.GetKey()), "the title %q of the file is left out", title)
	}
	return name, location
}
