// Package xmlscan is a strict tokenizer for XML 1.0 in UTF-8 without a DTD.
//
// It exists for speed: it works on one string, and names and most texts are substrings of it.
// chars.go checks every character once, up front, so that the loops here look only for markup.
// Section numbers are those of the XML 1.0 recommendation.
package xmlscan

import (
	"fmt"
	"strings"
)

// Token is what Next found.
type Token uint8

// The tokens. An empty element gives a Start and an End. Text that is all white space is skipped.
const (
	EOF Token = iota
	Start
	End
	Text
)

// Problem tells kinds of Error apart.
type Problem uint8

// The problems.
const (
	Malformed Problem = iota
	Truncated
	HasDTD
	TooDeep
	TooManyAttributes
)

// mostAttributes bounds the time and memory of one tag, which cannot be interrupted.
const mostAttributes = 100_000

// Error is a fault at a byte offset.
type Error struct {
	Problem Problem
	Offset  int
	Message string
}

// Attribute is an attribute with its value decoded.
type Attribute struct{ Name, Value string }

// Scanner reads tokens. Its exported fields describe the latest one.
type Scanner struct {
	Name       string      // of a Start, with its prefix
	Attributes []Attribute // of a Start; valid until the next call
	Data       string      // of a Text
	Offset     int         // where the token begins

	src      string
	pos      int
	open     []string
	maxDepth int
	empty    bool // the latest Start was an empty-element tag
	rootSeen bool
}

// New returns a scanner for a document that has passed CheckCharacters.
func New(src string, maxDepth int) *Scanner { return &Scanner{src: src, maxDepth: maxDepth} }

// Within returns a scanner for an excerpt that lies directly within some elements, outermost first.
func Within(excerpt string, maxDepth int, open ...string) *Scanner {
	return &Scanner{src: excerpt, maxDepth: maxDepth, open: open, rootSeen: true}
}

// Position is the offset up to which the scanner has read.
func (s *Scanner) Position() int { return s.pos }

// PassOver takes back the latest Start, and goes on at an offset up to which there are only whole elements.
func (s *Scanner) PassOver(offset int) {
	s.pos, s.empty, s.open = offset, false, s.open[:len(s.open)-1]
}

// Depth is the number of open elements.
func (s *Scanner) Depth() int { return len(s.open) }

// Next returns the next token.
func (s *Scanner) Next() (Token, *Error) {
	if s.empty {
		s.empty, s.open = false, s.open[:len(s.open)-1]
		return End, nil
	}
	for {
		s.pos = skipSpace(s.src, s.pos)
		s.Offset = s.pos
		if s.pos+1 >= len(s.src) {
			return EOF, s.atEnd()
		}
		switch next := s.src[s.pos+1]; {
		case s.src[s.pos] != '<' || next == '!' || next == '?':
			text, err := s.content()
			if err != nil {
				return EOF, err
			}
			if skipSpace(text, 0) < len(text) {
				s.Data = text
				return Text, nil
			}
		case next == '/':
			return End, s.endTag()
		default:
			return Start, s.startTag()
		}
	}
}

// Content reads the text that follows a Start or End, up to the next tag. If that tag ends the
// element, Content reads it too and closed is true.
func (s *Scanner) Content() (text string, closed bool, err *Error) {
	if s.empty {
		s.empty, s.open = false, s.open[:len(s.open)-1]
		return "", true, nil
	}
	if text, err = s.content(); err != nil {
		return "", false, err
	}
	if s.pos+1 >= len(s.src) {
		return "", false, s.atEnd()
	}
	if s.src[s.pos+1] != '/' {
		return text, false, nil
	}
	return text, true, s.endTag()
}

