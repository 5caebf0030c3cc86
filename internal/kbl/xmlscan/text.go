package xmlscan

import (
	"strconv"
	"strings"
)

// content reads character data, CDATA sections, comments and processing instructions, and stops at
// a tag or at the end of the input.
func (s *Scanner) content() (string, *Error) {
	src, pos := s.src, s.pos
	for pos < len(src) && class[src[pos]]&endsPlainText == 0 {
		pos++
	}
	if pos+1 < len(src) && src[pos] == '<' && src[pos+1] != '!' && src[pos+1] != '?' && len(s.open) > 0 {
		text := src[s.pos:pos]
		s.pos = pos
		return text, nil
	}
	return s.mixedContent()
}

func (s *Scanner) mixedContent() (string, *Error) {
	var text strings.Builder
	for s.pos < len(s.src) {
		var err *Error
		switch rest := s.src[s.pos:]; {
		case rest[0] != '<':
			err = s.characterData(&text)
		case strings.HasPrefix(rest, "<!--"):
			err = s.comment()
		case strings.HasPrefix(rest, "<?"):
			err = s.instruction()
		case strings.HasPrefix(rest, "<![CDATA[") && len(s.open) > 0:
			err = s.cdata(&text)
		case strings.HasPrefix(rest, "<!DOCTYPE"):
			err = &Error{HasDTD, s.pos, "the file has a DTD (<!DOCTYPE), which KBL does not use and which is never read"}
		case strings.HasPrefix(rest, "<!") && len(rest) < len("<![CDATA["):
			err = s.fail(len(s.src), "")
		case strings.HasPrefix(rest, "<!"):
			err = s.fail(s.pos, `"<!" begins neither a comment nor a CDATA section in an element`)
		default:
			return text.String(), nil
		}
		if err != nil {
			return "", err
		}
	}
	return text.String(), nil
}

// characterData reads text up to the next "<" (2.4).
func (s *Scanner) characterData(text *strings.Builder) *Error {
	start, end := s.pos, len(s.src)
	if length := strings.IndexByte(s.src[start:], '<'); length >= 0 {
		end = start + length
	}
	s.pos = end
	if first := skipSpace(s.src, start); len(s.open) == 0 && first < end {
		return s.fail(first, "text outside the root element")
	}
	if i := strings.Index(s.src[start:end], "]]>"); i >= 0 {
		return s.fail(start+i, `"]]>" outside a CDATA section`)
	}
	return s.decode(text, start, end, lineEnds)
}

// Line ends become line feeds (2.11), and in attributes spaces (3.3.3).
var (
	lineEnds       = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	attributeSpace = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ")
)

func (s *Scanner) attributeValue(start, end int) (string, *Error) {
	value, needsNoDecoding := s.src[start:end], true
	for i := range len(value) {
		if value[i] == '<' {
			return "", s.fail(start+i, `"<" in an attribute value`)
		}
		needsNoDecoding = needsNoDecoding && value[i] != '&' && value[i] >= ' '
	}
	if needsNoDecoding {
		return value, nil
	}
	var text strings.Builder
	err := s.decode(&text, start, end, attributeSpace)
	return text.String(), err
}

// decode copies src[start:end] to text with its references replaced (4.1).
func (s *Scanner) decode(text *strings.Builder, start, end int, space *strings.Replacer) *Error {
	for {
		literal, rest, found := strings.Cut(s.src[start:end], "&")
		text.WriteString(space.Replace(literal))
		if !found {
			return nil
		}
		start += len(literal)
		name, _, closed := strings.Cut(rest, ";")
		if !closed && end == len(s.src) {
			return s.atEnd()
		}
		character, known := resolve(name)
		switch {
		case !closed || !known && !strings.HasPrefix(name, "#") && nameEnd(name, 0) < len(name):
			return s.fail(start, `a bare "&"; write it as &amp;`)
		case !known:
			return s.fail(start, "&%s; is neither a predefined entity nor a character that XML allows", name)
		}
		text.WriteRune(character)
		start += len(name) + 2
	}
}

func resolve(name string) (rune, bool) {
	switch name {
	case "lt":
		return '<', true
	case "gt":
		return '>', true
	case "amp":
		return '&', true
	case "apos":
		return '\'', true
	case "quot":
		return '"', true
	}
	digits, numeric := strings.CutPrefix(name, "#")
	base := 10
	if hex, found := strings.CutPrefix(digits, "x"); found {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(digits, base, 31)
	return rune(code), numeric && err == nil && IsCharacter(rune(code))
}

// until returns the text between an opening of a given length and closing, and moves past both.
func (s *Scanner) until(opening int, closing string) (string, *Error) {
	body, _, found := strings.Cut(s.src[s.pos+opening:], closing)
	if !found {
		return "", s.fail(len(s.src), "")
	}
	s.pos += opening + len(body) + len(closing)
	return body, nil
}

func (s *Scanner) cdata(text *strings.Builder) *Error {
	body, err := s.until(len("<![CDATA["), "]]>")
	text.WriteString(lineEnds.Replace(body))
	return err
}

// comment reads a comment, which may not hold "--" (2.5).
func (s *Scanner) comment() *Error {
	if _, err := s.until(len("<!--"), "--"); err != nil {
		return err
	}
	if s.pos >= len(s.src) || s.src[s.pos] != '>' {
		return s.fail(s.pos, `"--" inside a comment`)
	}
	s.pos++
	return nil
}

// instruction reads a processing instruction (2.6) or the XML declaration.
func (s *Scanner) instruction() *Error {
	start := s.pos
	body, err := s.until(len("<?"), "?>")
	if err != nil {
		return err
	}
	switch end := nameEnd(body, 0); {
	case end == 0 || end < len(body) && class[body[end]]&space == 0:
		return s.fail(start, "a processing instruction without a name")
	case strings.EqualFold(body[:end], "xml") && s.rootSeen:
		return s.fail(start, "an XML declaration after the start of the document")
	}
	return nil
}
