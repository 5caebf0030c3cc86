package mapping

import (
	"regexp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/mapping/bind"
)

// The File_name and Location of a reference are the first external id of its file, and the source of that.
// Others put them elsewhere too.

func (b *toKBL) fileNameAndLocation(r *bind.Reference) {
	name, location := apmodel.FirstPlace(r.File)
	if !r.IsOurs {
		name, location = apmodel.FindFileName(r.File, b.report)
	}
	if common := r.Representation.GetCommonLocation(); location == "" && len(common) > 0 {
		location = common[0].GetLocationName()
	}
	if name != "" {
		b.setText(r.Bound, "File_name", name)
	}
	if location != "" {
		b.setText(r.Bound, "Location", location)
	}
	entries := r.File.GetExternalIdAndLocation()
	for i := 1; i < len(entries); i++ {
		b.notMapped(r.File.GetKey(), "KBL has one place for a file, so the alternative %q in %q is left out",
			entries[i].GetExternalId(), entries[i].GetLocation().GetLocationName())
	}
}

// isStepGeometry reports whether CAD can load a file as the shape of a part.
func isStepGeometry(file *ap214v1.DocumentFile) bool {
	name, _ := apmodel.FirstPlace(file)
	return name != "" && (stepEnding.MatchString(name) || stepFormat.MatchString(file.GetProperties().GetFormat().GetDataFormat()))
}

var (
	stepEnding = regexp.MustCompile(`(?i)\.(stp|step|stpz|p21)\s*$`)
	stepFormat = regexp.MustCompile(`(?i)(^|[^a-z])(step|stp|stpz|ap ?(203|214|242)|10303)([^a-z]|$)`)
)
