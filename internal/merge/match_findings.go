package merge

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize/english"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/merge/pairing"
)

// This file has what is said about the returned file, once it is known to be this harness.

func (m *matching) reportMatching() {
	m.reportProductData()
	m.reportPlacedRoot()
	m.reportMotion()
	m.reportOneBody()
	m.reportOthers()
	for _, doubt := range m.found.Doubts {
		m.reportDoubt(doubt)
	}
	m.reportRouteDoubts()
	for _, overlay := range m.found.Overlays {
		m.reportOverlay(overlay)
	}
	for _, own := range m.found.Displaced {
		m.reports.Original.Warn(diag.NeedsLook, diag.KBL(own.ID),
			"the solids of %s lie otherwise than in other pieces of its part; that is no move, so move the piece as a whole",
			kbl.Describe(m.exported.Objects.Get(own.ID)))
	}
	for _, renaming := range m.found.Renamings {
		m.reports.Original.Warn(diag.NeedsLook, diag.KBL(renaming.Part.ID),
			"the pieces of %q now use a part called %q, which has no version; it is taken for the same part, and the name is not applied",
			m.base.partAt[renaming.Part.ID].Item.GetId(), nameInCAD(m.returned.partAt[renaming.Product.Key]))
	}
}

// reportProductData passes on what reading has said of the product data if that counts, and else says that it does not.
func (m *matching) reportProductData() {
	if m.keepsData || m.reports.ReturnedData.Errors() > 0 {
		m.reports.Returned.Join(m.reports.ReturnedData)
		return
	}
	versions := map[string]bool{}
	for _, pair := range m.found.Pairs {
		returned, ours := m.returned.partAt[pair.Shape.Product.Key], m.base.partAt[pair.Piece.Part.ID]
		if hasVersion(returned) && returned.Version.GetId() != ours.Version.GetId() {
			versions[strconv.Quote(returned.Version.GetId())] = true
		}
	}
	const reason = "the file has not kept our part numbers and versions, so its product data is ignored"
	if len(versions) > 1 { // an exporter's boilerplate would be the same for all
		m.reports.Returned.Warn(diag.DataIgnored, diag.Place{}, reason+", although its parts have versions such as %s",
			someOf(slices.Sorted(maps.Keys(versions)), "and"))
	} else {
		m.reports.Returned.Info(diag.DataIgnored, diag.Place{}, reason)
	}
}

func (m *matching) reportMotion() {
	motion, place := m.motion, diag.Instance(m.root)
	isTurnedWhole := isTurned(geom.Identity, motion.Frame)
	turn := fmt.Sprintf("its X axis is now %s, and its Z axis %s", spell(motion.Frame.X, 3), spell(motion.Frame.Z, 3))
	switch {
	case motion == pairing.Still:
	case motion.IsFault:
		if isTurnedWhole {
			m.reports.Returned.Warn(diag.WholeMoved, place,
				"the axes of the file are turned against those of the harness (%s); that is taken for a fault of the export, and not applied", turn)
		}
		if motion.Scale != 1 {
			m.reports.Returned.Warn(diag.WholeMoved, place,
				"all lengths in the file are %.6g times ours; that is taken for a wrong unit in the export, and not applied", motion.Scale)
		}
	case isTurnedWhole:
		m.reports.Returned.Warn(diag.WholeMoved, place,
			"the whole harness has been turned (%s) and shifted by %s mm; that is applied to all of it", turn, spell(motion.Frame.Origin, 1))
	default:
		m.reports.Returned.Warn(diag.WholeMoved, place, "the whole harness has been shifted by %s mm; that is applied to all of it",
			spell(motion.Frame.Origin, 1))
	}
}

func spell(v geom.Vector, decimals int) string {
	number := func(x float64) string {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'f', decimals, 64), 64)
		return strconv.FormatFloat(rounded+0, 'f', -1, 64) // adding 0 turns -0 into 0
	}
	return "(" + number(v.X) + ", " + number(v.Y) + ", " + number(v.Z) + ")"
}

