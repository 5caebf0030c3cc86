package part21

import (
	"fmt"
	"io"
	"slices"
	"strconv"
)

// Param is a parameter to write: one of the types below.
type Param interface{ isParam() }

type (
	// Ref points at an instance that has been written. The zero Ref is "$".
	Ref uint32
	// String is any text.
	String string
	// Optional is a String, or "$" if Text is nil.
	Optional struct{ Text *string }
	// Real must be finite.
	Real float64
	// Fixed is a Real that is rounded to eight decimals, which is shorter and quicker to write.
	Fixed float64
	// FixedPoint is a list of three Fixed.
	FixedPoint [3]float64
	// Integer is a whole number.
	Integer int
	// Literal is written as it is: "$", "*" or an enumeration with its dots.
	Literal string
	// Refs is a list of instances.
	Refs []Ref
	// Reals is a list of finite numbers.
	Reals []float64
	// Integers is a list of whole numbers.
	Integers []int32
	// Typed is a parameter with the name of its type. In Complex it is one entity with its parameters.
	Typed struct {
		Type   string
		Params []Param
	}
)

// Parameters without a value.
const (
	Unset   Literal = "$"
	Derived Literal = "*"
)

func (Ref) isParam()        {}
func (String) isParam()     {}
func (Optional) isParam()   {}
func (Real) isParam()       {}
func (Fixed) isParam()      {}
func (FixedPoint) isParam() {}
func (Integer) isParam()    {}
func (Literal) isParam()    {}
func (Refs) isParam()       {}
func (Reals) isParam()      {}
func (Integers) isParam()   {}
func (Typed) isParam()      {}

// As wraps parameters in the name of a type or entity.
func As(name string, params ...Param) Typed { return Typed{name, params} }

const (
	flushSize   = 128 << 10
	refsPerLine = 16
)

// Writer writes a file with one DATA section, and names instances from #1 up.
type Writer struct {
	out    io.Writer
	buffer []byte
	last   Ref
	// branched is the instance before the first of a branch.
	branched Ref
	cut      int
	err      error
}

// NewWriter writes the header.
func NewWriter(out io.Writer, header Header) *Writer {
	w := &Writer{out: out, buffer: []byte("ISO-10303-21;\nHEADER;\n")}
	list := func(text string) Typed { return As("", String(text)) }
	schemas := As("")
	for _, schema := range header.Schemas {
		schemas.Params = append(schemas.Params, String(schema))
	}
	for _, entity := range []Typed{
		As("FILE_DESCRIPTION", list(header.Description), String("2;1")),
		As("FILE_NAME", String(header.Name), String(header.TimeStamp), list(header.Author), list(header.Organization),
			String(header.Preprocessor), String(header.OriginatingSystem), String("")),
		As("FILE_SCHEMA", schemas),
	} {
		w.buffer = append(w.appendEntity(w.buffer, entity.Type, entity.Params), ";\n"...)
	}
	w.buffer = append(w.buffer, "ENDSEC;\nDATA;\n"...)
	return w
}

// Add writes a simple instance.
func (w *Writer) Add(entity string, params ...Param) Ref {
	w.begin()
	w.buffer = w.appendEntity(w.buffer, entity, params)
	return w.end()
}

// Complex writes a complex instance. The parts must be in alphabetical order.
func (w *Writer) Complex(parts ...Typed) Ref {
	w.begin()
	w.buffer = append(w.buffer, '(')
	for _, part := range parts {
		w.buffer = w.appendEntity(w.buffer, part.Type, part.Params)
	}
	w.buffer = append(w.buffer, ')')
	return w.end()
}

// Last is the latest instance.
func (w *Writer) Last() Ref { return w.last }

// Branch empties a writer that has no file, and has it name instances from the one after some other.
// It holds them until Join. The zero Writer is such a one.
func (w *Writer) Branch(after Ref) {
	*w = Writer{buffer: slices.Grow(w.buffer[:0], flushSize), branched: after, last: after}
}

// Join writes what a branch holds. The instances before it must have been written, and no more.
func (w *Writer) Join(branch *Writer) error {
	if branch.branched != w.last {
		panic(fmt.Sprintf("part21: a branch after #%d is joined after #%d", branch.branched, w.last))
	}
	w.flush()
	if w.err == nil {
		_, w.err = w.out.Write(branch.buffer)
	}
	w.last, w.cut = branch.last, w.cut+branch.cut
	return w.err
}

// Err returns the first failure to write, after which all output is discarded.
func (w *Writer) Err() error { return w.err }

// Cut is the number of strings that were too long for Part 21, and lost their end.
func (w *Writer) Cut() int { return w.cut }

// Close ends the file.
func (w *Writer) Close() error {
	w.buffer = append(w.buffer, "ENDSEC;\nEND-ISO-10303-21;\n"...)
	w.flush()
	return w.err
}

func (w *Writer) begin() {
	w.last++
	w.buffer = append(appendRef(w.buffer, w.last), '=')
}

func (w *Writer) end() Ref {
	w.buffer = append(w.buffer, ';', '\n')
	if len(w.buffer) >= flushSize && w.out != nil {
		w.flush()
	}
	return w.last
}

func (w *Writer) flush() {
	if w.err == nil && len(w.buffer) > 0 {
		_, w.err = w.out.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
}

// appendEntity switches on the types of the parameters, since calling a method on each would move
// every one of them to the heap.
func (w *Writer) appendEntity(out []byte, name string, params []Param) []byte {
	out = append(append(out, name...), '(')
	for i, param := range params {
		out = appendComma(out, i)
		switch p := param.(type) {
		case Ref:
			out = appendRef(out, p)
		case String:
			out = w.appendString(out, string(p))
		case Optional:
			if p.Text == nil {
				out = append(out, '$')
			} else {
				out = w.appendString(out, *p.Text)
			}
		case Real:
			out = appendReal(out, float64(p))
		case Fixed:
			out = appendFixed(out, float64(p))
		case FixedPoint:
			out = append(out, '(')
			for j, number := range p {
				out = appendFixed(appendComma(out, j), number)
			}
			out = append(out, ')')
		case Integer:
			out = strconv.AppendInt(out, int64(p), 10)
		case Literal:
			out = append(out, p...)
		case Typed:
			out = w.appendEntity(out, p.Type, p.Params)
		case Refs:
			out = append(out, '(')
			for j, ref := range p {
				out = appendComma(out, j)
				if j%refsPerLine == refsPerLine-1 {
					out = append(out, '\n')
				}
				out = appendRef(out, ref)
			}
			out = append(out, ')')
		case Reals:
			out = append(out, '(')
			for j, number := range p {
				out = appendReal(appendComma(out, j), number)
			}
			out = append(out, ')')
		case Integers:
			out = append(out, '(')
			for j, number := range p {
				out = strconv.AppendInt(appendComma(out, j), int64(number), 10)
			}
			out = append(out, ')')
		}
	}
	return append(out, ')')
}

// appendString prefers a whole text to one that Open CASCADE reads, which takes none of that length anyway.
func (w *Writer) appendString(out []byte, text string) []byte {
	if len(Fit(text, longestString)) == len(text) {
		return appendString(out, text, true)
	}
	start := fit(text, longestString, false)
	if len(start) < len(text) {
		w.cut++
	}
	return appendString(out, start, false)
}

func appendComma(out []byte, position int) []byte {
	if position > 0 {
		return append(out, ',')
	}
	return out
}

func appendRef(out []byte, ref Ref) []byte {
	if ref == 0 {
		return append(out, '$')
	}
	return strconv.AppendUint(append(out, '#'), uint64(ref), 10)
}
