package mapping

import (
	"cmp"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// An External_reference is a Digital_document with one Digital_file, in a version of a Document.
// Without a real number, or with the loose mark, it is a Document_file on its own.

// looseMark is the Instruction_type that keeps a file loose though it has a number.
const looseMark = "AP214 loose file"

// document is the AP214 side of an External_reference.
type document = apmodel.DocumentLevels

type forwardDocuments struct {
	documentOf idmap.Map[document] // by KBL id
	numbers    idmap.Map[*ap214v1.Document]
	levels     map[[2]string]*ap214v1.DocumentVersion
}

func (f *toAP214) documents() {
	for _, reference := range f.kbl.GetExternalReference() {
		object, d := schema.Of(reference), document{File: f.file(reference)}
		marked := slices.ContainsFunc(reference.GetProcessingInformation(),
			func(i *kblv1.ProcessingInstruction) bool { return i.GetInstructionType() == looseMark })
		numbered := !kbl.IsPlaceholder(reference.GetDocumentNumber())
		if numbered && !marked {
			f.manage(reference, &d)
		} else {
			f.leaveLoose(reference, d.File, numbered)
		}
		f.remainder(object, d.Key())
		if !numbered {
			nilmap.Put(&f.hints.Unnumbered, reference.GetId(), true)
		}
		f.documentOf.Put(reference.GetId(), d)
		f.documentDetails(reference, d)
	}
	for _, reference := range f.kbl.GetExternalReference() { // a note depends on how many share a document
		d := f.documentOf.Get(reference.GetId())
		f.instructions(schema.Of(reference), owner{own: d.Key(), levels: [3]string{d.Document.GetKey(), d.Version.GetKey(), d.File.GetKey()}})
	}
	f.documentRelationships()
}

func (f *toAP214) file(reference *kblv1.ExternalReference) *ap214v1.DocumentFile {
	name, format := f.options.Profile.Rewrite(f.ctx, reference.FileName, reference.DataFormat)
	name, format = meaningful(name), meaningful(format)
	location, system := meaningful(reference.Location), meaningful(reference.CreatingSystem)
	file := &ap214v1.DocumentFile{
		Key:    f.key(reference.GetId(), ":file"),
		FileId: cmp.Or(name, meaningful(reference.DocumentNumber), &reference.Id),
	}
	if name != nil || location != nil {
		entry := &ap214v1.ExternalFileIdAndLocation{ExternalId: ptr.Value(name)}
		if location != nil {
			entry.Location = &ap214v1.DocumentLocationProperty{LocationName: *location}
		}
		file.ExternalIdAndLocation = []*ap214v1.ExternalFileIdAndLocation{entry}
	}
	if format != nil {
		ptr.Ensure(&file.Properties).Format = &ap214v1.DocumentFormatProperty{DataFormat: format}
	}
	if system != nil {
		ptr.Ensure(&file.Properties).Creation = &ap214v1.DocumentCreationProperty{CreatingSystem: system}
	}
	f.model.DocumentFile = append(f.model.DocumentFile, file)
	return file
}

// manage puts a file into a document. References that share a number and level share its version.
func (f *toAP214) manage(reference *kblv1.ExternalReference, d *document) {
	id, number, level := reference.GetId(), fitted(reference.DocumentNumber), fitted(reference.ChangeLevel)
	d.Document = f.numbers.Get(*number)
	if d.Document == nil {
		d.Document = &ap214v1.Document{Key: f.key(id, ":document"), DocumentId: number}
		f.numbers.Put(*number, d.Document)
		f.model.Document = append(f.model.Document, d.Document)
	}
	d.Version = f.levels[[2]string{*number, *level}]
	if d.Version == nil {
		d.Version = &ap214v1.DocumentVersion{Key: f.key(id, ":version"), AssociatedDocument: d.Document.GetKey(), Id: level}
		nilmap.Put(&f.levels, [2]string{*number, *level}, d.Version)
		f.model.DocumentVersion = append(f.model.DocumentVersion, d.Version)
	}
	f.share(d.Document.GetKey(), d.Version.GetKey())
	d.Representation = &ap214v1.DocumentRepresentation{
		Key:                       id,
		AssociatedDocumentVersion: d.Version.GetKey(),
		Id:                        id,
		File:                      []string{d.File.GetKey()},
	}
	f.model.DocumentRepresentation = append(f.model.DocumentRepresentation, d.Representation)
	if documentType := meaningful(reference.DocumentType); documentType != nil {
		f.classify(id, f.ownClass(stored.DocumentTypeSystem, *documentType))
	}
}

func (f *toAP214) leaveLoose(reference *kblv1.ExternalReference, file *ap214v1.DocumentFile, numbered bool) {
	file.Key, file.VersionId = reference.GetId(), meaningful(reference.ChangeLevel)
	if numbered {
		file.FileId = fitted(reference.DocumentNumber)
	}
	if documentType := meaningful(reference.DocumentType); documentType != nil {
		file.DocumentFileType = &ap214v1.DocumentTypeProperty{DocumentTypeName: f.options.Profile.FileType(*documentType)}
	}
}

func (b *toKBL) documents() {
	for _, r := range b.References {
		b.reference(r)
	}
}

func (b *toKBL) reference(r *bind.Reference) {
	d, keys := r.DocumentLevels, r.Keys()
	documentType := b.Classes.Take(stored.DocumentTypeSystem, keys[:]...)
	if fileType := d.File.GetDocumentFileType(); documentType == nil && fileType != nil {
		documentType = &fileType.DocumentTypeName
	}
	if translated, known := b.profile.DocumentType(ptr.Value(documentType)); known && !r.IsOurs {
		documentType = &translated
	}
	b.set(r.Bound, "Document_type", documentType)
	b.fileNameAndLocation(r)
	own, common := d.File.GetProperties(), d.Representation.GetProperties()
	if format := cmp.Or(own.GetFormat(), common.GetFormat()); format != nil {
		b.set(r.Bound, "Data_format", format.DataFormat)
	}
	if creation := cmp.Or(own.GetCreation(), common.GetCreation()); creation != nil {
		b.set(r.Bound, "Creating_system", creation.CreatingSystem)
	}
	b.numberAndLevel(r)
	b.documentDetails(r)
}

func (b *toKBL) numberAndLevel(r *bind.Reference) {
	if r.Document != nil {
		b.set(r.Bound, "Document_number", r.Document.DocumentId)
		kept := []string{"", ptr.Value(r.Text("File_name")), r.Document.GetDocumentId(), r.Representation.GetId()}
		if id := r.File.GetFileId(); !slices.Contains(kept, id) && !apmodel.SaysNothing(id) {
			b.report.Info(diag.NotMapped, diag.Instance(r.File.GetKey()),
				"KBL has the name of a file and the number of its document, so the file's id %q is left out", id)
		}
		if r.Version != nil {
			b.set(r.Bound, "Change_level", r.Version.Id)
		}
		return
	}
	b.set(r.Bound, "Change_level", r.File.VersionId)
	if b.hints.Unnumbered[r.ID()] {
		return
	}
	number := r.File.FileId
	if !r.IsOurs && apmodel.SaysNothing(ptr.Value(number)) {
		number = cmp.Or(r.Text("File_name"), &r.File.Name)
	}
	b.set(r.Bound, "Document_number", number)
	b.instruct(r.Object, looseMark, "true")
}
