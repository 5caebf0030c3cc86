package part21

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/slab"
)

// A decoder caches blocks of the file. Instances that belong together mostly lie together.
const (
	blockSize   = 16 << 10
	cacheBlocks = 512
)

var errEdition3 = errors.New("it refers to another file or to a constant; those references of Part 21 edition 3 are not supported")

// Decoder parses the instances of a file. It is not safe for concurrent use; take one for each goroutine.
type Decoder struct {
	file     *File
	report   *diag.Report
	cache    [cacheBlocks]block
	err      error
	reserved int64
	current  Index
	faulty   map[Index]bool
	hasLone  map[Index]bool // the instances whose lone apostrophe has been reported

	values  Values // of finished lists, since Reset
	pending Values // of the lists being read
	parts   []Part
	texts   slab.Strings
	joined  []byte // a statement that spans blocks
	oneLine []byte // a statement without its line ends
	decoded []byte
	guessed bool
}

type block struct {
	start int64
	data  []byte
}

// NewDecoder returns a decoder that sends faults to report.
func (f *File) NewDecoder(report *diag.Report) *Decoder {
	return &Decoder{file: f, report: report, hasLone: map[Index]bool{}}
}

// Reset reuses the memory of all parts and values decoded so far. Their strings stay valid.
func (d *Decoder) Reset() { d.values, d.parts = d.values[:0], d.parts[:0] }

// Err returns the first failure to read the file or to reserve memory, after which instances decode as empty.
func (d *Decoder) Err() error { return d.err }

// Decode parses an instance. One with a syntax error is reported once, and has no parts.
func (d *Decoder) Decode(i Index) []Part {
	statement := d.read(d.file.entries.at(i))
	if len(statement) > blockSize {
		d.reserve(statement)
	}
	if d.err != nil {
		return nil
	}
	if bytes.IndexByte(statement, '\n') >= 0 || bytes.IndexByte(statement, '\r') >= 0 {
		d.oneLine = withoutLineEnds(d.oneLine[:0], statement)
		statement = d.oneLine
	}
	d.current = i
	_, body, _ := splitInstance(statement)
	parts, err := d.parse(statement, body)
	if err != nil && !d.faulty[i] {
		if d.faulty == nil {
			d.faulty = map[Index]bool{}
		}
		d.faulty[i] = true
		code := diag.StepSyntax
		if errors.Is(err, errEdition3) {
			code = diag.UnsupportedFeature
		}
		d.report.Error(code, diag.Instance(d.file.Name(i)), "%s: %v", strings.Join(d.file.TypeOf(i).Names, " "), err)
	}
	return parts
}

func (d *Decoder) reserve(statement []byte) {
	const perValue = 200 // a Value in two growing lists
	needed := int64(3*len(statement) + perValue*bytes.Count(statement, []byte{','}))
	if reserve := d.file.options.Reserve; reserve != nil && needed > d.reserved && d.err == nil {
		d.err, d.reserved = reserve(needed-d.reserved), needed
	}
}

func (d *Decoder) read(e *entry) []byte {
	start, length := e.offset%blockSize, int64(e.length)
	if start+length > blockSize {
		d.joined = append(d.joined[:0], make([]byte, length)...)
		d.fill(d.joined, e.offset)
		return d.joined
	}
	cached := &d.cache[e.offset/blockSize%cacheBlocks]
	if first := e.offset - start; cached.data == nil || cached.start != first {
		if cached.data == nil {
			cached.data = make([]byte, min(blockSize, d.file.size))
		}
		cached.start = first
		d.fill(cached.data[:min(blockSize, d.file.size-first)], first)
	}
	return cached.data[start : start+length]
}

func (d *Decoder) fill(buffer []byte, offset int64) {
	if n, err := d.file.source.ReadAt(buffer, offset); n < len(buffer) && d.err == nil {
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		d.err = fmt.Errorf("reading the input: %w", err)
	}
}

// parse reads the simple or complex entity at pos. The statement has no line ends.
func (d *Decoder) parse(statement []byte, pos int) ([]Part, error) {
	first := len(d.parts)
	d.pending = d.pending[:0]
	isComplex := pos < len(statement) && statement[pos] == '('
	if isComplex {
		pos = skipBlank(statement, pos+1)
	}
	for more := true; more; more = isComplex && pos < len(statement) && statement[pos] != ')' {
		end := keywordEnd(statement, pos)
		params, next, err := d.list(statement, skipBlank(statement, end))
		if err != nil {
			return nil, err
		}
		d.parts = append(d.parts, Part{Entity: d.entityName(statement[pos:end]), Params: params})
		pos = skipBlank(statement, next)
	}
	if isComplex {
		pos = skipBlank(statement, pos+1)
	}
	if pos != len(statement) {
		return nil, unexpected(statement, pos, "a semicolon")
	}
	return d.parts[first:len(d.parts):len(d.parts)], nil
}