// Skip reads to the end of the element that has just started.
func (s *Scanner) Skip() *Error {
	for depth := s.Depth(); s.Depth() >= depth; {
		if _, err := s.Next(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scanner) atEnd() *Error {
	switch {
	case len(s.open) > 0:
		return &Error{Truncated, len(s.src), fmt.Sprintf("the file ends inside <%s>; it is cut off", s.open[len(s.open)-1])}
	case !s.rootSeen:
		return &Error{Truncated, len(s.src), "the file ends before its root element; it is cut off"}
	case s.pos < len(s.src):
		return s.fail(s.pos, "text after the root element")
	default:
		return nil
	}
}

func (s *Scanner) fail(offset int, format string, args ...any) *Error {
	if offset >= len(s.src) {
		return &Error{Truncated, len(s.src), "the file ends inside a tag or comment; it is cut off"}
	}
	return &Error{Malformed, offset, fmt.Sprintf(format, args...)}
}

// startTag reads a start tag or an empty-element tag (3.1).
func (s *Scanner) startTag() *Error {
	if len(s.open) == 0 && s.rootSeen {
		return s.fail(s.pos, "a second root element")
	}
	if len(s.open) >= s.maxDepth {
		return &Error{TooDeep, s.pos, fmt.Sprintf("elements nest deeper than the limit of %d", s.maxDepth)}
	}
	src := s.src
	end := nameEnd(src, s.pos+1)
	if end == s.pos+1 {
		return s.fail(end, `"<" is not followed by a name; write a literal one as &lt;`)
	}
	s.Name, s.Attributes = src[s.pos+1:end], s.Attributes[:0]
	s.open, s.rootSeen = append(s.open, s.Name), true
	for {
		pos := skipSpace(src, end)
		switch {
		case pos < len(src) && src[pos] == '>':
			s.pos = pos + 1
			return s.checkUniqueAttributes()
		case strings.HasPrefix(src[pos:], "/>"):
			s.pos, s.empty = pos+2, true
			return s.checkUniqueAttributes()
		case pos+1 >= len(src):
			return s.fail(len(src), "")
		case pos == end:
			return s.fail(pos, "unexpected character in the tag <%s>", s.Name)
		case len(s.Attributes) == mostAttributes:
			return &Error{TooManyAttributes, s.Offset, fmt.Sprintf("<%s> has more attributes than the limit of %d", s.Name, mostAttributes)}
		}
		var err *Error
		if end, err = s.attribute(pos); err != nil {
			return err
		}
	}
}

func (s *Scanner) attribute(start int) (int, *Error) {
	src := s.src
	end := nameEnd(src, start)
	pos := skipSpace(src, end)
	if end == start || pos >= len(src) || src[pos] != '=' {
		return 0, s.fail(pos, `expected name="value" in the tag <%s>`, s.Name)
	}
	pos = skipSpace(src, pos+1)
	if pos >= len(src) || src[pos] != '"' && src[pos] != '\'' {
		return 0, s.fail(pos, "the value of %s is not in quotes", src[start:end])
	}
	length := strings.IndexByte(src[pos+1:], src[pos])
	if length < 0 {
		return 0, s.fail(len(src), "")
	}
	value, err := s.attributeValue(pos+1, pos+1+length)
	s.Attributes = append(s.Attributes, Attribute{src[start:end], value})
	return pos + length + 2, err
}

func (s *Scanner) checkUniqueAttributes() *Error {
	switch attributes := s.Attributes; {
	case len(attributes) < 2, len(attributes) == 2 && attributes[0].Name != attributes[1].Name:
		return nil
	}
	seen := make(map[string]bool, len(s.Attributes))
	for _, attribute := range s.Attributes {
		if seen[attribute.Name] {
			return s.fail(s.Offset, "<%s> has the attribute %s twice", s.Name, attribute.Name)
		}
		seen[attribute.Name] = true
	}
	return nil
}

func (s *Scanner) endTag() *Error {
	if len(s.open) == 0 {
		return s.fail(s.pos, "an end tag without a start tag")
	}
	src, name := s.src, s.open[len(s.open)-1]
	if strings.HasPrefix(src[s.pos+2:], name) {
		if pos := skipSpace(src, s.pos+2+len(name)); pos < len(src) && src[pos] == '>' {
			s.pos, s.open = pos+1, s.open[:len(s.open)-1]
			return nil
		}
	}
	end := nameEnd(src, s.pos+2)
	if skipSpace(src, end) >= len(src) {
		return s.atEnd()
	}
	return s.fail(s.pos, "expected </%s>, found </%s", name, src[s.pos+2:end+1])
}
