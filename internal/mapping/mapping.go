// Package mapping maps the KBL model to the AP214 model and back.
//
// Each concept has a file with its two directions side by side: the methods of toAP214 and of
// toKBL. These map only what AP214 has a place for. Neither needs to be exact, or to say what it
// skips on the way to AP214, since carrying.go runs the way back and carries the difference.
//
// On the way back, which to_kbl.go lines up, the concept files only fill in values. The packages prepare and
// bind come before them, and restore after.
package mapping

import (
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/profile"
)

// Options configure both directions.
type Options struct {
	// NativeOnly leaves out what would be carried.
	NativeOnly bool
	Profile    profile.Profile
	// Extras are those of the file that an AP214 model was read from.
	Extras apmodel.Extras
}
