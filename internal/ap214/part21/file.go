// Package part21 reads and writes the syntax of STEP files (ISO 10303-21). It knows no schema.
//
// Most of a STEP file is geometry that nobody asks for, so reading has two steps. Open passes over
// the file once, and notes where each instance lies and which types it has. A Decoder then parses
// single instances on demand. The file itself stays on disk.
package part21

import (
	"context"
	"reflect"
	"slices"
	"strconv"
	"sync"

	"golang.org/x/text/encoding"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// Options configure Open.
type Options struct {
	// Encoding is that of raw bytes in strings. Nil means UTF-8 where that is valid, else Windows-1252.
	Encoding encoding.Encoding
	// MaxDepth bounds the nesting of parentheses.
	MaxDepth int
	// Reserve, if set, is told of the further memory that decoding a very long instance will take.
	// Its error becomes that of the Decoder.
	Reserve func(bytes int64) error
}

// Header is what the header section says.
type Header struct {
	Description       string
	Name              string
	TimeStamp         string
	Author            string
	Organization      string
	Preprocessor      string
	OriginatingSystem string
	Schemas           []string
}

// Index is the position of an instance among those of its file, from 0.
type Index int32

// File is an indexed STEP file. It is safe for concurrent use.
type File struct {
	Header Header

	positions
	size      int64
	options   Options
	entries   column[entry]
	types     []*Type
	reserving sync.Mutex
}

func (f *File) reserve(bytes int64) error {
	if f.options.Reserve == nil {
		return nil
	}
	f.reserving.Lock()
	defer f.reserving.Unlock()
	return f.options.Reserve(bytes)
}

// Type is a set of entity names that some instance has.
type Type struct {
	// Names has one member for a simple instance, and is sorted for a complex one.
	Names []string
	// Instances are in file order.
	Instances []Index
	spelling  string
	// follower is the kind of the instance after the latest one of this type.
	follower int32
}

// Has reports whether the type includes one of the entity names.
func (t *Type) Has(names ...string) bool {
	for _, name := range t.Names {
		if slices.Contains(names, name) {
			return true
		}
	}
	return false
}

type entry struct {
	name   uint64
	length uint32
	kind   int32 // into File.types
}

// Len is the number of instances.
func (f *File) Len() int { return f.entries.count }

// Types returns the types in the order of their first instances.
func (f *File) Types() []*Type { return f.types }

// TypeOf returns the type of an instance.
func (f *File) TypeOf(i Index) *Type { return f.types[f.entries.at(i).kind] }

// Name returns the name of an instance as the file spells it, such as "#12".
func (f *File) Name(i Index) string { return string(f.AppendName(make([]byte, 0, 24), i)) }

// Number returns the name of an instance as Value.Name has it.
func (f *File) Number(i Index) uint64 { return f.entries.at(i).name }

// AppendName appends the name of an instance.
func (f *File) AppendName(out []byte, i Index) []byte {
	return strconv.AppendUint(append(out, '#'), f.entries.at(i).name, 10)
}

// Select returns the instances that have one of the entity names, in file order. The caller must
// not change the result.
func (f *File) Select(names ...string) []Index {
	var selected []Index
	merged := false
	for _, t := range f.types {
		switch {
		case !t.Has(names...):
		case selected == nil:
			selected = slices.Clip(t.Instances)
		default:
			selected, merged = append(selected, t.Instances...), true
		}
	}
	if merged {
		slices.Sort(selected)
	}
	return selected
}

func (f *File) listInstances() {
	counts := make([]int, len(f.types))
	for i := range Index(f.Len()) {
		counts[f.entries.at(i).kind]++
	}
	for kind, t := range f.types {
		t.Instances = make([]Index, 0, counts[kind])
	}
	for i := range Index(f.Len()) {
		t := f.types[f.entries.at(i).kind]
		t.Instances = append(t.Instances, i)
	}
}

// indexNames returns the instances that repeat an earlier one.
func (f *File) indexNames(ctx context.Context, highest uint64, report *diag.Report) map[Index]bool {
	if highest < uint64(4*f.Len()+1024) {
		f.dense = slab.Touched[Index](int(highest) + 1)
	} else {
		f.sparse = make(map[uint64]Index, f.Len())
	}
	isRepeat, decoder := map[Index]bool{}, f.NewDecoder(nil)
	lines := lineCounter{source: f.source}
	placeOf := func(i Index) diag.Place { // the name alone would lead to the first instance
		place := lines.place(*f.offsets.at(i))
		place.Instance = f.Name(i)
		return place
	}
	for i := range Index(f.Len()) {
		name := f.entries.at(i).name
		first, taken := f.Find(name)
		switch {
		case taken && ctx.Err() != nil: // only a repeat is costly
			return nil
		case taken && decoder.areEqual(first, i):
			isRepeat[i] = true
			report.Warn(diag.DuplicateID, placeOf(i), "the file has this instance twice, alike; it is read once")
		case taken:
			report.Error(diag.DuplicateID, placeOf(i), "two instances have this name")
		case f.dense != nil:
			f.dense[name] = i + 1
		default:
			f.sparse[name] = i
		}
	}
	return isRepeat
}

func (d *Decoder) areEqual(a, b Index) bool {
	d.Reset()
	first := d.Decode(a)
	return first != nil && reflect.DeepEqual(first, d.Decode(b))
}
