package prepare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/classindex"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// KBL has one Harness, while a PDM system that revises it keeps both versions. The latest is the
// Harness. It takes over from our own version whatever it does not state, but for approvals.

// withLatestHarness returns a model with one version of our Harness.
func withLatestHarness(model *ap214v1.Model, report *diag.Report) *ap214v1.Model {
	if versions, _ := harnessVersions(model); len(versions) < 2 {
		return model
	}
	model = proto.CloneOf(model)
	versions, marked := harnessVersions(model)
	latest := latestOf(versions, model.GetItemVersionRelationship())
	ours := fullestOf(model, versions[:marked], latest)
	if latest.View == nil {
		latest.View = &ap214v1.DesignDisciplineItemDefinition{
			Key:                   latest.Version.GetKey() + "/view",
			AssociatedItemVersion: latest.Version.GetKey(),
		}
		model.DesignDisciplineItemDefinition = append(model.DesignDisciplineItemDefinition, latest.View)
	}
	s := succession{model: model, report: report, latest: latest, heirs: map[string]string{}, inherited: map[string]bool{}}
	var leftOut []string
	for _, version := range versions {
		if version.Version != latest.Version {
			s.retire(version, version == ours)
			leftOut = append(leftOut, strconv.Quote(version.Version.GetId()))
		}
	}
	s.handOverAll()
	text := fmt.Sprintf("the Harness is version %q of %q, the successor; KBL has one, so version %s is left out",
		latest.Version.GetId(), latest.Item.GetId(), english.WordSeries(leftOut, "and"))
	if len(s.inherited) > 0 {
		text += fmt.Sprintf(". It takes from version %q what it does not state: %s", ours.Version.GetId(),
			strings.Join(slices.Sorted(maps.Keys(s.inherited)), ", "))
	}
	report.Warn(diag.Revised, diag.Instance(latest.Version.GetKey()), "%s", text)
	return model
}

// fullestOf returns the version that has most to hand on to the latest: one with centre lines, else the highest.
func fullestOf(model *ap214v1.Model, marked []apmodel.PartLevels, latest apmodel.PartLevels) (fullest apmodel.PartLevels) {
	hasLines := map[string]bool{}
	for _, line := range model.GetCentreLine() {
		hasLines[line.GetDescribedElement()] = true
	}
	for _, p := range marked {
		if p.Version != latest.Version && (hasLines[p.View.GetKey()] || !hasLines[fullest.View.GetKey()]) {
			fullest = p
		}
	}
	return fullest
}

// harnessVersions returns the versions that are marked as our Harness, lowest first, and their number.
// After them come the other versions of their item that are not used and have no other class of ours.
func harnessVersions(model *ap214v1.Model) (versions []apmodel.PartLevels, marked int) {
	if len(model.GetItemVersion()) <= len(model.GetItem()) {
		return nil, 0
	}
	classes, remainders, used := classindex.New(model, nil), map[string]*schema.Class{}, map[string]bool{}
	for _, carried := range model.GetCarriedObject() {
		if class := schema.Lookup(carried.GetKblClass()); carried.GetRemainder() && kbl.IsPart(class) {
			remainders[carried.GetDescribedElement()] = class
		}
	}
	for _, piece := range model.GetNextHigherAssembly() {
		used[piece.GetRelated()] = true
	}
	var declared, others []apmodel.PartLevels
	apmodel.EachPart(model, func(p apmodel.PartLevels) {
		class := remainders[p.View.GetKey()]
		if class == nil || !classes.TakeNamed(stored.ClassSystem, class.Name, p.View.GetKey()) {
			class = cmp.Or(classes.Declared(p.Keys()...), class)
		}
		switch {
		case used[p.View.GetKey()]:
		case class == kbl.HarnessClass && p.View != nil:
			declared = append(declared, p)
		case class == nil || class == kbl.HarnessClass:
			others = append(others, p)
		}
	})
	if len(declared) == 0 {
		return nil, 0
	}
	slices.SortStableFunc(declared, func(a, b apmodel.PartLevels) int {
		return apmodel.CompareVersions(a.Version.GetId(), b.Version.GetId())
	})
	seen := map[*ap214v1.ItemVersion]bool{}
	for i, p := range slices.Concat(declared, others) {
		if p.Item == declared[0].Item && p.Version != nil && nilmap.IsNew(&seen, p.Version) {
			versions = append(versions, p)
			if i < len(declared) {
				marked++
			}
		}
	}
	return versions, marked
}

// latestOf returns the highest of the versions that have no successor.
func latestOf(versions []apmodel.PartLevels, links []*ap214v1.ItemVersionRelationship) apmodel.PartLevels {
	superseded := map[string]int{}
	for _, link := range links {
		if apmodel.IsSequence(link) {
			superseded[link.GetRelating()] = 1
		}
	}
	return slices.MaxFunc(versions, func(a, b apmodel.PartLevels) int {
		bySuccession := superseded[b.Version.GetKey()] - superseded[a.Version.GetKey()]
		return cmp.Or(bySuccession, apmodel.CompareVersions(a.Version.GetId(), b.Version.GetId()))
	})
}
