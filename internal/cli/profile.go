package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// parseProfile reads the Profile message from YAML. It walks the nodes itself, so that an error has
// its line, and so that a value such as 007 or 1.10 stays the text that was typed.
func parseProfile(text []byte) (*mapperv1.Profile, error) {
	if err := checkEncoding(text); err != nil {
		return nil, err
	}
	profile, decoder := &mapperv1.Profile{}, yaml.NewDecoder(bytes.NewReader(text))
	var document, second yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return profile, nil
	} else if err != nil {
		return nil, explainYAML(err)
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) {
		return nil, errors.New("a profile is one YAML document, but more follows")
	}
	return profile, fillMessage(profile.ProtoReflect(), document.Content[0])
}

var yamlError = regexp.MustCompile(`^yaml: (line \d+: )?(.*)`)

// yamlAdvice puts the parser's complaints, by a part of each, into a user's terms.
var yamlAdvice = [][2]string{
	{"escape", "a backslash between double quotes begins an escape; put the text in single quotes"},
	{"hexdecimal", "a backslash between double quotes begins an escape; put the text in single quotes"},
	{"tab character", "a tab is used to indent; use spaces"},
	{"cannot start any token", "a line is indented with a tab, or a text that begins with @, % or ` is not in quotes"},
	{"mapping values are not allowed", `a text with ": " is not in quotes, or a key is indented too far`},
	{"end of stream", "a quote is not closed"},
	{"document indicator", "a quote is not closed"},
	{"expected ',' or", "a bracket is not closed, or a text that begins with one is not in quotes"},
	{"expected ':'", "a key lacks its colon"},
	{"anchor", "a text that begins with * or & must be in quotes"},
	{"alphabetic or numeric", "a text that begins with * or & must be in quotes"},
	{"control characters", "the file has control characters; save it as plain text"},
}

func explainYAML(err error) error {
	match := yamlError.FindStringSubmatch(err.Error())
	if match == nil {
		return err
	}
	advice := "the YAML cannot be read from here on; check the indentation, and put patterns in single quotes"
	if i := slices.IndexFunc(yamlAdvice, func(entry [2]string) bool { return strings.Contains(match[2], entry[0]) }); i >= 0 {
		advice = yamlAdvice[i][1]
	}
	return errors.New(match[1] + advice)
}

// checkEncoding says where a text is not UTF-8, which the YAML library does not. That reads UTF-16 by its mark.
func checkEncoding(text []byte) error {
	if bytes.HasPrefix(text, []byte("\xFF\xFE")) || bytes.HasPrefix(text, []byte("\xFE\xFF")) {
		return nil
	}
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) {
			return fmt.Errorf("line %d is not UTF-8; save the profile as UTF-8", i+1)
		}
	}
	return nil
}

// expect returns what a node stands for if that is of a kind. An empty node is one of any kind.
func expect(node *yaml.Node, kind yaml.Kind, what string) (*yaml.Node, error) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if node.Kind != kind && node.Tag != "!!null" {
		return nil, fmt.Errorf("line %d: expected %s", node.Line, what)
	}
	return node, nil
}

func eachPair(node *yaml.Node, visit func(key, value *yaml.Node) error) error {
	node, err := expect(node, yaml.MappingNode, "keys with values")
	seen := map[string]bool{}
	for i := 0; err == nil && i < len(node.Content); i += 2 {
		key := node.Content[i]
		if seen[key.Value] {
			return fmt.Errorf("line %d: the key %q is repeated", key.Line, key.Value)
		}
		seen[key.Value], err = true, visit(key, node.Content[i+1])
	}
	return err
}

func fillMessage(message protoreflect.Message, node *yaml.Node) error {
	fields := message.Descriptor().Fields()
	return eachPair(node, func(key, value *yaml.Node) error {
		field := fields.ByTextName(key.Value)
		if field == nil {
			field = fields.ByJSONName(key.Value)
		}
		if field == nil {
			known := make([]string, fields.Len())
			for i := range known {
				known[i] = fields.Get(i).TextName()
			}
			return fmt.Errorf("line %d: unknown key %q; the keys here are %s", key.Line, key.Value, strings.Join(known, ", "))
		}
		return fillField(message, field, value)
	})
}

// fillField knows the shapes that a Profile has: a text, a message, a map of texts, and a list of either.
func fillField(message protoreflect.Message, field protoreflect.FieldDescriptor, node *yaml.Node) error {
	setText := func(node *yaml.Node, set func(protoreflect.Value)) error {
		text, err := expect(node, yaml.ScalarNode, "a text")
		if err == nil {
			set(protoreflect.ValueOfString(text.Value))
		}
		return err
	}
	switch {
	case field.IsMap():
		return eachPair(node, func(key, value *yaml.Node) error {
			return setText(value, func(text protoreflect.Value) {
				message.Mutable(field).Map().Set(protoreflect.ValueOfString(key.Value).MapKey(), text)
			})
		})
	case field.IsList():
		list, err := expect(node, yaml.SequenceNode, "a list")
		for i := 0; err == nil && i < len(list.Content); i++ {
			if entries := message.Mutable(field).List(); field.Message() == nil {
				err = setText(list.Content[i], entries.Append)
			} else {
				err = fillMessage(entries.AppendMutable().Message(), list.Content[i])
			}
		}
		return err
	case field.Message() != nil:
		return fillMessage(message.Mutable(field).Message(), node)
	default:
		return setText(node, func(text protoreflect.Value) { message.Set(field, text) })
	}
}
