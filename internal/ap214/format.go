package ap214

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/stored"
)

// A file that was mapped from KBL says so twice, in its header and in a property, since other
// systems rewrite the one and strip the other. These texts are a stored format.
const (
	formatProperty = "KBL carried format"
	// nothingCarried is a property of a file that was written without carried values.
	nothingCarried = "KBL nothing carried"
	// harnessData is the whole description in the header of format 1, which wrote it for any model.
	harnessData = "Wiring harness data"
	otherData   = "Product data"
)

var formatInHeader = regexp.MustCompile(`^` + harnessData + `; KBL carried format (\d{1,9})(; nothing carried)?$`)

// formatState is what a file says of its format.
type formatState struct {
	saysNothingCarried bool
	written            inventory // nil if the file has none
}

func headerDescription(format stored.Format, carries bool) string {
	switch {
	case format.ByOthers:
		return otherData
	case !format.NamesItself:
		return harnessData
	case !carries:
		return fmt.Sprintf("%s; %s %d; nothing carried", harnessData, formatProperty, format.Version)
	default:
		return fmt.Sprintf("%s; %s %d", harnessData, formatProperty, format.Version)
	}
}

// writeFormat writes what concerns the whole file, on the holder of the first carried object.
func (w *writer) writeFormat(holder func() ref) {
	format, carries := w.format, w.carries
	if !carries && !format.NamesItself {
		return
	}
	definition := w.Add("PROPERTY_DEFINITION", str(formatProperty), str(strconv.Itoa(int(format.Version))), holder())
	if !carries {
		w.Add("PROPERTY_DEFINITION", str(nothingCarried), str(""), holder())
	} else if format.CountsContents {
		w.inventory = definition
	}
}

func (r *reader) readFormatProperty(e entity) {
	version, err := strconv.ParseUint(strings.TrimSpace(e.text(1)), 10, 32)
	if err != nil {
		r.report.Error(diag.NewerCarriedFormat, e.place(), "the carried values have the unknown format %q", e.text(1))
	}
	r.model.CarriedFormatVersion = max(r.model.GetCarriedFormatVersion(), uint32(version))
	r.eachRepresentation(e.index, r.readInventory)
}

func (r *reader) readHeaderFormat() {
	if match := formatInHeader.FindStringSubmatch(r.file.Header.Description); match != nil {
		version, _ := strconv.ParseUint(match[1], 10, 32)
		r.model.CarriedFormatVersion = cmp.Or(r.model.GetCarriedFormatVersion(), uint32(version))
		r.saysNothingCarried = r.saysNothingCarried || match[2] != ""
	}
}

func (r *reader) hasHeaderOfFormat1() bool {
	return r.file.Header.Description == harnessData && strings.HasPrefix(r.file.Header.Preprocessor, "kblstep")
}

// settleFormat reports what is gone. It returns whether the file is
// one that format 1 wrote without carried values, which has no other mark than its header.
func (r *reader) settleFormat() (isBareFormat1 bool) {
	header := r.file.Header
	format, hasOurHeader := stored.StatedBy(r.model), r.hasHeaderOfFormat1()
	switch {
	case r.saysNothingCarried || format.ByOthers && (hasOurHeader || !stored.HasOwnClasses(r.model) || header.Description == otherData):
	case len(r.model.GetCarriedObject()) == 0:
		r.report.Lose(diag.TakenOut, diag.Place{}, "this file was made from KBL, but all its carried values are gone, "+
			"such as connections, cavities and nodes; to keep those, merge it into the original KBL")
	case format.CountsContents && r.written == nil:
		r.report.Warn(diag.TakenOut, diag.Place{}, "the counts of what this file carried are gone, so other losses cannot be noticed")
	default:
		r.written.reportLosses(r.model, r.report)
	}
	return format.ByOthers && hasOurHeader
}
