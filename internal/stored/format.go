// Package stored says what the STEP files that users keep depend on: the versions of the format, how they
// differ, and the names that writing and reading share. docs/carried-values.md describes the format.
//
// A file carries only the difference to what its native values read as when it was written. So that reading
// must stay the same for each version. A better one is for models ByOthers, or else needs a new version with a
// new feature. Other packages ask for features, and never compare versions.
package stored

import (
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// Format says how a model is to be read and written.
type Format struct {
	// ByOthers is true for a model that kblstep did not map from KBL. Such a model has no version and no features.
	ByOthers bool
	Version  uint32
	Features
}

// Features are all in which versions differ.
type Features struct {
	// NamesItself: the header and a property state the version, even if nothing is carried.
	NamesItself bool
	// CountsContents: the file says how many objects it was written with, so that a loss shows.
	CountsContents bool
	// SpellsForCAD: names, locations, materials and layers are written as CAD applications need them.
	SpellsForCAD bool
	// NamesUnplacedPoints: the point of a piece without a Placement says so by its name, as its transformation does.
	NamesUnplacedPoints bool
	// MarksOwnSolids: our tubes and stand-ins can be told from the solids of others.
	MarksOwnSolids bool
	// RecordsFacts: gaps and misfits that the KBL had are recorded, so that those from an edit can be told from them.
	RecordsFacts bool
	// KeepsAnyID: any XML name is taken for an id, also in a file that carries nothing.
	KeepsAnyID bool
	// PrefersCarriedClass: of several KBL classes on an object, the one that it was written with counts, and not the first.
	PrefersCarriedClass bool
	// TiesClassNotes: a class on a level that many objects share is tied to the object that had its note.
	TiesClassNotes bool
	// OrdersUnitsByID: of KBL units that mean the same, a value returns to the lowest id, and not to the first in the file.
	OrdersUnitsByID bool

	// RenamesOddPoints: a point whose id is not plain ASCII was read under a made-up one, and the difference was carried.
	RenamesOddPoints bool
	// RepeatsClassNotes: each object beneath a level gets the notes of all its classes, however many there are of both.
	RepeatsClassNotes bool
}

// versions has the features of each version, from 1. A row that has been released never changes.
var versions = [...]Features{
	{RenamesOddPoints: true, RepeatsClassNotes: true},
	{
		NamesItself: true, CountsContents: true, SpellsForCAD: true, NamesUnplacedPoints: true, MarksOwnSolids: true,
		RecordsFacts: true, KeepsAnyID: true, PrefersCarriedClass: true, TiesClassNotes: true, OrdersUnitsByID: true,
	},
}

// Current returns the format that the mapping writes.
func Current() Format { return ofVersion(uint32(len(versions))) }

// ofVersion gives a version that is still to come the features of the latest.
func ofVersion(version uint32) Format {
	return Format{Version: version, Features: versions[min(version, uint32(len(versions)))-1]}
}

// IsTooNew reports whether a later release has written the model, so that its carried values cannot be understood.
func (f Format) IsTooNew() bool { return f.Version > Current().Version }

// StatedBy returns the format that a model names. One that carries values and names none has the first.
func StatedBy(model *ap214v1.Model) Format {
	switch version := model.GetCarriedFormatVersion(); {
	case version > 0:
		return ofVersion(version)
	case len(model.GetCarriedObject()) > 0:
		return ofVersion(1)
	default:
		return Format{ByOthers: true}
	}
}

// Of returns the format in which a model is to be read. The first named itself only where it carried
// something, so it is also known by our classes, and by the header of its file.
func Of(model *ap214v1.Model, hasFirstHeader bool) Format {
	format := StatedBy(model)
	if format.ByOthers && (hasFirstHeader || HasOwnClasses(model)) {
		return ofVersion(1)
	}
	return format
}

// HasOwnClasses reports whether a model has the system of KBL's classes.
func HasOwnClasses(model *ap214v1.Model) bool {
	isOurs := func(system *ap214v1.ClassificationSystem) bool { return system.GetId() == ClassSystem }
	return slices.ContainsFunc(model.GetClassificationSystem(), isOurs)
}
