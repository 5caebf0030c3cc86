package view

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/budget"
)

// builder makes the content for one file.
type builder struct {
	*content
	ctx    context.Context
	memory *budget.Account
	file   File
	// products has the parts and documents by their key in the inspection.
	products map[string]*thing
	// byID has the thing that a KBL object is, or is in.
	byID map[string]*thing
	// byName is made when a namesake is first looked for.
	byName map[[2]string]*thing
	// members counts the boxes of the pieces within assemblies.
	members int
}

// build gives a part of the content once the context is done.
func build(ctx context.Context, file File) *builder {
	b := &builder{
		content:  &content{Title: file.Name, Subtitle: file.Name},
		ctx:      ctx,
		memory:   budget.Of(ctx),
		file:     file,
		products: map[string]*thing{},
		byID:     map[string]*thing{},
	}
	b.addDocuments()
	b.addParts()
	b.addTitleBlock()
	if file.Scene != nil && !b.isStopped() {
		b.addHarness()
	}
	for _, d := range file.Diagnostics {
		severity := lastWord(d.GetSeverity().String())
		if !b.memory.Take(bytesPerEntry+2*len(d.GetMessage())) || b.isStopped() {
			break
		}
		b.Diagnostics = append(b.Diagnostics, entry{
			Kind:   severity,
			Text:   strings.Replace(diag.Format("", d), severity+": ", "", 1),
			Things: cmp.Or(b.find(d.GetPlace().GetKblId()), b.products[d.GetPlace().GetInstance()]).positions(),
		})
	}
	return b
}

// lastWord returns the end of the name of an enumeration's value, in lower case.
func lastWord(name string) string { return strings.ToLower(name[strings.LastIndexByte(name, '_')+1:]) }

func (b *builder) add(k kind, name, note string) *thing {
	t := &thing{Kind: k, Name: name, Note: note, position: len(b.Things), memory: b.memory}
	if note == name {
		t.Note = ""
	}
	t.grow(bytesPerThing + len(t.Name) + len(t.Note))
	b.Things = append(b.Things, t)
	return t
}

// find returns the thing for a KBL id, or nil.
func (b *builder) find(id string) *thing {
	return cmp.Or(b.byID[id], b.products[cmp.Or(b.file.Keys[id], id)])
}

// joinNonEmpty joins the texts that are not empty, and takes a repeated one once.
func joinNonEmpty(separator string, texts ...string) string {
	return strings.Join(slices.Compact(slices.DeleteFunc(texts, func(text string) bool { return text == "" })), separator)
}

func (b *builder) addDocuments() {
	for _, d := range b.file.Inspection.GetDocuments() {
		if b.isStopped() {
			return
		}
		t := b.add(documentKind, cmp.Or(d.GetFileName(), d.GetNumber(), d.GetKey()), d.GetNumber())
		t.addFact("Version", d.GetVersion())
		t.addFact("Type", d.GetType())
		t.addFact("Format", d.GetDataFormat())
		if location := d.GetLocation(); location != "" {
			t.add(fact{Name: "Location", Text: location, URL: webAddress(location)})
		}
		b.products[d.GetKey()] = t
	}
	for _, r := range b.file.Inspection.GetRelations() {
		if b.isStopped() {
			return
		}
		from, to := b.products[r.GetRelating()], b.products[r.GetRelated()]
		if from != nil && to != nil {
			name := cmp.Or(r.GetType(), "related to")
			b.memory.Take(bytesPerFact)
			b.Relations = append(b.Relations, fact{Name: name, Text: r.GetDescription(), Things: []int{from.position, to.position}})
			from.link("Refers to", to)
			to.link("Referred to by", from)
		}
	}
}

// webAddress returns a location as a URL if it is one of http or https, and else "".
func webAddress(location string) string {
	address, err := url.Parse(strings.TrimSpace(location))
	if err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		return ""
	}
	return address.String()
}

