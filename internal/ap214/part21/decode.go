package part21

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/slab"
)

// A decoder caches blocks of the file, a power of two of them. Instances that belong together mostly lie together.
const (
	blockSize    = 16 << 10
	cacheBlocks  = 512
	branchBlocks = 16
)

var errEdition3 = errors.New("it refers to another file or to a constant; those references of Part 21 edition 3 are not supported")

// Decoder parses the instances of a file. It is not safe for concurrent use; take one for each goroutine.
type Decoder struct {
	file     *File
	report   *diag.Report
	cache    []block
	err      error
	reserved int64
	current  Index
	faulty   map[Index]bool
	hasLone  map[Index]bool // the instances whose lone apostrophe has been reported

	// levels has the values since Reset by their depth, so that those of a list lie together.
	levels []Values
	// recent has first parameters by their hash. They are mostly names, of which there are few.
	recent  [1024]string
	parts   []Part
	texts   slab.Strings
	joined  []byte // a statement that spans blocks
	oneLine []byte // a statement without its line ends
	decoded []byte
	// guessedAt is the first instance for which the encoding was guessed.
	guessedAt         Index
	guessed, isBranch bool
}

type block struct {
	start int64
	data  []byte
}

// NewDecoder returns a decoder that sends faults to report.
func (f *File) NewDecoder(report *diag.Report) *Decoder {
	return &Decoder{file: f, report: report, hasLone: map[Index]bool{}, cache: make([]block, cacheBlocks)}
}

// Reset reuses the memory of all parts and values decoded so far. Their strings stay valid.
func (d *Decoder) Reset() {
	d.parts = d.parts[:0]
	for depth := range d.levels {
		d.levels[depth] = d.levels[depth][:0]
	}
}

// Branch returns a decoder for instances that lie together, to be used beside this one until Join.
func (d *Decoder) Branch(report *diag.Report) *Decoder {
	branch := d.file.NewDecoder(report)
	branch.cache, branch.isBranch = branch.cache[:branchBlocks], true
	return branch
}

// Join takes over the failure of a branch, and what is reported only once for a file.
func (d *Decoder) Join(branch *Decoder) {
	d.err = cmp.Or(d.err, branch.err)
	if branch.guessed {
		d.noteGuess(branch.guessedAt)
	}
}

// Err returns the first failure to read the file or to reserve memory, after which instances decode as empty.
func (d *Decoder) Err() error { return d.err }

// Decode parses an instance. One with a syntax error is reported once, and has no parts.
func (d *Decoder) Decode(i Index) []Part {
	statement := d.read(*d.file.offsets.at(i), int64(d.file.entries.at(i).length))
	if len(statement) > blockSize {
		d.prepareFor(statement)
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

// prepareFor makes room for a long statement, which mostly is one long list.
func (d *Decoder) prepareFor(statement []byte) {
	const perValue = 200 // a Value in a growing list
	values := bytes.Count(statement, []byte{','})
	if needed := int64(3*len(statement) + perValue*values); needed > d.reserved && d.err == nil {
		d.err, d.reserved = d.file.reserve(needed-d.reserved), needed
	}
	for len(d.levels) < 2 {
		d.levels = append(d.levels, nil)
	}
	if d.err == nil && cap(d.levels[1])-len(d.levels[1]) < values {
		d.levels[1] = slab.Touched[Value](max(values, 2*cap(d.levels[1])))[:0] // the lists so far keep their memory
	}
}

func (d *Decoder) read(offset, length int64) []byte {
	start := offset % blockSize
	if start+length > blockSize {
		d.joined = append(d.joined[:0], make([]byte, length)...)
		d.fill(d.joined, offset)
		return d.joined
	}
	cached := &d.cache[offset/blockSize&int64(len(d.cache)-1)]
	if first := offset - start; cached.data == nil || cached.start != first {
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
	isComplex := pos < len(statement) && statement[pos] == '('
	if isComplex {
		pos = skipBlank(statement, pos+1)
	}
	for more := true; more; more = isComplex && pos < len(statement) && statement[pos] != ')' {
		name, end := d.entityName(statement, pos)
		params, next, err := d.list(statement, skipBlank(statement, end), 0)
		if err != nil {
			return nil, err
		}
		d.parts = append(d.parts, Part{Entity: name, Params: params})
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

// entityName reads the keyword at pos.
func (d *Decoder) entityName(statement []byte, pos int) (name string, end int) {
	if d.file.Len() > 0 {
		for _, name := range d.file.TypeOf(d.current).Names {
			if opensWith(statement[pos:], name) {
				return name, pos + len(name)
			}
		}
	}
	end = keywordEnd(statement, pos)
	return strings.ToUpper(string(statement[pos:end])), end
}

// list reads the list at pos. Open has bounded its depth.
func (d *Decoder) list(statement []byte, pos, depth int) (Values, int, error) {
	if pos >= len(statement) || statement[pos] != '(' {
		return nil, 0, unexpected(statement, pos, `"("`)
	}
	if depth == len(d.levels) {
		d.levels = append(d.levels, Values{})
	}
	first := len(d.levels[depth])
	pos = skipBlank(statement, pos+1)
	for more := pos >= len(statement) || statement[pos] != ')'; more; {
		d.levels[depth] = append(d.levels[depth], Value{})
		last := len(d.levels[depth]) - 1
		end, err := d.value(&d.levels[depth][last], statement, pos, depth, depth == 0 && last == first)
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
	return slices.Clip(d.levels[depth][first:]), pos + 1, nil
}

// value reads the one at pos, and returns its end.
func (d *Decoder) value(value *Value, statement []byte, pos, depth int, isFirst bool) (end int, err error) {
	if pos >= len(statement) {
		return 0, unexpected(statement, pos, "a value")
	}
	switch c := statement[pos]; {
	case c == '\'':
		value.Kind = StringKind
		value.Text, end, err = d.string(statement, pos, isFirst)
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
		value.List, end, err = d.list(statement, pos, depth+1)
	case c == '$':
		end = pos + 1
	case c == ',' || c == ')': // some writers leave a parameter out instead of writing "$"
		end = pos
	case c == '*':
		value.Kind, end = DerivedKind, pos+1
	case c == '@' || c == '<':
		return 0, errEdition3
	case c == '"' || c == '.' && keywordEnd(statement, pos+1) > pos+1:
		*value, end, err = d.delimited(statement, pos)
	case keywordEnd(statement, pos) > pos:
		var inner Values
		nameEnd := keywordEnd(statement, pos)
		inner, end, err = d.list(statement, skipBlank(statement, nameEnd), depth+1)
		*value = *inner.At(0)
		if value.Kind == NumberKind {
			value.Text = strings.ToUpper(d.recentText(statement[pos:nameEnd]))
		}
	default:
		value.Kind = NumberKind
		value.Number, end, err = parseNumber(statement, pos)
	}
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
	text := d.recentText(statement[pos+1 : pos+1+length])
	return Value{Kind: EnumKind, Text: strings.ToValidUTF8(strings.ToUpper(text), "?")}, pos + length + 2, nil
}
