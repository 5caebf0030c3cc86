package merge_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping"
	"github.com/kblstep/kblstep/internal/merge"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/support/ptr"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/units"
)

// This file stands in for a CAD application: it has a tree that tests can edit, and exports that as a model.

// product has a body unless it has children or curves.
type product struct {
	name, version string
	children      []*node
	curves        []*curve
}

type node struct {
	name    string
	product *product
	frame   geom.Frame
	// id is that of the piece that it was made from.
	id string
}

type curve struct {
	name   string
	spline geom.Spline
	// segment is the Id of the one that it was made from.
	segment string
}

func sample(t *testing.T, name string) *kblv1.KblContainer {
	t.Helper()
	container, _, err := kbl.Read(t.Context(), testkit.Sample(t, name), kbl.ReadOptions{MaxDepth: 100}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return container
}

// sceneOf fails unless a container is valid.
func sceneOf(t *testing.T, container *kblv1.KblContainer) (*scene.Scene, kbl.Index) {
	t.Helper()
	report := &diag.Report{}
	index, err := kbl.Check(t.Context(), container, kbl.Policy{}, report)
	if err := cmp.Or(err, report.Err()); err != nil {
		t.Fatalf("%v: %v", err, report.Diagnostics())
	}
	return units.SceneOf(t.Context(), container, index, nil), index
}

// openInCAD returns the placed pieces under their Ids, a tube for each segment, and the routes as curves without names.
func openInCAD(t *testing.T, container *kblv1.KblContainer) *product {
	t.Helper()
	s, _ := sceneOf(t, container)
	products := map[string]*product{}
	var open func(part schema.Object) *product
	open = func(part schema.Object) *product {
		if products[part.ID()] != nil {
			return products[part.ID()]
		}
		made := &product{name: ptr.Value(part.Text("Abbreviation"))}
		products[part.ID()] = made
		kbl.EachPiece(part, func(piece schema.Object) {
			if frame, isPlaced, _ := s.Frame(scene.PlacementOf(piece)); isPlaced {
				used := open(s.Objects.Get(piece.Reference("Part")))
				made.children = append(made.children, &node{ptr.Value(piece.Text("Id")), used, frame, piece.ID()})
			}
		})
		return made
	}
	root, lines := open(schema.Of(container.GetHarness())), &product{name: "COMPOUND"}
	for _, route := range s.Routes(t.Context(), nil) {
		root.add("", &product{name: "SOLID"}, geom.Identity)
		for _, spline := range s.Splines(route) {
			lines.curves = append(lines.curves, &curve{spline: spline, segment: route.Segment.GetIdentifier()})
		}
	}
	root.add("", lines, geom.Identity)
	return root
}

func (p *product) add(name string, used *product, frame geom.Frame) *node {
	p.children = append(p.children, &node{name: name, product: used, frame: frame})
	return p.children[len(p.children)-1]
}

func (p *product) child(name string) *node {
	return p.children[slices.IndexFunc(p.children, func(n *node) bool { return n.name == name })]
}

func (p *product) remove(unwanted *node) {
	p.children = slices.DeleteFunc(p.children, func(n *node) bool { return n == unwanted })
}

// lines returns the product that has the curves.
func (p *product) lines() *product {
	return p.children[slices.IndexFunc(p.children, func(n *node) bool { return n.product.name == "COMPOUND" })].product
}

// forgetIDs names the pieces as most applications do.
func (p *product) forgetIDs() *product {
	for i, n := range p.children {
		n.name = fmt.Sprint(n.product.name, ":", i)
		n.product.forgetIDs()
	}
	return p
}

func at(x, y, z float64) geom.Frame {
	frame := geom.Identity
	frame.Origin = geom.XYZ(x, y, z)
	return frame
}

// quarterTurn is about the Z axis.
var quarterTurn = geom.Frame{X: geom.YAxis, Y: geom.XYZ(-1, 0, 0), Z: geom.ZAxis}

func (n *node) shift(x, y, z float64) *node {
	n.frame = at(x, y, z).Place(n.frame)
	return n
}

// turn is about the Z axis of the piece itself.
func (n *node) turn() { n.frame = n.frame.Place(quarterTurn) }

type exporter struct {
	model  *ap214v1.Model
	extras apmodel.Extras
	views  map[*product]string
	keys   int
}

func (x *exporter) key() string {
	x.keys++
	return fmt.Sprint("#", x.keys)
}

func (x *exporter) point(position geom.Vector) string {
	key := x.key()
	x.model.CartesianPoint = append(x.model.CartesianPoint, apmodel.NewPoint(key, "", position))
	return key
}

func (x *exporter) view(p *product) string {
	if x.views[p] != "" {
		return x.views[p]
	}
	m, item, version, view := x.model, x.key(), x.key(), x.key()
	x.views[p] = view
	m.Item = append(m.Item, &ap214v1.Item{Key: item, Id: &p.name, Name: p.name})
	m.ItemVersion = append(m.ItemVersion, &ap214v1.ItemVersion{Key: version, AssociatedItem: item, Id: &p.version})
	m.DesignDisciplineItemDefinition = append(m.DesignDisciplineItemDefinition,
		&ap214v1.DesignDisciplineItemDefinition{Key: view, AssociatedItemVersion: version})
	if len(p.children)+len(p.curves) == 0 {
		x.extras.HasBody[view] = true
	}
	for _, n := range p.children {
		used, placement := x.view(n.product), apmodel.NewPlacement(x.point(n.frame.Origin), n.frame)
		m.NextHigherAssembly = append(m.NextHigherAssembly,
			&ap214v1.NextHigherAssembly{Key: x.key(), Relating: view, Related: used, Id: fmt.Sprint(x.keys), Name: n.name, Placement: placement})
	}
	for _, c := range p.curves {
		knots := c.spline.CountedKnots()
		written := &ap214v1.BSplineCurve{Degree: int32(c.spline.Degree), Knot: knots.Values, KnotMultiplicity: knots.Multiplicities}
		for _, point := range c.spline.Points {
			written.ControlPoint = append(written.ControlPoint, x.point(point))
		}
		m.CentreLine = append(m.CentreLine,
			&ap214v1.CentreLine{Key: x.key(), DescribedElement: view, Name: c.name, Curve: []*ap214v1.BSplineCurve{written}})
	}
	return view
}

// outcome is what a merge has made and said.
type outcome struct {
	*scene.Scene
	t         *testing.T
	changes   []string
	conflicts []*mapperv1.Conflict
	// findings are "SEVERITY CODE message".
	findings []string
	err      error
}

// harnessOf returns a copy.
func harnessOf(t *testing.T, container *kblv1.KblContainer) merge.Harness {
	t.Helper()
	container = proto.CloneOf(container)
	_, index := sceneOf(t, container)
	return merge.Harness{Container: container, Index: index}
}

func mergeModel(t *testing.T, original *kblv1.KblContainer, returned *ap214v1.Model, options merge.Options) outcome {
	t.Helper()
	return mergeInput(t, merge.Input{Original: harnessOf(t, original), Returned: returned}, options)
}

func mergeInput(t *testing.T, input merge.Input, options merge.Options) outcome {
	t.Helper()
	report, ofReturned := &diag.Report{Limit: 10_000}, &diag.Report{Limit: 10_000, Ignored: merge.Expected}
	result, err := merge.Merge(t.Context(), input, options, merge.Reports{Original: report, Base: report, Returned: ofReturned})
	return newOutcome(t, input.Original.Container, result, err, ofReturned, report)
}

func newOutcome(t *testing.T, merged *kblv1.KblContainer, result merge.Result, err error, reports ...*diag.Report) outcome {
	t.Helper()
	o := outcome{t: t, conflicts: result.Conflicts, err: err}
	for _, change := range result.Changes {
		o.changes = append(o.changes, change.GetText())
	}
	for _, report := range reports {
		for _, d := range report.Diagnostics() {
			severity := strings.ToLower(strings.TrimPrefix(d.GetSeverity().String(), "SEVERITY_"))
			o.findings = append(o.findings, severity+" "+d.GetCode()+" "+d.GetMessage())
		}
	}
	o.Scene, _ = sceneOf(t, merged)
	return o
}

var removeMissing = merge.Options{RemoveMissing: true}

func withRoot(t *testing.T, root string) merge.Options {
	t.Helper()
	rules, err := profile.Compile(&mapperv1.Profile{Root: root})
	if err != nil {
		t.Fatal(err)
	}
	return merge.Options{Mapping: mapping.Options{Profile: rules}}
}

// export also tells the options what the model lacks.
func export(root *product, options *merge.Options) *ap214v1.Model {
	x := &exporter{model: &ap214v1.Model{}, extras: apmodel.Extras{HasBody: map[string]bool{}}, views: map[*product]string{}}
	x.view(root)
	options.Mapping.Extras = x.extras
	return x.model
}

func tryMerge(t *testing.T, original *kblv1.KblContainer, root *product, options ...merge.Options) outcome {
	t.Helper()
	var all merge.Options
	if len(options) > 0 {
		all = options[0]
	}
	returned := export(root, &all)
	return mergeModel(t, original, returned, all)
}

func mergeWithBase(t *testing.T, today, sent *kblv1.KblContainer, root *product, options merge.Options) outcome {
	t.Helper()
	returned := export(root, &options)
	return mergeInput(t, merge.Input{Original: harnessOf(t, today), Base: harnessOf(t, sent), Returned: returned}, options)
}

func mustMerge(t *testing.T, original *kblv1.KblContainer, root *product, options ...merge.Options) outcome {
	t.Helper()
	o := tryMerge(t, original, root, options...)
	if o.err != nil {
		t.Fatalf("%v\n%s", o.err, strings.Join(o.findings, "\n"))
	}
	return o
}

// lists fails unless the changes have exactly some texts.
func (o outcome) lists(want ...string) outcome {
	o.t.Helper()
	if !slices.Equal(o.changes, want) {
		o.t.Errorf("the changes are:\n%s\nwant:\n%s\nThe findings are:\n%s",
			strings.Join(o.changes, "\n"), strings.Join(want, "\n"), strings.Join(o.findings, "\n"))
	}
	return o
}

func (o outcome) hasFinding(texts ...string) bool {
	return slices.ContainsFunc(o.findings, func(finding string) bool {
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(finding, text) })
	})
}

// says fails unless one finding has all of some texts.
func (o outcome) says(texts ...string) outcome {
	o.t.Helper()
	if !o.hasFinding(texts...) {
		o.t.Errorf("no finding has %q:\n%s", texts, strings.Join(o.findings, "\n"))
	}
	return o
}

// saysNo fails if a finding has all of some texts.
func (o outcome) saysNo(texts ...string) outcome {
	o.t.Helper()
	if o.hasFinding(texts...) {
		o.t.Errorf("a finding has %q:\n%s", texts, strings.Join(o.findings, "\n"))
	}
	return o
}

func (o outcome) frameOf(id string) geom.Frame {
	frame, _, _ := o.Frame(scene.PlacementOf(o.Objects.Get(id)))
	return frame
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}
