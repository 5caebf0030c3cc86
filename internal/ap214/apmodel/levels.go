package apmodel

import (
	"cmp"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// AP214 spreads a part over three levels and a document over four. This file lines them up.

// PartLevels is a view with what is above it. What others wrote may end at any level.
type PartLevels struct {
	Item    *ap214v1.Item
	Version *ap214v1.ItemVersion
	View    *ap214v1.DesignDisciplineItemDefinition
}

// Keys returns the keys from the view up. That of an absent level is empty.
func (p PartLevels) Keys() []string {
	return []string{p.View.GetKey(), p.Version.GetKey(), p.Item.GetKey()}
}

// EachPart visits every view of a model whose links hold, then whatever has nothing beneath it.
func EachPart(model *ap214v1.Model, visit func(PartLevels)) {
	items, versions := ByKey(model.GetItem()), ByKey(model.GetItemVersion())
	views := model.GetDesignDisciplineItemDefinition()
	for _, view := range views {
		version := versions.Get(view.GetAssociatedItemVersion())
		visit(PartLevels{items.Get(version.GetAssociatedItem()), version, view})
	}
	for _, view := range views {
		versions.Put(view.GetAssociatedItemVersion(), nil)
	}
	for _, version := range model.GetItemVersion() {
		if versions.Get(version.GetKey()) != nil {
			visit(PartLevels{Item: items.Get(version.GetAssociatedItem()), Version: version})
		}
	}
	for _, version := range model.GetItemVersion() {
		items.Put(version.GetAssociatedItem(), nil)
	}
	for _, item := range model.GetItem() {
		if items.Get(item.GetKey()) != nil {
			visit(PartLevels{Item: item})
		}
	}
}

// DocumentLevels is a file with what is above it. A loose file has nothing above it, and what
// others wrote may end at any level.
type DocumentLevels struct {
	Document       *ap214v1.Document
	Version        *ap214v1.DocumentVersion
	Representation *ap214v1.DocumentRepresentation
	File           *ap214v1.DocumentFile
}

// Keys returns the keys of the representation, file, version and document. That of an absent level is empty.
func (d DocumentLevels) Keys() [4]string {
	return [...]string{d.Representation.GetKey(), d.File.GetKey(), d.Version.GetKey(), d.Document.GetKey()}
}

// Key is that of the object that stands for the whole.
func (d DocumentLevels) Key() string {
	return cmp.Or(d.Representation.GetKey(), d.File.GetKey(), d.Version.GetKey(), d.Document.GetKey())
}

// EachDocument visits every file of a model whose links hold, once for each representation that it
// is in, then whatever has nothing beneath it.
func EachDocument(model *ap214v1.Model, visit func(DocumentLevels)) {
	documents, versions := ByKey(model.GetDocument()), ByKey(model.GetDocumentVersion())
	above := func(representation *ap214v1.DocumentRepresentation, file *ap214v1.DocumentFile) DocumentLevels {
		version := versions.Get(representation.GetAssociatedDocumentVersion())
		return DocumentLevels{documents.Get(version.GetAssociatedDocument()), version, representation, file}
	}
	var holders idmap.Map[[]*ap214v1.DocumentRepresentation]
	for _, representation := range model.GetDocumentRepresentation() {
		for _, file := range representation.GetFile() {
			holders.Put(file, append(holders.Get(file), representation))
		}
	}
	for _, file := range model.GetDocumentFile() {
		if len(holders.Get(file.GetKey())) == 0 {
			visit(DocumentLevels{File: file})
		}
		for _, representation := range holders.Get(file.GetKey()) {
			visit(above(representation, file))
		}
	}
	for _, representation := range model.GetDocumentRepresentation() {
		if len(representation.GetFile()) == 0 {
			visit(above(representation, nil))
		}
	}
	for _, representation := range model.GetDocumentRepresentation() {
		versions.Put(representation.GetAssociatedDocumentVersion(), nil)
	}
	for _, version := range model.GetDocumentVersion() {
		if versions.Get(version.GetKey()) != nil {
			visit(DocumentLevels{Document: documents.Get(version.GetAssociatedDocument()), Version: version})
		}
	}
	for _, version := range model.GetDocumentVersion() {
		documents.Put(version.GetAssociatedDocument(), nil)
	}
	for _, document := range model.GetDocument() {
		if documents.Get(document.GetKey()) != nil {
			visit(DocumentLevels{Document: document})
		}
	}
}
