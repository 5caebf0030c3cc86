package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// deepestIndent is the level from which a tree is numbered instead of indented further.
const deepestIndent = 10

type inspectionPage struct {
	page
	*mapperv1.Inspection
	parts     map[string]*mapperv1.Inspection_Part
	documents map[string]*mapperv1.Inspection_Document
	// expanded are the assemblies whose components have been shown. Once keeps the text linear in the file.
	expanded map[string]bool
}

func printInspection(out io.Writer, file string, inspection *mapperv1.Inspection) error {
	p := inspectionPage{
		page{bufio.NewWriter(out)},
		inspection,
		map[string]*mapperv1.Inspection_Part{},
		map[string]*mapperv1.Inspection_Document{},
		map[string]bool{},
	}
	for _, part := range p.GetParts() {
		p.parts[part.GetKey()] = part
	}
	for _, document := range p.GetDocuments() {
		p.documents[document.GetKey()] = document
	}
	parts, documents := count(uint64(len(p.GetParts())), "part"), count(uint64(len(p.GetDocuments())), "document")
	p.hang("", fmt.Sprintf("%s: %s, %s, %s", file, formats[p.GetFormat()].title, parts, documents))
	for _, section := range []func(){p.summary, p.origin, p.titleBlocks, p.variants, p.trees, p.partList, p.otherDocuments, p.relations} {
		section()
	}
	return p.Flush()
}

// listed joins the texts that are not empty, each once.
func listed(separator string, texts ...string) string {
	var kept []string
	for _, text := range texts {
		if text != "" && !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return strings.Join(kept, separator)
}

// within returns a text between two others, or "" for an empty one.
func within(before, text, after string) string {
	if text == "" {
		return ""
	}
	return before + text + after
}

func (p inspectionPage) origin() {
	o := p.GetOrigin()
	p.heading("Written by")
	rows := [][2]string{
		{"System", cmp.Or(listed(", ", o.GetSystem(), o.GetWriter()), "(not stated)")},
		{"Author", listed(", ", o.GetAuthor(), o.GetOrganization())},
		{"Time", o.GetTime()},
		{"Schema", o.GetSchema()},
	}
	for _, note := range o.GetNotes() {
		rows = append(rows, [2]string{"Note", note})
	}
	p.table(rows)
}

func (p inspectionPage) titleBlocks() {
	keys := p.GetRoots()
	if len(p.GetParts()) == 1 {
		keys = []string{p.GetParts()[0].GetKey()}
	}
	for _, key := range keys {
		root := p.parts[key]
		rows := [][2]string{
			{"Part number", root.GetNumber()},
			{"Version", root.GetVersion()},
			{"Name", root.GetName()},
			{"Description", root.GetDescription()},
			{"Company", root.GetCompany()},
		}
		for _, entry := range root.GetTitleBlock() {
			rows = append(rows, [2]string{strings.ReplaceAll(entry.GetName(), "_", " "), entry.GetValue()})
		}
		p.heading("Title block")
		p.table(rows)
	}
}

func partTitle(part *mapperv1.Inspection_Part) string {
	return listed("  ", cmp.Or(part.GetNumber(), "(no number)"), cmp.Or(part.GetDescription(), part.GetName()))
}

func (p inspectionPage) trees() {
	if len(p.GetRoots()) > 0 {
		p.heading("Assembly tree")
	}
	for _, key := range p.GetRoots() {
		p.hang("  ", partTitle(p.parts[key]))
		p.components(p.parts[key], 1)
	}
}

func (p inspectionPage) components(assembly *mapperv1.Inspection_Part, level int) {
	indent := strings.Repeat("    ", min(level, deepestIndent))
	if level > deepestIndent {
		indent += fmt.Sprintf("(level %d) ", level)
	}
	views := map[string]int{} // by part number: a ring terminal is both a housing and a terminal
	for _, component := range assembly.GetComponents() {
		views[p.parts[component.GetPart()].GetNumber()]++
	}
	for _, component := range assembly.GetComponents() {
		part, amount := p.parts[component.GetPart()], strconv.FormatFloat(component.GetQuantity(), 'g', 10, 64)
		title := partTitle(part)
		if views[part.GetNumber()] > 1 && len(part.GetClasses()) > 0 {
			title += " (as " + part.GetClasses()[0].GetId() + ")"
		}
		if component.GetUnit() != "" {
			title = component.GetUnit() + " " + title
		} else {
			amount += " x"
		}
		if p.expanded[part.GetKey()] {
			p.hang(indent+amount+" ", title+" (as above)")
			continue
		}
		p.hang(indent+amount+" ", title)
		p.expanded[part.GetKey()] = len(part.GetComponents()) > 0
		p.components(part, level+1)
	}
}

func (p inspectionPage) partList() {
	if len(p.GetParts()) > 0 {
		p.heading("Parts")
	}
	for _, part := range p.GetParts() {
		var rows [][2]string
		for _, class := range part.GetClasses() {
			rows = append(rows, classRow(class))
		}
		for _, key := range part.GetDocuments() {
			rows = append(rows, [2]string{"document", describeDocument(p.documents[key])})
		}
		p.hang("  ", partTitle(part)+within(" (version ", part.GetVersion(), ")"))
		for _, row := range rows {
			p.hang(fmt.Sprintf("    %-10s", row[0]), row[1])
		}
	}
}

// classRow leaves out the systems that only name a KBL element.
func classRow(class *mapperv1.Inspection_Class) [2]string {
	switch element, isKBL := strings.CutPrefix(class.GetSystem(), "KBL "); {
	case !isKBL:
		return [2]string{"class", class.GetId() + within(" (in ", class.GetSystem(), ")")}
	case strings.HasSuffix(element, "_type"):
		return [2]string{"type", class.GetId()}
	default:
		return [2]string{"class", class.GetId()}
	}
}

func documentTitle(document *mapperv1.Inspection_Document) string {
	return cmp.Or(document.GetFileName(), document.GetNumber(), document.GetKey())
}

func describeDocument(d *mapperv1.Inspection_Document) string {
	number := d.GetNumber()
	if number == documentTitle(d) {
		number = ""
	}
	details := listed(", ", number, within("version ", d.GetVersion(), ""), d.GetType(), d.GetDataFormat())
	return documentTitle(d) + within(" (", details, ")") + within(" in ", d.GetLocation(), "")
}

func (p inspectionPage) otherDocuments() {
	shown := map[string]bool{}
	for _, part := range p.GetParts() {
		for _, key := range part.GetDocuments() {
			shown[key] = true
		}
	}
	if len(shown) < len(p.GetDocuments()) {
		p.heading("Documents of no part")
	}
	for _, document := range p.GetDocuments() {
		if !shown[document.GetKey()] {
			p.hang("  - ", describeDocument(document))
		}
	}
}

func (p inspectionPage) relations() {
	if len(p.GetRelations()) > 0 {
		p.heading("File relations")
	}
	for _, r := range p.GetRelations() {
		from, to := documentTitle(p.documents[r.GetRelating()]), documentTitle(p.documents[r.GetRelated()])
		p.hang("  - ", from+" -> "+to+within(" (", listed(": ", r.GetType(), r.GetDescription()), ")"))
	}
}
