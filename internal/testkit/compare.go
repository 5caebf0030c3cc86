package testkit

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	gocmp "github.com/google/go-cmp/cmp"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// DiffKBL returns how two containers differ, or "". It minds every value exactly, but not the order
// of top-level objects, occurrences and sets of references, nor the ids of nested objects that
// nothing can point at.
func DiffKBL(want, got *kblv1.KblContainer) string {
	a, b := lines(nil, schema.Of(want), "", true), lines(nil, schema.Of(got), "", true)
	if slices.Equal(a, b) {
		return ""
	}
	return gocmp.Diff(a, b)
}

func lines(out []string, object schema.Object, path string, keyed bool) []string {
	if keyed || object.Class.Referable {
		path += "#" + object.ID()
	}
	out = append(out, path+" is a "+object.Class.Name)
	if container, isRoot := object.Message.(*kblv1.KblContainer); isRoot {
		out = append(out, "version_id "+container.GetVersionId())
	}
	for _, field := range object.Class.Fields {
		name := path + "/" + field.Name
		switch {
		case field.Len(object) == 0:
		case field.Kind == schema.Child:
			children := field.Children(object)
			holds := slices.Contains([]string{"KBL_container", "Harness", "Assembly_part"}, object.Class.Name) &&
				schema.Named("Component").Field(field.Name) == nil
			if holds {
				slices.SortFunc(children, func(a, b schema.Object) int { return cmp.Compare(a.ID(), b.ID()) })
			}
			for i, child := range children {
				if holds {
					out = lines(out, child, name, true)
				} else {
					out = lines(out, child, name+"["+strconv.Itoa(i)+"]", false)
				}
			}
		case field.Kind == schema.References && !field.Ordered:
			ids := bytes.Split(field.AppendValue(nil, object), []byte(" "))
			slices.SortFunc(ids, bytes.Compare)
			out = append(out, name+" = "+string(bytes.Join(ids, []byte(" "))))
		default:
			out = append(out, name+" = "+string(field.AppendValue(nil, object)))
		}
	}
	return out
}
