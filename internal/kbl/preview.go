package kbl

import (
	"context"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
)

// Preview refuses a document that its start or its end shows to be unreadable, so that a large one
// need not be loaded to be refused. It says nothing of one that may be good.
func Preview(ctx context.Context, head, tail string, options ReadOptions, report *diag.Report) error {
	scratch := &diag.Report{}
	_, _, _ = Read(ctx, head, options, scratch)
	for _, diagnostic := range scratch.Diagnostics() {
		switch code, place := diag.Code(diagnostic.GetCode()), diagnostic.GetPlace(); code {
		case diag.UnsupportedFormat, diag.DTDRefused, diag.TooDeep, diag.XMLSyntax:
			return report.Refuse(code, diag.Place{Line: int(place.GetLine()), Column: int(place.GetColumn())}, "%s", diagnostic.GetMessage())
		default:
		}
	}
	tail = strings.TrimSpace(tail)
	if tail != "" && !strings.Contains(tail, "KBL_container") && !strings.HasSuffix(tail, "-->") && !strings.HasSuffix(tail, "?>") {
		return report.Refuse(diag.CutOff, diag.Place{}, "the file ends with %q instead of </KBL_container>; it is cut off",
			tail[max(0, len(tail)-40):])
	}
	return nil
}
