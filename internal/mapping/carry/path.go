// Package carry is the one mechanism for KBL values that AP214 has no place for.
//
// It knows no particular field. On the way to AP214, Differ compares each KBL object with what the
// native mapping gives back for it, and lists the difference as named values. On the way back,
// Restorer applies them. A value that replaces a native reading comes with that reading, and
// applies only while the reading is the same: an edit wins.
//
// The names are a stored format, described in docs/carried-values.md.
package carry

import (
	"encoding/binary"
	"strconv"
	"strings"

	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// Qualifiers that may end a name.
const (
	// nativeSuffix marks what the native mapping gave for the element when the file was written.
	nativeSuffix = " (native)"
	// surplusSuffix marks a child that the native mapping gives, but that the KBL did not have.
	surplusSuffix = " (surplus)"
	// digestSuffix marks which of several native children with one identity is meant, and
	// surplusDigestSuffix which of them are surplus.
	digestSuffix        = " (digest)"
	surplusDigestSuffix = " (surplus digest)"
	// writtenSuffix marks a fact about the object when the file was written. It is no element.
	writtenSuffix = " (written)"
	// partInfix precedes the number of a further piece of a value too long for one STEP string.
	partInfix = " (part "
)

const idName = "id"

type qualifier uint8

const (
	unqualified qualifier = iota
	native
	surplus
	digest
	surplusDigest
)

var qualifiers = [...]string{native: nativeSuffix, surplus: surplusSuffix, digest: digestSuffix, surplusDigest: surplusDigestSuffix}

// step is one element of a path. Position counts from 1, and is 0 where there is none.
type step struct {
	element  string
	position int
}

type path struct {
	name      string
	steps     []step
	qualifier qualifier
	// order sorts as the steps do, by element and then by position.
	order string
}

func parsePath(name string) *path {
	parsed := &path{name: name}
	for q := native; int(q) < len(qualifiers); q++ {
		if stem, found := strings.CutSuffix(name, qualifiers[q]); found {
			name, parsed.qualifier = stem, q
			break
		}
	}
	var order []byte
	for text := range strings.SplitSeq(name, "/") {
		element, digits, _ := strings.Cut(strings.TrimSuffix(text, "]"), "[")
		position, _ := strconv.Atoi(digits)
		parsed.steps = append(parsed.steps, step{element, position})
		order = append(order, strings.ReplaceAll(element, "\x00", "\x00\xff")+"\x00\x00"...)
		order = binary.BigEndian.AppendUint64(order, uint64(position)^1<<63)
	}
	parsed.order = string(order)
	return parsed
}

// without returns list with one of each member of other removed.
func without(list, other []string) []string {
	if len(other) == 0 || len(list) == 0 {
		return list
	}
	counts := make(map[string]int, len(other))
	for _, id := range other {
		counts[id]++
	}
	var rest []string
	for _, id := range list {
		counts[id]--
		if counts[id] < 0 {
			rest = append(rest, id)
		}
	}
	return rest
}

func isNumeric(field *schema.Field) bool {
	return field.Kind == schema.Number || field.Kind == schema.Numbers
}

func isSet(field *schema.Field) bool { return field.Kind == schema.References && !field.Ordered }
