package kbl

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
)

// Namespace is that of KBL 2.3, 2.4 and 2.5 alike.
const Namespace = "http://www.prostep.org/Car_electric_container/KBL2.3/KBLSchema"

var (
	oldNamespace = regexp.MustCompile(`(?i)KBL_?(1\.\d|2\.[0-2])\b`)
	oldVersion   = regexp.MustCompile(`^\D*(1\.\d|2\.[0-2])\b`)
)

// checkRoot refuses, by name, XML that is not KBL 2.3 or later.
func (r *reader) checkRoot(version string) error {
	namespace, name := r.namespaces.resolve(r.scanner.Name)
	r.namespaces.root, r.namespaces.foreignDefault = namespace, 0
	old := oldNamespace.FindStringSubmatch(namespace)
	if old == nil && namespace != Namespace {
		old = oldVersion.FindStringSubmatch(version)
	}
	switch {
	case name == "VecContent":
		return r.report.Refuse(diag.UnsupportedFormat, r.here(""), "this is a VEC file (VDA 4968), not KBL; export KBL instead")
	case name != "KBL_container":
		return r.report.Refuse(diag.UnsupportedFormat, r.here(""), "this is XML with the root <%s>, not KBL, whose root is <KBL_container>",
			r.scanner.Name)
	case old != nil:
		return r.report.Refuse(diag.UnsupportedFormat, r.here(""), "this is KBL %s; only KBL 2.3, 2.4 and 2.5 are read", old[1])
	case namespace != "" && namespace != Namespace:
		r.report.Warn(diag.OtherSchema, r.here(""), "the namespace %q is not KBL's; the file is read as KBL 2.5", namespace)
	}
	return nil
}

// namespaces tracks the prefixes in scope, to tell KBL's elements from those of extensions.
type namespaces struct {
	root     string // the namespace of the root element
	current  map[string]string
	shadowed []binding
	// foreignDefault is the depth from which the default namespace may be another than KBL's, or 0.
	foreignDefault int
}

// binding is what a prefix meant before the element at a depth declared it.
type binding struct {
	prefix, namespace string
	depth             int
}

// enter takes note of the element that has just started.
func (n *namespaces) enter(scanner *xmlscan.Scanner) {
	depth := scanner.Depth()
	for len(n.shadowed) > 0 && n.shadowed[len(n.shadowed)-1].depth >= depth {
		last := n.shadowed[len(n.shadowed)-1]
		n.current[last.prefix], n.shadowed = last.namespace, n.shadowed[:len(n.shadowed)-1]
	}
	if n.foreignDefault >= depth {
		n.foreignDefault = 0
	}
	for _, attribute := range scanner.Attributes {
		if attribute.Name == "xmlns" || strings.HasPrefix(attribute.Name, "xmlns:") {
			n.declare(strings.TrimPrefix(attribute.Name[len("xmlns"):], ":"), attribute.Value, depth)
		}
	}
}

func (n *namespaces) declare(prefix, namespace string, depth int) {
	if n.current == nil {
		n.current = map[string]string{}
	}
	n.shadowed = append(n.shadowed, binding{prefix, n.current[prefix], depth})
	n.current[prefix] = namespace
	if prefix == "" && n.foreignDefault == 0 {
		n.foreignDefault = depth
	}
}

func (n *namespaces) resolve(name string) (namespace, local string) {
	prefix, local := splitName(name)
	return n.current[prefix], local
}

// isSchemaInstance reports whether a prefix is that of xsi:type. Some exporters do not declare it.
func (n *namespaces) isSchemaInstance(prefix string) bool {
	namespace := n.current[prefix]
	return prefix != "" && strings.HasSuffix(namespace, "/XMLSchema-instance") || prefix == "xsi" && namespace == ""
}

func splitName(name string) (prefix, local string) {
	if prefix, local, found := strings.Cut(name, ":"); found {
		return prefix, local
	}
	return "", name
}

// differFromRoot reports whether an element between the root and a depth has declared a prefix.
func (n *namespaces) differFromRoot(depth int) bool {
	return slices.ContainsFunc(n.shadowed, func(b binding) bool { return b.depth > 1 && b.depth < depth })
}
