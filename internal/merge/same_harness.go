package merge

import (
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// checkDescent refuses a harness that cannot have been made from a base: it has another number, and they share
// less than half of their objects. A join would then take nothing for removed, and all for added. Role names the file.
func checkDescent(h, base Harness, role string, options Options, report *diag.Report) error {
	number, ofBase := h.Container.GetHarness().GetPartNumber(), base.Container.GetHarness().GetPartNumber()
	if root := options.Mapping.Profile.Root(); number == ofBase || root != "" && (root == number || root == ofBase) {
		return nil
	}
	own, old, shared := namesIn(h), namesIn(base), 0
	for name := range own {
		if old[name] {
			shared++
		}
	}
	if 2*shared >= max(len(own), len(old)) {
		return nil
	}
	return report.Refuse(diag.OtherHarness, diag.Place{},
		"the %s is the harness %q, but the base is %q, and they share only %d objects; if they are one all the same, give --root %q",
		role, number, ofBase, shared, max(number, ofBase))
}

func namesIn(h Harness) map[string]bool {
	names := map[string]bool{}
	kbl.EachObject(schema.Of(h.Container), func(object, _ schema.Object) {
		if object.Text(kbl.KeyElement(object.Class)) != nil {
			names[kbl.Describe(object)] = true
		}
	})
	return names
}
