package part21

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

const (
	windowSize = 1 << 20
	// longestStatement bounds the memory that an unclosed string or comment can claim.
	longestStatement = 128 << 20
)

type indexer struct {
	file     *File
	report   *diag.Report
	decoder  *Decoder
	lines    lineCounter
	section  section
	sawData  bool
	highest  uint64
	kinds    map[string]int32
	spelling []byte
	window   []byte
	// latest is the type of the latest instance.
	latest *Type
	// position is where the next statement is looked for.
	position int64
	// isAhead is true for an indexer that has begun in the middle of the file. It stops at all but sound instances.
	isAhead bool
}

// Open indexes a file. Faults in the input are reported, and the error is then diag.ErrRefused.
func Open(ctx context.Context, source io.ReaderAt, size int64, options Options, report *diag.Report) (*File, error) {
	file := &File{positions: positions{source: source}, size: size, options: options}
	x := newIndexer(file, report)
	if err := x.indexInParts(ctx); err != nil {
		return nil, err
	}
	if !x.sawData {
		return nil, report.Refuse(diag.StepSyntax, diag.Place{}, "the file has no DATA section")
	}
	var repeats map[Index]bool
	parallel.Do(file.listInstances, func() { repeats = file.indexNames(ctx, x.highest, report) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, t := range file.types {
		if len(repeats) > 0 {
			t.Instances = slices.DeleteFunc(t.Instances, func(i Index) bool { return repeats[i] })
		}
	}
	return file, nil
}

func newIndexer(file *File, report *diag.Report) *indexer {
	return &indexer{
		file:    file,
		report:  report,
		decoder: file.NewDecoder(nil),
		lines:   lineCounter{source: file.source},
		kinds:   map[string]int32{},
	}
}

// indexUpTo goes on to the first statement that begins at or after an offset, or to the end of the file.
func (x *indexer) indexUpTo(ctx context.Context, limit int64) error {
	source, size := x.file.source, x.file.size
	if x.window == nil {
		x.window = make([]byte, min(windowSize, size))
	}
	for x.section != afterEnd && x.position < limit {
		if err := ctx.Err(); err != nil {
			return err
		}
		base := x.position
		n, err := source.ReadAt(x.window[:min(int64(len(x.window)), size-base)], base)
		if err != nil && !errors.Is(err, io.EOF) {
			return fmt.Errorf("reading the input: %w", err)
		}
		data := x.window[:n]
		err = x.statements(data, limit)
		switch used := int(x.position - base); {
		case err != nil || x.position >= limit:
			return err
		case x.section == afterEnd:
			x.checkTrailer(data[used:], x.position)
		case n < len(x.window) || base+int64(n) == size:
			start := skipBlank(data, used)
			return x.unfinished(data[start:], base+int64(start))
		case used == 0 && (len(x.window) >= longestStatement || x.isAhead):
			return x.refuse(diag.TooLarge, base,
				"a statement is longer than the limit of %d MiB, or a string or comment is not closed", longestStatement>>20)
		case used == 0:
			x.window = make([]byte, 2*len(x.window))
		}
	}
	return nil
}

// statements indexes the whole statements in data, which begins at the position, and moves that on.
func (x *indexer) statements(data []byte, limit int64) error {
	base := x.position
	for x.section != afterEnd {
		start := skipBlank(data, int(x.position-base))
		offset := base + int64(start)
		if offset >= limit && start < len(data) {
			x.position = offset
			return nil
		}
		if length := x.usualInstance(data[start:], offset); length > 0 {
			x.position = offset + int64(length) + 1
			continue
		}
		end, outcome := statementEnd(data, start, x.file.options.MaxDepth, false)
		var err error
		switch {
		case outcome == incomplete:
			return nil
		case x.isAhead && (outcome != wellFormed || data[start] != '#'):
			err = errNoInstance
		case outcome == tooDeep:
			err = x.refuse(diag.TooDeep, base+int64(end), "lists nest deeper than the limit of %d (--max-depth)", x.file.options.MaxDepth)
		case outcome != wellFormed:
			err = x.malformed(data[start:end], offset, outcome)
		case x.section == inData && data[start] == '#':
			err = x.instance(data[start:end], offset)
		default:
			err = x.keyword(data[start:end], offset)
		}
		if err != nil {
			return err
		}
		x.position = base + int64(end) + 1
	}
	return nil
}

// unfinished refuses the last statement of a file, which has no end.
func (x *indexer) unfinished(rest []byte, offset int64) error {
	if at := suspectApostrophe(rest); at >= 0 && bytes.Contains(rest[at:], []byte("END-ISO-10303-21")) {
		return x.refuseApostrophe(rest, offset, at)
	}
	return x.refuse(diag.CutOff, offset, "the file ends without END-ISO-10303-21; it is cut off, or a string or comment is not closed")
}

func (x *indexer) refuseApostrophe(statement []byte, offset int64, at int) error {
	return x.refuse(diag.StepSyntax, offset+int64(at),
		"the strings of %s cannot be told apart: an apostrophe is missing, or is not doubled", excerpt(statement))
}

func (x *indexer) malformed(statement []byte, offset int64, outcome shape) error {
	if bytes.Contains(statement, []byte("&SCOPE")) {
		return x.refuse(diag.UnsupportedFeature, offset, "the file uses &SCOPE blocks, which are not supported")
	}
	if at := suspectApostrophe(statement); at >= 0 {
		return x.refuseApostrophe(statement, offset, at)
	}
	if outcome == runsOn {
		return x.refuse(diag.StepSyntax, offset, "%s runs into the next instance: a semicolon or an apostrophe is missing", excerpt(statement))
	}
	return x.refuse(diag.StepSyntax, offset, "the parentheses of %s do not match, or an apostrophe is missing", excerpt(statement))
}

func (x *indexer) instance(statement []byte, offset int64) error {
	name, body, ok := splitInstance(statement)
	if ok {
		x.spelling, ok = appendTypeNames(x.spelling[:0], statement, body)
	}
	if !ok { // a line may end anywhere, even inside a name
		joined := withoutLineEnds(nil, statement)
		name, body, ok = splitInstance(joined)
		if ok {
			x.spelling, ok = appendTypeNames(x.spelling[:0], joined, body)
		}
	}
	if !ok {
		return x.refuse(diag.StepSyntax, offset, "%s is not of the form #1=ENTITY(...)", excerpt(statement))
	}
	file := x.file
	if file.Len() == math.MaxInt32-1 {
		return x.refuse(diag.TooLarge, offset, "the file has more than %d instances", file.Len())
	}
	kind, known := x.kinds[string(x.spelling)]
	if !known {
		kind = x.newKind(string(x.spelling))
	}
	x.add(entry{name: name, length: uint32(len(statement)), kind: kind}, offset)
	return nil
}

func (x *indexer) add(e entry, offset int64) {
	x.file.offsets.add(offset)
	x.file.entries.add(e)
	x.highest, x.latest = max(x.highest, e.name), x.file.types[e.kind]
}

// usualInstance is the quick way for a sound, simple instance of a known type. It returns the length
// of the one that data begins with, or 0 if that is any other statement.
func (x *indexer) usualInstance(data []byte, offset int64) (length int) {
	if x.section != inData || x.latest == nil || len(data) == 0 || data[0] != '#' || x.file.Len() == math.MaxInt32-1 {
		return 0
	}
	name, body, ok := splitInstance(data)
	if !ok {
		return 0
	}
	kind := x.latest.follower
	if !opensWith(data[body:], x.file.types[kind].spelling) {
		if kind, ok = x.kinds[string(data[body:keywordEnd(data, body)])]; !ok {
			return 0
		}
	}
	t := x.file.types[kind]
	if len(t.Names) > 1 || !opensWith(data[body:], t.spelling) {
		return 0
	}
	length, outcome := statementEnd(data, body+len(t.spelling), x.file.options.MaxDepth, true)
	if outcome != wellFormed {
		return 0
	}
	x.latest.follower = kind
	x.add(entry{name: name, length: uint32(length), kind: kind}, offset)
	return length
}

func (x *indexer) newKind(spelling string) int32 {
	names := strings.Fields(strings.ToUpper(spelling))
	slices.Sort(names)
	x.kinds[spelling] = int32(len(x.file.types))
	x.file.types = append(x.file.types, &Type{Names: names, spelling: spelling})
	return x.kinds[spelling]
}

// splitInstance reads "#name=", and returns where the entity begins.
func splitInstance(statement []byte) (name uint64, body int, ok bool) {
	name, pos, ok := parseName(statement, 0)
	pos = skipBlank(statement, pos)
	if !ok || pos == len(statement) || statement[pos] != '=' {
		return 0, 0, false
	}
	return name, skipBlank(statement, pos+1), true
}

// appendTypeNames appends the entity names of the instance whose body begins at pos.
func appendTypeNames(out, statement []byte, pos int) ([]byte, bool) {
	isComplex := pos < len(statement) && statement[pos] == '('
	if isComplex {
		pos = skipBlank(statement, pos+1)
	}
	for {
		end := keywordEnd(statement, pos)
		open := skipBlank(statement, end)
		if end == pos || open == len(statement) || statement[open] != '(' {
			return out, false
		}
		out = append(out, statement[pos:end]...)
		if !isComplex {
			return out, true
		}
		pos = skipBlank(statement, listEnd(statement, open))
		if pos < len(statement) && statement[pos] == ')' {
			return out, true
		}
		out = append(out, ' ')
	}
}

func (x *indexer) refuse(code diag.Code, offset int64, format string, args ...any) error {
	return x.report.Refuse(code, x.lines.place(offset), format, args...)
}
