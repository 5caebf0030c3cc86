// Package kbl reads, checks and writes KBL. All three follow from package schema, so none of them
// has code for a particular class.
package kbl

import (
	"context"
	"errors"
	"strings"

	"golang.org/x/text/encoding"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
	"github.com/kblstep/kblstep/internal/support/charset"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// ReadOptions configure Read.
type ReadOptions struct {
	// Encoding overrides what the file declares; it may be nil.
	Encoding encoding.Encoding
	// MaxDepth bounds the nesting of elements.
	MaxDepth int
}

// bytesPerObject is less than the mean in real files.
const bytesPerObject = 100

type reader struct {
	poller
	scanner    *xmlscan.Scanner
	report     *diag.Report
	lines      lineCounter
	parser     schema.Parser
	namespaces namespaces
	texts      slab.Strings
	// starts continues the runs in earlierStarts.
	starts        []objectStart
	earlierStarts [][]objectStart
	// ahead has the excerpts that have been read, and not yet reached.
	ahead []*excerpt
}

// Read parses a KBL document that has no byte-order mark and is not UTF-16. Faults after which it
// can go on are only reported, so the caller must look at the report too, and then call Check.
func Read(ctx context.Context, src string, options ReadOptions, report *diag.Report) (*kblv1.KblContainer, *Positions, error) {
	isClean := (options.Encoding == nil || charset.IsUnicode(options.Encoding)) && isCleanUTF8(src)
	src, err := toUTF8(src, isClean, options.Encoding, report)
	if err != nil {
		return nil, nil, err
	}
	r := &reader{poller: poller{ctx: ctx}, scanner: xmlscan.New(src, options.MaxDepth), report: report, lines: lineCounter{src: src}}
	if !isClean {
		if fault := xmlscan.CheckCharacters(src); fault != nil {
			return nil, nil, r.syntax(fault)
		}
	}
	container := &kblv1.KblContainer{}
	if err := r.document(container, src, options.MaxDepth); err != nil {
		return nil, nil, err
	}
	return container, &Positions{src: src, starts: append(r.earlierStarts, r.starts)}, nil
}

func (r *reader) document(container *kblv1.KblContainer, src string, maxDepth int) error {
	if _, fault := r.scanner.Next(); fault != nil {
		return r.syntax(fault)
	}
	r.namespaces.enter(r.scanner)
	for _, attribute := range r.scanner.Attributes {
		if attribute.Name == "version_id" {
			container.VersionId = new(attribute.Value)
		}
	}
	if err := r.checkRoot(container.GetVersionId()); err != nil {
		return err
	}
	id, _ := r.attributes()
	if id == "" || container.VersionId == nil {
		r.report.Fault(diag.MissingValue, r.here(id), "KBL_container lacks its id or version_id attribute")
	}
	container.Id = id
	r.readAhead(src, maxDepth)
	if err := r.members(schema.Of(container), id); err != nil {
		return err
	}
	_, fault := r.scanner.Next()
	return r.syntax(fault)
}

// members reads the elements of an object, up to its end tag.
func (r *reader) members(object schema.Object, id string) error {
	r.starts = append(r.starts, objectStart{id, r.scanner.Offset})
	latest, disordered := 0, false
	for {
		if r.isCancelled() {
			return r.ctx.Err()
		}
		token, fault := r.scanner.Next()
		switch {
		case fault != nil:
			return r.syntax(fault)
		case token == xmlscan.End:
			return nil
		case token == xmlscan.Start && len(r.ahead) > 0 && r.takeOver(object, &latest):
			continue
		case token == xmlscan.Text:
			r.report.Lose(diag.UnknownElement, r.here(id), "the text %q between the elements of %s is left out",
				schema.TrimSpace(r.scanner.Data), object.Class.Name)
			continue
		}
		field := r.field(object.Class, latest)
		if field == nil {
			if err := r.skipUnknown(object.Class.Name, id); err != nil {
				return err
			}
			continue
		}
		if field.Index < latest && !disordered {
			disordered = true
			r.report.Warn(diag.ElementOrder, r.here(id), "the schema puts <%s> before <%s>", field.Name, object.Class.Fields[latest].Name)
		}
		latest = field.Index
		if err := r.member(object, id, field); err != nil {
			return err
		}
	}
}

// field finds the field for the element that has just started. Most often it is at or soon after
// the latest one, and comparing a few names is cheaper than hashing.
func (r *reader) field(class *schema.Class, latest int) *schema.Field {
	r.namespaces.enter(r.scanner)
	name := r.scanner.Name
	if r.namespaces.foreignDefault == 0 {
		for _, field := range class.Fields[latest:] {
			if field.Name == name {
				return field
			}
		}
	}
	if namespace, local := r.namespaces.resolve(name); namespace == "" || namespace == r.namespaces.root {
		return class.Field(local)
	}
	return nil
}

func (r *reader) skipUnknown(parent, id string) error {
	r.report.Lose(diag.UnknownElement, r.here(id), "%s has no element <%s>; it is left out", parent, r.scanner.Name)
	return r.syntax(r.scanner.Skip())
}

func (r *reader) member(parent schema.Object, parentID string, field *schema.Field) error {
	if field.Max == 1 && field.Len(parent) > 0 {
		r.report.Fault(diag.TooManyValues, r.here(parentID), "%s may have only one <%s>; the first counts", parent.Class.Name, field.Name)
		r.report.CountLeftOut(1)
		return r.syntax(r.scanner.Skip())
	}
	if field.Kind != schema.Child {
		return r.value(parent, parentID, field)
	}
	id, typeName := r.attributes()
	class := field.Class
	if typeName != "" {
		class = schema.Lookup(typeName)
	}
	if class == nil || class.Abstract || !class.Is(field.Class) {
		r.report.Error(diag.BadClass, r.here(id), "<%s> has the xsi:type %q, but needs one of: %s",
			field.Name, typeName, strings.Join(concreteNames(field.Class), ", "))
		return r.syntax(r.scanner.Skip())
	}
	if id == "" {
		r.report.Fault(diag.MissingValue, r.here(parentID), "<%s> has no id attribute", field.Name)
	}
	child := class.New(id)
	field.Append(parent, child)
	return r.members(child, id)
}

func concreteNames(class *schema.Class) (names []string) {
	if !class.Abstract {
		names = append(names, class.Name)
	}
	for _, sub := range class.Subclasses {
		names = append(names, concreteNames(sub)...)
	}
	return names
}

// attributes returns the id and the local name of the xsi:type, and reports what else is there.
func (r *reader) attributes() (id, typeName string) {
	r.stepsUntilLook -= len(r.scanner.Attributes)
	for _, attribute := range r.scanner.Attributes {
		if attribute.Name == "id" {
			id = r.texts.Copy(schema.TrimSpace(attribute.Value))
			continue
		}
		switch prefix, local := splitName(attribute.Name); {
		case local == "type" && r.namespaces.isSchemaInstance(prefix):
			_, typeName = splitName(schema.TrimSpace(attribute.Value))
		case local == "version_id" && r.scanner.Depth() == 1:
		case prefix == "xmlns", prefix == "xml", local == "xmlns", local == "schemaLocation", local == "noNamespaceSchemaLocation":
		default:
			r.report.Lose(diag.UnknownElement, r.here(id), "<%s> has no attribute %s; it is left out", r.scanner.Name, attribute.Name)
		}
	}
	return id, typeName
}

func (r *reader) value(object schema.Object, id string, field *schema.Field) error {
	offset := r.scanner.Offset
	if len(r.scanner.Attributes) > 0 {
		if stray, _ := r.attributes(); stray != "" {
			r.report.Lose(diag.UnknownElement, r.here(id), "<%s> has no attribute id; it is left out", field.Name)
		}
	}
	text, closed, fault := r.scanner.Content()
	if fault == nil && !closed {
		var err error
		if text, err = r.textAroundElements(text, field.Name, id); err != nil {
			return err
		}
	}
	if fault != nil {
		return r.syntax(fault)
	}
	if field.Kind != schema.Text && field.Kind != schema.References && schema.TrimSpace(text) == "" {
		r.report.Fault(diag.MissingValue, r.at(offset, id), "<%s> is empty, and counts as absent", field.Name)
		return nil
	}
	if err := r.parser.Parse(object, field, r.keep(field, text)); err != nil {
		code := diag.BadNumber
		switch {
		case errors.Is(err, schema.ErrDecimalComma):
			code = diag.DecimalComma
		case errors.Is(err, schema.ErrNotBoolean):
			code = diag.BadValue
		}
		r.report.Error(code, r.at(offset, id), "%s %q %v", field.Name, text, err)
		return r.parser.Parse(object, field, "0") // the input is refused; this spares a second error for a missing value
	}
	return nil
}

// keep copies a text that the model will hold. Side by side, such texts stay in the processor's
// cache; where they are in the file, each use is a miss.
func (r *reader) keep(field *schema.Field, text string) string {
	if field.Kind == schema.Text || field.Kind == schema.Reference || field.Kind == schema.References {
		return r.texts.Copy(text)
	}
	return text
}

// textAroundElements reads the rest of a simple element in which other elements have turned up.
func (r *reader) textAroundElements(start, name, id string) (string, error) {
	var text strings.Builder
	text.WriteString(start)
	for {
		if r.isCancelled() {
			return "", r.ctx.Err()
		}
		if _, fault := r.scanner.Next(); fault != nil {
			return "", r.syntax(fault)
		}
		if err := r.skipUnknown(name, id); err != nil {
			return "", err
		}
		more, closed, fault := r.scanner.Content()
		text.WriteString(more)
		if closed || fault != nil {
			return text.String(), r.syntax(fault)
		}
	}
}

func (r *reader) here(id string) diag.Place { return r.at(r.scanner.Offset, id) }

func (r *reader) at(offset int, id string) diag.Place {
	if offset < r.lines.offset && r.report.Errors()+r.report.Warnings() > diag.DefaultLimit {
		return diag.KBL(id) // going back means counting lines anew, which must not happen without end
	}
	place := r.lines.place(offset)
	place.KBLID = id
	return place
}

// syntax refuses the input for a fault of the scanner, if there is one.
func (r *reader) syntax(fault *xmlscan.Error) error {
	if fault == nil {
		return nil
	}
	place := r.lines.place(fault.Offset)
	switch fault.Problem {
	case xmlscan.Truncated:
		return r.report.Refuse(diag.CutOff, place, "%s", fault.Message)
	case xmlscan.HasDTD:
		return r.report.Refuse(diag.DTDRefused, place, "%s", fault.Message)
	case xmlscan.TooManyAttributes:
		return r.report.Refuse(diag.TooLarge, place, "%s", fault.Message)
	case xmlscan.TooDeep:
		return r.report.Refuse(diag.TooDeep, place, "%s (--max-depth)", fault.Message)
	default:
		return r.report.Refuse(diag.XMLSyntax, place, "%s", fault.Message)
	}
}
