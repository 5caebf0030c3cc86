package ap214

import (
	"cmp"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
)

const roleLocation = "external document id and location"

type documentState struct {
	files           map[part21.Index]*ap214v1.DocumentFile
	representations map[part21.Index]*ap214v1.DocumentRepresentation
	// proxies lead from a document that stands for a managed one to its product, version or definition.
	proxies map[part21.Index]part21.Index
	// externalShapes are the files that are the shape of a view, in file order.
	externalShapes []fileOfView
}

type fileOfView struct{ file, view part21.Index }

// readFiles reads every document that is no proxy as a file: AP203 has no other way to name one.
func (r *reader) readFiles() {
	r.files, r.representations = map[part21.Index]*ap214v1.DocumentFile{}, map[part21.Index]*ap214v1.DocumentRepresentation{}
	r.proxies = map[part21.Index]part21.Index{}
	r.each(func(e entity) {
		e = e.as("DOCUMENT_PRODUCT_ASSOCIATION")
		proxy, hasProxy := e.ref(2)
		if target, found := e.ref(3); found && hasProxy && !r.file.TypeOf(proxy).Has("DOCUMENT_FILE") {
			r.proxies[proxy] = target
		}
	}, "DOCUMENT_PRODUCT_EQUIVALENCE")
	r.each(func(e entity) {
		if _, isProxy := r.proxies[e.index]; !isProxy {
			r.readFile(e.as("DOCUMENT"))
		}
	}, "DOCUMENT_FILE", "DOCUMENT", "DOCUMENT_WITH_CLASS")
	r.each(func(e entity) {
		if index, found := e.ref(1); found && r.files[index] != nil {
			r.files[index].Physical = e.word(0) == "physical"
		}
	}, "DOCUMENT_REPRESENTATION_TYPE")
}

func (r *reader) readFile(e entity) {
	// Drafts of the schema put the attributes of characterized_object first. The type shows it.
	kindAt := slices.IndexFunc(e.params, func(value part21.Value) bool { return value.Kind == part21.RefKind })
	if kindAt > 3 {
		e.params, kindAt = e.params[2:], kindAt-2
	}
	file := &ap214v1.DocumentFile{
		Key: e.become(isFile), FileId: e.optional(0), Name: e.text(1), Description: e.optional(2), VersionId: r.versions[e.index],
	}
	if kindAt >= 0 {
		if kind := e.follow(kindAt); kind.text(0) != "" {
			file.DocumentFileType = &ap214v1.DocumentTypeProperty{DocumentTypeName: kind.text(0), UsedClassificationSystem: r.systemOf(kind.index)}
		}
	}
	for _, id := range r.externalIDs[e.index] {
		entry := &ap214v1.ExternalFileIdAndLocation{ExternalId: id.id}
		if id.source != "" {
			entry.Location = &ap214v1.DocumentLocationProperty{LocationName: id.source}
		}
		file.ExternalIdAndLocation = append(file.ExternalIdAndLocation, entry)
	}
	r.files[e.index], r.model.DocumentFile = file, append(r.model.DocumentFile, file)
}

func (w *writer) writeFiles() {
	loaded := w.filesThatCADLoads()
	for _, file := range w.model.GetDocumentFile() {
		var kind ref
		if fileType := file.GetDocumentFileType(); fileType == nil {
			kind = w.named("DOCUMENT_TYPE", "")
		} else {
			kind = w.Add("DOCUMENT_TYPE", str(fileType.GetDocumentTypeName()))
			w.writeMembership(kind, fileType.GetUsedClassificationSystem())
		}
		instance := w.Add("DOCUMENT_FILE", str(file.GetFileId()), str(file.GetName()), optional(file.Description), kind, str(""), unset)
		w.refs.Put(file.GetKey(), instance)
		w.Add("DOCUMENT_REPRESENTATION_TYPE", str(medium(file.GetPhysical())), instance)
		w.writeVersion(instance, file.VersionId)
		for _, entry := range file.GetExternalIdAndLocation() {
			w.writeLocation(instance, entry, loaded[file.GetKey()])
		}
		w.writeDocumentProperties(instance, file.GetProperties())
	}
}

func medium(physical bool) string {
	if physical {
		return "physical"
	}
	return "digital"
}

func (r *reader) readDocument(e entity) {
	r.model.Document = append(r.model.Document, &ap214v1.Document{
		Key: e.become(isDocument), DocumentId: e.optional(0), Name: e.text(1), Description: e.description(2),
	})
}

func (r *reader) readDocumentVersion(e entity, document part21.Index) {
	r.model.DocumentVersion = append(r.model.DocumentVersion, &ap214v1.DocumentVersion{
		Key: e.become(isDocumentVersion), AssociatedDocument: r.key(document), Id: e.optional(0), Description: e.optional(1),
	})
}

func (r *reader) readRepresentation(e entity, version part21.Index) {
	representation := &ap214v1.DocumentRepresentation{
		Key: e.become(isRepresentation), AssociatedDocumentVersion: r.key(version), Id: e.text(0), Description: e.optional(1),
		Physical: e.follow(3).word(0) == "physical document definition", File: r.targets(e.index, e.refs(4), isFile),
	}
	for _, id := range r.externalIDs[e.index] {
		representation.CommonLocation = append(representation.CommonLocation,
			&ap214v1.DocumentLocationProperty{LocationName: cmp.Or(id.source, id.id)})
	}
	r.representations[e.index], r.model.DocumentRepresentation = representation, append(r.model.DocumentRepresentation, representation)
}

func (w *writer) writeDocuments() {
	var documents refs
	for _, document := range w.model.GetDocument() {
		product := w.product(document.GetDocumentId(), document.GetName(), document.GetDescription())
		w.refs.Put(document.GetKey(), product)
		documents = append(documents, product)
	}
	w.category("document", documents)
	for _, version := range w.model.GetDocumentVersion() {
		w.refs.Put(version.GetKey(),
			w.Add("PRODUCT_DEFINITION_FORMATION", str(version.GetId()), optional(version.Description), w.refs.Get(version.GetAssociatedDocument())))
	}
	for _, representation := range w.model.GetDocumentRepresentation() {
		id, description := str(representation.GetId()), optional(representation.Description)
		version := w.refs.Get(representation.GetAssociatedDocumentVersion())
		context := w.definitionContext(medium(representation.GetPhysical())+" document definition", "")
		var instance ref
		if files := representation.GetFile(); len(files) > 0 {
			instance = w.Add("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS", id, description, version, context, w.all(files))
		} else {
			instance = w.Add("PRODUCT_DEFINITION", id, description, version, context)
		}
		w.refs.Put(representation.GetKey(), instance)
		for _, location := range representation.GetCommonLocation() {
			w.writeExternalID(instance, "", "common location", w.externalSource(location.GetLocationName()))
		}
		w.writeDocumentProperties(instance, representation.GetProperties())
	}
}
