package bind

import (
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
)

// chooseHarness takes the root that the profile names, else our own Harness, else the one root assembly.
func (x *binder) chooseHarness(parts []*Part) *Part {
	var named, declared, roots []*Part
	for _, p := range parts {
		switch {
		case p.isUsed:
		case x.profile.Root() != "" && p.Item.GetId() == x.profile.Root():
			named = append(named, p)
		case p.class == kbl.HarnessClass:
			declared = append(declared, p)
		case p.isAssembly && !p.IsDeclared:
			roots = append(roots, p)
		}
		if p.class == kbl.HarnessClass || p.isUsed && p.class.Is(kbl.TitleBlockClass) {
			p.class = nil
		}
	}
	var candidates []*Part
	switch {
	case len(named) > 0:
		candidates = named[:1]
		if i := slices.IndexFunc(named, func(p *Part) bool { return p.Remainder.GetKblClass() == kbl.HarnessClass.Name }); i >= 0 {
			candidates = named[i : i+1]
		}
	case len(declared) == 1:
		candidates = declared
	case x.profile.Root() != "" && len(declared)+len(roots) > 0:
		x.report.Error(diag.UnknownRoot, diag.Place{}, "no root assembly has the part number %q; the roots are %s",
			x.profile.Root(), partNumbers(slices.Concat(declared, roots)))
		return nil
	default:
		candidates = slices.Concat(declared, roots)
	}
	if len(candidates) == 0 {
		candidates = x.loneWireframe(parts)
	}
	if len(candidates) > 1 {
		x.report.Warn(diag.NoHarness, diag.Place{}, "there is no Harness, since there are %d root assemblies; choose one with --root: %s",
			len(candidates), partNumbers(candidates))
	}
	if len(candidates) != 1 {
		return nil
	}
	candidates[0].class = kbl.HarnessClass
	return candidates[0]
}

// loneWireframe returns the one part of a file if it has nothing but curves, which are then the routes of a Harness.
func (x *binder) loneWireframe(parts []*Part) []*Part {
	if len(parts) == 1 && !parts[0].IsDeclared && len(x.Model.GetCentreLine()) > 0 && !x.Extras.HasBody[parts[0].View.GetKey()] {
		return parts
	}
	return nil
}

func partNumbers(parts []*Part) string {
	const most = 10
	var numbers []string
	for _, p := range parts[:min(len(parts), most)] {
		numbers = append(numbers, `"`+p.Item.GetId()+`"`)
	}
	if len(parts) > most {
		numbers = append(numbers, "...")
	}
	return strings.Join(numbers, ", ")
}