func (b *builder) addParts() {
	parts := b.file.Inspection.GetParts()
	for _, p := range parts {
		if b.isStopped() {
			return
		}
		t := b.add(partKind, cmp.Or(p.GetNumber(), p.GetName(), p.GetKey()), cmp.Or(p.GetDescription(), p.GetName()))
		t.addFact("Version", p.GetVersion())
		t.addFact("Name", p.GetName())
		t.addFact("Company", p.GetCompany())
		for _, class := range p.GetClasses() {
			if strings.HasPrefix(class.GetSystem(), "KBL ") || class.GetSystem() == "" {
				t.addFact("Class", class.GetId())
			} else {
				t.addFact("Class", class.GetId()+" (in "+class.GetSystem()+")")
			}
		}
		for _, e := range p.GetTitleBlock() {
			if b.isStopped() {
				return
			}
			t.addFact(withSpaces(e.GetName()), e.GetValue())
		}
		for _, key := range p.GetDocuments() {
			if document := b.products[key]; document != nil {
				t.link("Documents", document)
				document.link("Parts", t)
			}
		}
		b.products[p.GetKey()] = t
	}
	for _, p := range parts {
		if b.isStopped() {
			return
		}
		assembly := b.products[p.GetKey()]
		for _, c := range p.GetComponents() {
			if b.isStopped() {
				return
			}
			if part := b.products[c.GetPart()]; part != nil {
				amount := strconv.FormatFloat(c.GetQuantity(), 'g', 10, 64) + " " + cmp.Or(c.GetUnit(), "×")
				assembly.grow(2*bytesPerNumber + len(amount))
				assembly.Components = append(assembly.Components, component{part.position, amount})
				part.link("Used in", assembly)
			}
		}
	}
}

func withSpaces(element string) string { return strings.ReplaceAll(element, "_", " ") }

func (b *builder) addTitleBlock() {
	i, block := b.file.Inspection, &thing{}
	for _, key := range i.GetRoots() {
		b.Roots = append(b.Roots, b.products[key].positions()...)
	}
	if len(b.Roots) == 0 && len(i.GetParts()) == 1 {
		b.Roots = b.products[i.GetParts()[0].GetKey()].positions()
	}
	if len(b.Roots) > 0 {
		root := b.Things[b.Roots[0]]
		b.Title = joinNonEmpty(" · ", root.Name, root.Note)
		block.addFact("Part number", root.Name)
		block.Facts = append(block.Facts, root.Facts...)
	}
	block.addFact("Written by", joinNonEmpty(", ", i.GetOrigin().GetSystem(), i.GetOrigin().GetWriter(), i.GetOrigin().GetTime()))
	block.addFact("Schema", i.GetOrigin().GetSchema())
	var modules []string
	for _, module := range i.GetModules() {
		modules = append(modules, cmp.Or(module.GetNumber(), module.GetKey()))
		if t := b.find(module.GetKey()); t != nil {
			b.Modules = append(b.Modules, t.position)
			t.addFact("Holds if", module.GetExpression())
		}
	}
	choice := ""
	if b.file.IsVehicle {
		choice = "one vehicle, of " + english.Plural(len(modules), "module", "")
		block.addFact("Chosen modules", strings.Join(modules, ", "))
	}
	b.TitleBlock = block.Facts
	b.Subtitle = joinNonEmpty(" · ", b.file.Name, choice, summary(i))
}

func summary(i *mapperv1.Inspection) string {
	measured := func(count uint32, noun string, millimetres float64) string {
		switch {
		case count == 0:
			return ""
		case millimetres == 0:
			return english.Plural(int(count), noun, "")
		default:
			return fmt.Sprintf("%s (%.1f m)", english.Plural(int(count), noun, ""), millimetres/1000)
		}
	}
	t := i.GetTotals()
	return joinNonEmpty(" · ",
		measured(t.GetConnectors(), "connector", 0),
		measured(t.GetWires(), "wire", t.GetWireLengthMm()),
		measured(t.GetSegments(), "segment", t.GetRouteLengthMm()),
		measured(uint32(len(i.GetParts())), "part", 0),
	)
}
