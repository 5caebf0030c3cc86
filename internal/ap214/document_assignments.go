package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
)

const externalDefinition = "external definition"

func (r *reader) readDocumentAssignments() {
	unassigned := make(map[fileOfView]bool, len(r.externalShapes))
	for _, shape := range r.externalShapes {
		unassigned[shape] = true
	}
	assign := func(key string, document, target part21.Index, role, source string) {
		_, isShape := unassigned[fileOfView{document, target}]
		if isShape {
			unassigned[fileOfView{document, target}] = false
		}
		r.model.DocumentAssignment = append(r.model.DocumentAssignment, &ap214v1.DocumentAssignment{
			Key: key, AssignedDocument: r.key(document), IsAssignedTo: r.key(target), Role: role, Source: source, ExternalDefinition: isShape,
		})
	}
	const owners = anyPartLevel | anyInstance | isCarried | isClass | isProductClass
	r.each(func(e entity) {
		e = e.as("DOCUMENT_REFERENCE", "APPLIED_DOCUMENT_REFERENCE")
		document, found := r.documentAt(e, 0)
		for n, item := range e.refs(2) {
			if owner, isShape := r.shapeOwners[item]; isShape {
				item = owner
			}
			if found && r.isTarget(e.index, item, owners) {
				assign(subKey(e.key(), n), document, item, r.roles[e.index], e.text(1))
			}
		}
	}, "APPLIED_DOCUMENT_REFERENCE", "CC_DESIGN_SPECIFICATION_REFERENCE", "AUTO_DESIGN_DOCUMENT_REFERENCE")
	// In AP203, a part's own definition lists its files.
	r.each(func(e entity) {
		if r.kinds[e.index] != isView {
			return
		}
		for n, document := range e.as(definitions...).refs(4) {
			if target, isProxy := r.proxies[document]; isProxy {
				document = target
			}
			if r.isTarget(e.index, document, anyDocumentLevel) {
				assign(subKey(e.key(), n+1), document, e.index, "", "")
			}
		}
	}, "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
	for n, shape := range r.externalShapes {
		if unassigned[shape] {
			assign(subKey(r.key(shape.file), n+1), shape.file, shape.view, "", "")
		}
	}
}

// documentAt returns the file or managed document that parameter i points at, through any proxy.
func (r *reader) documentAt(e entity, i int) (part21.Index, bool) {
	if index, inFile := r.file.Find(e.params.At(i).Name); inFile && e.params.At(i).Kind == part21.RefKind {
		if target, isProxy := r.proxies[index]; isProxy {
			return target, r.isTarget(e.index, target, anyDocumentLevel)
		}
	}
	return e.required(i, isFile)
}

func (w *writer) writeDocumentAssignments() {
	if len(w.model.GetDocumentAssignment()) == 0 {
		return
	}
	proxies := w.proxyPlans()
	// The schema's rules reject a product as the target, though its SELECT admits one.
	versions := map[string]refs{}
	for _, version := range w.model.GetItemVersion() {
		versions[version.GetAssociatedItem()] = append(versions[version.GetAssociatedItem()], w.refs.Get(version.GetKey()))
	}
	for _, assignment := range w.model.GetDocumentAssignment() {
		key := assignment.GetAssignedDocument()
		document := w.refs.Get(key)
		plan, managed := proxies[key]
		if managed {
			document = w.once(sharedKey{entity: "DOCUMENT", name: key}, func() ref {
				proxy := w.Add("DOCUMENT", str(plan.id), str(""), unset, w.named("DOCUMENT_TYPE", plan.kind))
				w.Add("DOCUMENT_PRODUCT_EQUIVALENCE", str("equivalence"), unset, proxy, document)
				return proxy
			})
		}
		targets, isItem := versions[assignment.GetIsAssignedTo()]
		if !isItem {
			targets = refs{w.refs.Get(assignment.GetIsAssignedTo())}
		}
		instance := w.Add("APPLIED_DOCUMENT_REFERENCE", document, str(assignment.GetSource()), targets)
		w.Add("ROLE_ASSOCIATION", w.role("OBJECT_ROLE", assignment.GetRole(), nil), instance)
		if shape := w.shapes[assignment.GetIsAssignedTo()]; assignment.GetExternalDefinition() && shape != nil && !managed {
			w.Add("PROPERTY_DEFINITION_REPRESENTATION", w.Add("PROPERTY_DEFINITION", str(externalDefinition), str(""), document),
				shape.representation)
		}
	}
}

// proxyPlan is what the proxy of a managed document needs. The schema fixes its kind by the level.
type proxyPlan struct{ id, kind string }

func (w *writer) proxyPlans() map[string]proxyPlan {
	const kind = "configuration controlled document"
	plans := map[string]proxyPlan{}
	for _, document := range w.model.GetDocument() {
		plans[document.GetKey()] = proxyPlan{document.GetDocumentId(), kind}
	}
	for _, version := range w.model.GetDocumentVersion() {
		plans[version.GetKey()] = proxyPlan{plans[version.GetAssociatedDocument()].id, kind + " version"}
	}
	for _, representation := range w.model.GetDocumentRepresentation() {
		plans[representation.GetKey()] = proxyPlan{plans[representation.GetAssociatedDocumentVersion()].id, kind + " definition"}
	}
	return plans
}
