package carry

import "strconv"

// name is that of an element, as a node in the tree of all names so far. There are few different ones, so each is made once.
// The zero name is the root.
type name struct {
	text, last, nativeText string
	elements, members      []*name
}

// element returns the name of an element in this one.
func (n *name) element(last string) *name {
	for _, known := range n.elements {
		if known.last == last {
			return known
		}
	}
	made := &name{text: last, last: last}
	if n.text != "" {
		made.text = n.text + "/" + last
	}
	n.elements = append(n.elements, made)
	return made
}

// member returns the name of member i, from 0, of this list.
func (n *name) member(i int) *name {
	for len(n.members) <= i {
		n.members = append(n.members, &name{text: n.text + "[" + strconv.Itoa(len(n.members)+1) + "]"})
	}
	return n.members[i]
}

// native returns the text with nativeSuffix.
func (n *name) native() string {
	if n.nativeText == "" {
		n.nativeText = n.text + nativeSuffix
	}
	return n.nativeText
}
