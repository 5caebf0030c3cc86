package cli

import (
	"cmp"
	"strconv"
	"strings"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// This file has the sections of an inspection about the harness as a whole, and what can be chosen in it.

func metres(millimetres float64) string {
	return strconv.FormatFloat(millimetres/1000, 'f', 3, 64) + " m"
}

func (p inspectionPage) summary() {
	t := p.GetTotals()
	if t == nil {
		return
	}
	var rows [][2]string
	if roots := p.GetRoots(); len(roots) > 0 {
		root := p.parts[roots[0]]
		rows = append(rows, [2]string{"Harness", partTitle(root) + within(" (version ", root.GetVersion(), ")")})
	}
	rows = append(rows,
		[2]string{"Routes", count(uint64(t.GetSegments()), "segment") + ", " + metres(t.GetRouteLengthMm())},
		[2]string{"Wires", count(uint64(t.GetWires()), "wire") + ", " + metres(t.GetWireLengthMm())},
		[2]string{"Wiring", count(uint64(t.GetConnections()), "connection") + ", " + count(uint64(t.GetConnectors()), "connector")},
	)
	if modules := len(p.GetModules()); modules > 0 {
		rows = append(rows, [2]string{"Variants", strings.Join([]string{
			count(uint64(modules), "module"),
			count(uint64(len(p.GetFamilies())), "family"),
			count(uint64(len(p.GetConfigurations())), "configuration"),
			count(uint64(len(p.GetOptionCodes())), "option code"),
		}, ", ")})
	}
	p.heading("Summary")
	p.table(rows)
}

func choiceTitle(number, key, description string) string {
	return cmp.Or(number, "(no number)") + " (" + key + ")" + within("  ", description, "")
}

func (p inspectionPage) variants() {
	if len(p.GetConfigurations()) > 0 {
		p.heading("Configurations (--configuration)")
	}
	for _, c := range p.GetConfigurations() {
		p.hang("  ", choiceTitle(c.GetNumber(), c.GetKey(), c.GetDescription())+": "+count(uint64(len(c.GetModules())), "module"))
	}
	if len(p.GetOptionCodes()) > 0 {
		p.heading("Option codes (--options)")
		p.hang("  ", strings.Join(p.GetOptionCodes(), " "))
	}
	members := map[string][]*mapperv1.Inspection_Module{}
	for _, family := range p.GetFamilies() {
		members[family.GetKey()] = nil
	}
	for _, module := range p.GetModules() {
		family := module.GetFamily()
		if _, isFamily := members[family]; !isFamily {
			family = ""
		}
		members[family] = append(members[family], module)
	}
	if len(p.GetModules()) > 0 {
		p.heading("Modules (--modules)")
	}
	p.moduleList("  ", members[""])
	for _, family := range p.GetFamilies() {
		p.hang("  Family ", listed("  ", family.GetName(), family.GetDescription()))
		p.moduleList("    ", members[family.GetKey()])
	}
}

func (p inspectionPage) moduleList(indent string, modules []*mapperv1.Inspection_Module) {
	for _, module := range modules {
		p.hang(indent, choiceTitle(module.GetNumber(), module.GetKey(), module.GetDescription()))
		if module.GetExpression() != "" {
			p.hang(indent+"  if ", module.GetExpression())
		}
	}
}