func (d *Decoder) entityName(spelling []byte) string {
	if d.file.Len() > 0 {
		for _, name := range d.file.TypeOf(d.current).Names {
			if name == string(spelling) {
				return name
			}
		}
	}
	return strings.ToUpper(string(spelling))
}

// list reads the list at pos. Open has bounded its depth.
func (d *Decoder) list(statement []byte, pos int) (Values, int, error) {
	if pos >= len(statement) || statement[pos] != '(' {
		return nil, 0, unexpected(statement, pos, `"("`)
	}
	first := len(d.pending)
	pos = skipBlank(statement, pos+1)
	for more := pos >= len(statement) || statement[pos] != ')'; more; {
		end, err := d.value(statement, pos)
		if err != nil {
			return nil, 0, err
		}
		pos = skipBlank(statement, end)
		more = pos < len(statement) && statement[pos] == ','
		if more {
			pos = skipBlank(statement, pos+1)
		} else if pos >= len(statement) || statement[pos] != ')' {
			return nil, 0, unexpected(statement, pos, `"," or ")"`)
		}
	}
	start := len(d.values)
	d.values, d.pending = append(d.values, d.pending[first:]...), d.pending[:first]
	return d.values[start:len(d.values):len(d.values)], pos + 1, nil
}

// value appends the value at pos to d.pending, and returns its end.
func (d *Decoder) value(statement []byte, pos int) (end int, err error) {
	if pos >= len(statement) {
		return 0, unexpected(statement, pos, "a value")
	}
	var value Value
	switch c := statement[pos]; {
	case c == '\'':
		closing, hasLone := scanString(statement, pos)
		end = closing + 1
		if end > len(statement) {
			return 0, errors.New("a string is not closed")
		}
		value = Value{Kind: StringKind, Text: d.text(statement[pos+1 : end-1])}
		if hasLone && !d.hasLone[d.current] {
			d.hasLone[d.current] = true
			d.warn(diag.StepSyntax, fmt.Sprintf("an apostrophe is not doubled; the text is read as %.80q", value.Text))
		}
	case c == '#':
		var ok bool
		value.Kind = RefKind
		value.Name, end, ok = parseName(statement, pos)
		if !ok {
			if keywordEnd(statement, pos+1) > pos+1 {
				return 0, errEdition3
			}
			return 0, unexpected(statement, pos, "an instance name")
		}
	case c == '(':
		value.Kind = ListKind
		value.List, end, err = d.list(statement, pos)
	case c == '$':
		end = pos + 1
	case c == ',' || c == ')': // some writers leave a parameter out instead of writing "$"
		end = pos
	case c == '*':
		value.Kind, end = DerivedKind, pos+1
	case c == '@' || c == '<':
		return 0, errEdition3
	case c == '"' || c == '.' && keywordEnd(statement, pos+1) > pos+1:
		value, end, err = d.delimited(statement, pos)
	case keywordEnd(statement, pos) > pos:
		var inner Values
		nameEnd := keywordEnd(statement, pos)
		inner, end, err = d.list(statement, skipBlank(statement, nameEnd))
		value = *inner.At(0)
		if value.Kind == NumberKind {
			value.Text = strings.ToUpper(d.texts.Make(statement[pos:nameEnd]))
		}
	default:
		value.Kind = NumberKind
		value.Number, end, err = parseNumber(statement, pos)
	}
	d.pending = append(d.pending, value)
	return end, err
}

// delimited reads an enumeration or a binary.
func (d *Decoder) delimited(statement []byte, pos int) (Value, int, error) {
	length := bytes.IndexByte(statement[pos+1:], statement[pos])
	if length < 0 {
		return Value{}, 0, unexpected(statement, pos, "a value")
	}
	if statement[pos] == '"' {
		return Value{Kind: BinaryKind}, pos + length + 2, nil
	}
	text := d.texts.Make(statement[pos+1 : pos+1+length])
	return Value{Kind: EnumKind, Text: strings.ToValidUTF8(strings.ToUpper(text), "?")}, pos + length + 2, nil
}