func (m *matching) reportOneBody() {
	if len(m.found.Pairs)+len(m.found.Additions)+len(m.found.Doubts) > 0 || m.returned.isOurs {
		return
	}
	const remedy = "; import and export the harness as an assembly"
	isUnrecognised := len(m.routes.Courses) == 0 && m.signOf(m.returned.partAt[m.root]) == noSign
	hasShapes := slices.ContainsFunc(m.tree.Pieces, func(own *pairing.Piece) bool { return own.HasShape })
	switch place := diag.Instance(m.root); {
	case m.returned.hasBodies() && (hasShapes || isUnrecognised):
		m.reports.Returned.Warn(diag.OneBody, place, "the file has solids but none of the pieces, so no move of a piece can be seen: "+
			"the harness has come back as one body, or CAD has not found the models of its parts"+remedy)
	case isUnrecognised:
		m.reports.Returned.Warn(diag.OneBody, place, "the file has no piece, route or solid, so no change can be seen"+remedy)
	}
}

func (m *matching) reportOthers() {
	var named []string
	for _, s := range m.found.Others {
		product := m.returned.partAt[s.Product.Key]
		if !isWrapper(s) && len(m.returned.Pieces[s.Product.Key]) == 0 {
			named = append(named, strconv.Quote(nameInCAD(product)))
		}
		if s.Product.IsDeclared && s.Product.Part == nil && hasVersion(product) {
			m.reports.Returned.Lose(diag.NeedsLook, diag.Instance(s.Product.Key),
				"the assembly %q holds pieces that the harness has already; they stay where they are, and it is not added", product.Item.GetId())
		}
	}
	if len(m.found.Others) == 0 {
		return
	}
	message := english.Plural(len(m.found.Others), "shape is", "shapes are") + " taken for tubes, lines, groups or surrounding parts"
	if len(named) > 0 {
		message += ", among them " + someOf(named, "and")
	}
	m.reports.Returned.Info(diag.NoPiece, diag.Instance(m.root), "%s", message)
}

func (m *matching) reportDoubt(doubt pairing.Doubt) {
	var shapes, parts []string
	for _, s := range doubt.Shapes {
		shapes = append(shapes, m.describeShape(s))
	}
	for _, own := range doubt.Pieces {
		m.reports.Original.Warn(diag.Ambiguous, diag.KBL(own.ID),
			"%s may or may not be the returned %s; it is neither changed nor removed",
			kbl.Describe(m.exported.Objects.Get(own.ID)), someOf(shapes, "or"))
	}
	for _, part := range doubt.Parts {
		parts = append(parts, strconv.Quote(m.base.partAt[part.ID].Item.GetId()))
	}
	if len(parts) > 0 {
		m.reports.Returned.Warn(diag.Ambiguous, diag.Instance(m.tree.usageOf[doubt.Shapes[0]].GetKey()),
			"the new piece %s may be of the part %s, so it is not added; name it after its part, as in %q",
			shapes[0], someOf(parts, "or"), m.base.partAt[doubt.Parts[0].ID].Item.GetId()+":1")
	}
}

func (m *matching) reportOverlay(overlay pairing.Overlay) {
	place, piece := diag.Instance(m.tree.usageOf[overlay.Shape].GetKey()), kbl.Describe(m.exported.Objects.Get(overlay.Piece.ID))
	if overlay.IsCopy {
		m.reports.Returned.Info(diag.NoPiece, place, "a copy of %s lies exactly on it, and is not added", piece)
		return
	}
	say := m.reports.Returned.Warn
	if overlay.Piece.Part.Model != "" { // which may well have such a solid
		say = m.reports.Returned.Info
	}
	say(diag.Ambiguous, place, "%q has the very placement of %s, and is taken for one of its solids; to add it, shift it by 0.1 mm",
		m.nameOfShape(overlay.Shape), piece)
}

func (m *matching) describeShape(s *pairing.Shape) string {
	name := "shape"
	if shown := m.nameOfShape(s); !kbl.IsPlaceholder(shown) {
		name = strconv.Quote(shown)
	}
	return name + " at " + spell(s.Frame.Origin, 1)
}

// nameOfShape returns what CAD shows for a shape.
func (m *matching) nameOfShape(s *pairing.Shape) string {
	if len(s.Names) > 0 && !pairing.IsWrapperName(s.Names[0]) {
		return s.Names[0]
	}
	return nameInCAD(m.returned.partAt[s.Product.Key])
}

// someOf lists the first of some names, and counts the rest.
func someOf(names []string, conjunction string) string {
	const most = 4
	if len(names) > most+1 {
		names = append(names[:most:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return english.WordSeries(names, conjunction)
}
