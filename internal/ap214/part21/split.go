package part21

import "bytes"

// This file finds where statements end. It looks only at what can hide or fake a semicolon
// (strings and comments) and at the shape of a statement (parentheses, the equals sign).

// shape is the outcome of splitting off one statement.
type shape uint8

const (
	wellFormed shape = iota
	incomplete       // the data ends first
	unbalanced
	tooDeep
	runsOn // a second "=" shows that a semicolon or quote is missing
)

var structural = [256]bool{';': true, '\'': true, '/': true, '(': true, ')': true, '=': true}

// skipBlank returns the position after any white space and comments, or len(data) if a comment is open.
func skipBlank(data []byte, pos int) int {
	for pos < len(data) {
		switch {
		case data[pos] <= ' ':
			pos++
		case data[pos] == '/' && pos+1 < len(data) && data[pos+1] == '*':
			length := bytes.Index(data[pos+2:], []byte("*/"))
			if length < 0 {
				return len(data)
			}
			pos += length + 4
		default:
			return pos
		}
	}
	return pos
}

// statementEnd returns the position of the semicolon that ends the statement at start, or of the fault.
// Equals is true if its equals sign lies before start.
func statementEnd(data []byte, start, maxDepth int, equals bool) (int, shape) {
	depth := 0
	for pos := start; pos < len(data); pos++ {
		c := data[pos]
		if !structural[c] {
			continue
		}
		switch c {
		case '(':
			depth++
			if depth > maxDepth {
				return pos, tooDeep
			}
		case ')':
			depth--
			if depth < 0 {
				return pos, unbalanced
			}
		case '\'':
			pos = stringEnd(data, pos)
		case '/':
			pos = max(pos, skipBlank(data, pos)-1)
		case '=':
			if equals {
				return pos, runsOn
			}
			equals = true
		case ';':
			if depth > 0 {
				return pos, unbalanced
			}
			return pos, wellFormed
		}
	}
	return len(data), incomplete
}

// stringEnd returns the position of the apostrophe that closes the string at start, or len(data).
func stringEnd(data []byte, start int) int {
	end, _ := scanString(data, start)
	return end
}

// scanString is stringEnd, and tells whether the string has an apostrophe that is not doubled.
func scanString(data []byte, start int) (end int, hasLone bool) {
	for pos := start + 1; pos < len(data); pos++ {
		length := bytes.IndexByte(data[pos:], '\'')
		if length < 0 {
			break
		}
		pos += length
		next := skipLineEnds(data, pos+1)
		doubled := next < len(data) && data[next] == '\''
		switch {
		case pos-3 > start && data[pos-1] == '\\' && endsInShift(data[start+1:pos]):
			// In \S\' the apostrophe is the operand. Some writers double it all the same, and
			// 'C:\S\' is a path. What follows tells them apart.
			if endsValue(data, pos+1) {
				return pos, hasLone
			}
			if doubled && !endsValue(data, next+1) {
				pos = next
			}
		case doubled:
			pos = next
		case endsValue(data, next) || !isInsideText(data, pos):
			return pos, hasLone
		default:
			hasLone = true
		}
	}
	return len(data), hasLone
}

// isInsideText reports whether a lone apostrophe belongs to its string, as in 'Driver's clip'. It does
// if a word follows, and if neither it nor the next apostrophe looks like the start of another string.
func isInsideText(data []byte, pos int) bool {
	opens := func(pos int) bool {
		before := bytes.TrimRight(data[:pos], " \t\r\n")
		return bytes.HasSuffix(before, []byte(",")) || bytes.HasSuffix(before, []byte("("))
	}
	word := skipBlank(data, pos+1)
	if word == len(data) || bytes.IndexByte([]byte(",()'#$*;=\""), data[word]) >= 0 || opens(pos) {
		return false
	}
	length := bytes.IndexAny(data[word:], "';")
	return length < 0 || data[word+length] == '\'' && !opens(word+length)
}

// suspectApostrophe returns the position of the first apostrophe that may have put the strings of a
// statement out of step, or -1: one that ends a string before its value ends, or a doubled one at a value's end.
func suspectApostrophe(statement []byte) int {
	for pos := 0; pos < len(statement); pos++ {
		if statement[pos] != '\'' {
			continue
		}
		end := stringEnd(statement, pos)
		if end < len(statement) && endsValue(statement, skipBlank(statement, end+1)) {
			pos = end
			continue
		}
		for _, ending := range []string{"'',", "'')"} {
			if doubled := bytes.Index(statement[pos+1:end], []byte(ending)); doubled >= 0 {
				return pos + 1 + doubled
			}
		}
		if end == len(statement) || bytes.IndexByte(statement[pos:end], ';') >= 0 {
			return pos
		}
		return end
	}
	return -1
}

// endsInShift reports whether text ends in the directive \S\, and not in an escaped backslash.
func endsInShift(text []byte) bool {
	before, found := bytes.CutSuffix(text, []byte(`\S\`))
	if !found {
		return false
	}
	stem := bytes.TrimRight(before, `\`)
	backslashes := len(before) - len(stem)
	if backslashes > 0 && (bytes.HasSuffix(stem, []byte(`\X0`)) || len(stem) >= 3 && string(stem[len(stem)-3:len(stem)-1]) == `\P`) {
		backslashes-- // it closes the directive before
	}
	return backslashes%2 == 0
}

func skipLineEnds(data []byte, pos int) int {
	for pos < len(data) && (data[pos] == '\n' || data[pos] == '\r') {
		pos++
	}
	return pos
}

func endsValue(data []byte, pos int) bool {
	pos = skipLineEnds(data, pos)
	return pos == len(data) || data[pos] == ',' || data[pos] == ')'
}

// listEnd returns the position after the parenthesis that closes the one at start.
func listEnd(statement []byte, start int) int {
	depth := 0
	for pos := start; pos < len(statement); pos++ {
		switch statement[pos] {
		case '(':
			depth++
		case ')':
			depth--
			if depth == 0 {
				return pos + 1
			}
		case '\'':
			pos = stringEnd(statement, pos)
		case '/':
			pos = max(pos, skipBlank(statement, pos)-1)
		}
	}
	return len(statement)
}
